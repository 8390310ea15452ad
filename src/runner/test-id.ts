// The one way to name a test within its file: for `--test`, reports, replays and experiments.
import { oneLine } from "../explain/text.ts";

const SEPARATOR = " > ";
/** It has to fit on a command line. Titles that differ only beyond this are told apart by number. */
const MAX_NAME_LENGTH = 200;

/** Gives ids to the tests of one file, in the order of their declaration. */
export class TestIds {
  /** For each id, the highest number that a later test of that name has got. */
  readonly #taken = new Map<string, number>();

  /** `outer` is the id of the test whose body declares this one, and `names` are then those below that. */
  next(names: string[], outer?: string): string {
    const spelled = names.map((name) => oneLine(name.length > MAX_NAME_LENGTH ? name.slice(0, MAX_NAME_LENGTH) : name));
    const plain = [...(outer === undefined ? [] : [outer]), ...spelled].join(SEPARATOR).toWellFormed();
    let [id, number] = [plain, this.#taken.get(plain) ?? 1];
    while (id === "" || this.#taken.has(id)) id = `${plain} #${++number}`;
    this.#taken.set(plain, number).set(id, id === plain ? number : 1);
    return id;
  }
}

/** Whether the first names a test or a suite inside the second. */
export const isIdInside = (id: string, outer: string): boolean => id.startsWith(outer + SEPARATOR);
