// The report's entries, in order and searchable.
import { type Entry, type Report, type ReportFile, STATES, type State, type TextId, textOf } from "../model.ts";
import { withoutStyles } from "../styled-text.ts";
import type { Route } from "./route.ts";

/** A word or a phrase in quotes, with "-" before it to exclude. */
const TERM = /(-(?=\S))?(?:"([^"]*)"?|(\S+))/g;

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

  match({ query = "", state, project, file, like }: Route): Matches {
    const terms = Array.from(query.toLowerCase().replaceAll(" › ", " ").matchAll(TERM), ([, minus, phrase, word]) => ({
      text: phrase ?? word!,
      isWanted: !minus,
    }));
    const cause = this.find(like)?.cause;
    const inAnyState = this.#ordered.filter(
      (entry) =>
        (!project || this.fileOf(entry).project === project) &&
        (!file || this.fileOf(entry).name === file) &&
        (cause === undefined || entry.cause === cause) &&
        terms.every(({ text, isWanted }) => this.#searchTextOf(entry).includes(text) === isWanted),
    );
    const counts = Object.fromEntries(STATES.map((each) => [each, 0])) as Matches["counts"];
    for (const entry of inAnyState) counts[entry.state]++;
    return { entries: state ? inAnyState.filter((entry) => entry.state === state) : inAnyState, counts };
  }
}
