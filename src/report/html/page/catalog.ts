// The report's entries, in order and searchable.
import { type Entry, type Report, type ReportFile, STATES, type State, type TextId, textOf } from "../model.ts";
import { withoutStyles } from "../styled-text.ts";
import type { Route } from "./route.ts";

/** A word or a phrase in quotes, with "-" before it to exclude. `-1` and `--force` are words. */
const TERM = /(-(?=[^\s\d.-]))?(?:"([^"]*)"?|(\S+))/g;
/** A file and a line, and perhaps a column. */
const PLACE = /^(.+\.\w+):(\d+)(?::\d+)?$/;

export const hasFailed = ({ state }: Entry): boolean => state === "failed" || state === "error";

/** Tests that need no attention stay together, in the order of their file. */
export const rankOf = (entry: Entry): number => (hasFailed(entry) ? 0 : entry.state === "flaky" ? 1 : 2);

export const nameOf = ({ names }: Entry): string => names.join(" › ") || "Outside tests";

export interface Matches {
  entries: Entry[];
  /** What each state would show, with the other filters as they are. */
  counts: Record<State, number>;
}

export class Catalog {
  readonly projects: string[];
  readonly #ordered: Entry[];
  readonly #byId: Map<string, Entry>;
  readonly #searchTexts = new Map<Entry, string>();

  constructor(readonly report: Report) {
    this.projects = [...new Set(report.files.flatMap(({ project }) => project ?? []))];
    this.#ordered = report.entries.toSorted((a, b) => rankOf(a) - rankOf(b));
    this.#byId = new Map(report.entries.map((entry) => [entry.id, entry]));
  }

  find(id: string | undefined): Entry | undefined {
    return id === undefined ? undefined : this.#byId.get(id);
  }

  fileOf(entry: Entry): ReportFile {
    return this.report.files[entry.file]!;
  }

  textOf(id: TextId | undefined): string {
    return id === undefined ? "" : textOf(this.report, id);
  }

  withCause(cause: number | undefined): Entry[] {
    return cause === undefined ? [] : this.report.causes[cause]!.map((index) => this.report.entries[index]!);
  }

  #searchTextOf(entry: Entry): string {
    let text = this.#searchTexts.get(entry);
    if (text === undefined) {
      const { name, project } = this.fileOf(entry);
      const tags = (entry.tags ?? []).map((tag) => `@${tag}`);
      const output = withoutStyles(this.textOf(entry.output));
      text = [project, name, entry.names.join(" "), ...tags, entry.summary, output].join("\n").toLowerCase();
      this.#searchTexts.set(entry, text);
    }
    return text;
  }

  /** Lines are only known of tests that have failed. Where none has this one, the file's tests are the answer. */
  #testOfPlace(file: string, line: string): (entry: Entry) => boolean {
    const isInFile = (entry: Entry): boolean => this.fileOf(entry).name.toLowerCase().endsWith(file);
    const isThere = (entry: Entry): boolean =>
      (isInFile(entry) && entry.line === Number(line)) ||
      withoutStyles(this.textOf(entry.failure ?? entry.attempts?.[0]))
        .toLowerCase()
        .includes(`${file}:${line}:`) ||
      this.#searchTextOf(entry).includes(`${file}:${line}`);
    return this.#ordered.some(isThere) ? isThere : isInFile;
  }

  #testOf(query: string): (entry: Entry) => boolean {
    const terms = Array.from(query.matchAll(TERM), ([, minus, phrase, word]) => {
      const [text, place] = [phrase ?? word!, PLACE.exec(word ?? "")];
      const has = place
        ? this.#testOfPlace(place[1]!, place[2]!)
        : (entry: Entry) => this.#searchTextOf(entry).includes(text);
      return (entry: Entry) => has(entry) === !minus;
    });
    // A name is found as it is written, whatever its words would mean.
    const isName = (entry: Entry): boolean =>
      !query.startsWith("-") && entry.names.join(" ").toLowerCase().includes(query);
    return (entry) => terms.every((holds) => holds(entry)) || isName(entry);
  }

  match({ query = "", state, project, file, like }: Route): Matches {
    const fitsQuery = this.#testOf(query.trim().toLowerCase().replaceAll(" › ", " "));
    const cause = this.find(like)?.cause;
    const inAnyState = this.#ordered.filter(
      (entry) =>
        (!project || this.fileOf(entry).project === project) &&
        (!file || this.fileOf(entry).name === file) &&
        (cause === undefined || entry.cause === cause) &&
        fitsQuery(entry),
    );
    const counts = Object.fromEntries(STATES.map((each) => [each, 0])) as Matches["counts"];
    for (const entry of inAnyState) counts[entry.state]++;
    return { entries: state ? inAnyState.filter((entry) => entry.state === state) : inAnyState, counts };
  }
}
