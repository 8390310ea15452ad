// Records as lists of numbers. Most test files load most of a project, so each input is spelled out only once.
import { getOrCreate } from "../system/values.ts";
import { type Input, type InputKind, type InputRecord, keyOfInput } from "./record.ts";

export type Row = [kind: InputKind, name: string, fingerprint: string, stamp?: string];

export type Packed<T extends InputRecord = InputRecord> = Omit<T, "inputs"> & { ids: number[] };

export class InputTable {
  readonly #inputs: Input[] = [];
  readonly #idsByText = new Map<string, number>();
  readonly #idsByIdentity = new WeakMap<Input, number>();
  readonly #idsOfLists = new WeakMap<Input[], number[]>();
  /** For each id, the last call of `pack` that met it. */
  readonly #lastRounds: number[] = [];
  #round = 0;
  #taken = 0;

  #idOf(input: Input): number {
    let id = this.#idsByIdentity.get(input);
    if (id !== undefined) return id;
    id = getOrCreate(this.#idsByText, `${input.fingerprint}\0${keyOfInput(input)}`, () => this.#inputs.push(input) - 1);
    this.#lastRounds[id] ??= 0;
    this.#idsByIdentity.set(input, id);
    return id;
  }

  /** `lists` are more inputs. They are packed quickly if the same objects come again. */
  pack<T extends InputRecord>({ inputs, ...rest }: T, lists: Input[][] = []): Packed<T> {
    const [ids, round] = [[] as number[], ++this.#round];
    const add = (id: number): void => {
      if (this.#lastRounds[id] !== round) ids.push(id);
      this.#lastRounds[id] = round;
    };
    for (const list of lists) {
      let known = this.#idsOfLists.get(list);
      if (!known) this.#idsOfLists.set(list, (known = list.map((input) => this.#idOf(input))));
      for (const id of known) add(id);
    }
    for (const input of inputs) add(this.#idOf(input));
    return { ...rest, ids };
  }

  /** The rows that `pack` has added since the last call. The table that unpacks needs them first. */
  takeRows(): Row[] {
    const added = this.#inputs.slice(this.#taken);
    this.#taken = this.#inputs.length;
    return added.map(({ kind, name, fingerprint, stamp }) =>
      stamp ? [kind, name, fingerprint, stamp] : [kind, name, fingerprint],
    );
  }

  addRows(rows: Row[]): void {
    for (const [kind, name, fingerprint, stamp] of rows) this.#inputs.push({ kind, name, fingerprint, stamp });
  }

  unpack<T extends InputRecord>({ ids, ...rest }: Packed<T>): T {
    return { ...rest, inputs: ids.map((id) => this.#inputs[id]!) } as unknown as T;
  }
}
