// Writes inline snapshots into one source file, and changes nothing else in it.
import { withLineFeeds } from "../../project/snapshot-formats.ts";
import type { Location } from "../../system/call-site.ts";
import { type Argument, type Call, callsFrom, callsIn } from "./snapshot-calls.ts";
import { readSnapshotFile, saveSnapshotFile, whileLocked, withLineEndsOf } from "./snapshot-files.ts";
import { type Formatter, formatted } from "./snapshot-formatting.ts";

export interface InlineSite {
  location: Location | undefined;
  /** Which argument is the snapshot. It is not known for a matcher of the user's own, which may also have any name. */
  position: number | undefined;
}

/** Replaces a stretch of a call's arguments. */
export interface Edit {
  call: Call;
  start: number;
  end: number;
  text: string;
}

const isInlineMatcher = ({ name }: Call): boolean => name.includes("InlineSnapshot");

const escaped = (text: string): string =>
  text
    .replace(/[`\\]|\$\{/g, "\\$&")
    .replace(/[\u2028\u2029\p{Surrogate}]/gu, (character) => `\\u${character.charCodeAt(0).toString(16)}`);

function literalFor(printed: string, indentation: string): string {
  if (!printed.includes("\n")) return `\`${escaped(printed)}\``;
  const inner = indentation + (indentation.includes("\t") ? "\t" : "  ");
  const lines = escaped(printed)
    .split("\n")
    .map((line) => line && inner + line);
  return `\`\n${lines.join("\n")}\n${indentation}\``;
}

function applied(source: string, edits: Omit<Edit, "call">[]): string {
  return edits
    .toSorted((a, b) => b.start - a.start)
    .reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), source);
}

export class SnapshotSource {
  readonly #calls: Call[] | undefined;
  readonly #lineStarts: number[];

  /** `source` is the text that ran, which the file may no longer hold. */
  constructor(
    readonly file: string,
    private readonly source: string,
    isCompiledByTools: boolean,
  ) {
    this.#calls = callsIn(file, source);
    // The project's compilers end a line where JavaScript does, and Inquest's own steps where an editor does.
    const ends = source.matchAll(isCompiledByTools ? /\r\n|[\n\r\u2028\u2029]/g : /\r\n?|\n/g);
    this.#lineStarts = [0, ...[...ends].map((end) => end.index + end[0].length)];
  }

  callAt({ location, position }: InlineSite): Call | undefined {
    const offset = this.#lineStarts[location!.line - 1]! + location!.column - 1;
    const calls = this.#calls ?? (Number.isNaN(offset) ? [] : callsFrom(this.source, offset));
    // After `resolves`, or through a coarse source map, the place is an earlier link of the chain.
    return (
      calls.find((call) => call.nameStart === offset && position === undefined) ??
      calls.find((call) => isInlineMatcher(call) && call.start <= offset && offset <= call.calleeEnd)
    );
  }

  /** Gives nothing if the call has no literal to replace and no room for one. */
  editFor(call: Call, { position }: InlineSite, hasSnapshot: boolean, printed: string): Edit | undefined {
    const { source } = this;
    const line = source.slice(source.lastIndexOf("\n", call.nameStart) + 1, call.nameStart);
    const text = withLineEndsOf(source, literalFor(printed, /^[ \t]*/.exec(line)![0]));
    const given = call.arguments;
    const index = position ?? (hasSnapshot ? given.findLastIndex(({ kind }) => kind === "text") : given.length);
    const slot: Argument | undefined = given[index];
    if (given.slice(0, index + 1).some(({ kind }) => kind === "spread")) return undefined;
    if (slot) return slot.kind === "other" ? undefined : { call, start: slot.start, end: slot.end, text };
    if (hasSnapshot || index !== given.length) return undefined;
    const start = given.at(-1)?.outerEnd ?? call.end - 1;
    return { call, start, end: start, text: given.length > 0 ? `, ${text}` : text };
  }

  /** Moves the edits to a text in which other workers have written inline snapshots. Any other change stops them. */
  #moved(edits: Edit[], current: string): Omit<Edit, "call">[] {
    const names = new Set(edits.map(({ call }) => call.name));
    const [before, after] = [this.#calls, callsIn(this.file, current)].map((calls) =>
      calls?.filter((call) => isInlineMatcher(call) || names.has(call.name)),
    );
    const withoutArguments = (source: string, calls: Call[]): string =>
      applied(
        source,
        calls.map(({ calleeEnd, end }) => ({ start: calleeEnd, end, text: "" })),
      );
    if (!before || !after || withoutArguments(this.source, before) !== withoutArguments(current, after))
      throw new Error(`${this.file} was edited during the run, so its inline snapshots were not written. Run again.`);
    return edits.flatMap((edit) => {
      const { call, start, end, text } = edit;
      const twin = after[before.indexOf(call)]!;
      const found = current.slice(twin.calleeEnd, twin.end);
      if (found === this.source.slice(call.calleeEnd, start) + text + this.source.slice(end, call.end)) return [];
      if (found !== this.source.slice(call.calleeEnd, call.end))
        throw new Error(
          `An inline snapshot in ${this.file} was given another value during the run, by an edit or by another test file. A call can hold one value: for several, use toMatchSnapshot.`,
        );
      const shift = twin.calleeEnd - call.calleeEnd;
      return { start: start + shift, end: end + shift, text };
    });
  }

  save(edits: Edit[], format?: Formatter): Promise<void> {
    const written = edits.map(({ text }) => text);
    const plain = applied(this.source, edits);
    // A formatter may take longer than a lock lasts.
    const tidy = format ? formatted(this.file, plain, written, format) : plain;
    return whileLocked(this.file, () => {
      const current = readSnapshotFile(this.file) ?? "";
      // Another project may have run the same file, and written the same.
      if (withLineFeeds(current) === withLineFeeds(tidy)) return;
      const text = current === this.source ? tidy : applied(current, this.#moved(edits, current));
      if (this.#calls && !callsIn(this.file, text))
        throw new Error(
          `${this.file} would not parse with its inline snapshots, so it is unchanged. Use toMatchSnapshot.`,
        );
      if (text !== current) saveSnapshotFile(this.file, text);
    });
  }
}
