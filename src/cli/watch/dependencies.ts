// Which test files a change affects, from what each was seen to load, read and write.
import path from "node:path";
import { type Target, targetKey } from "../../runner/project.ts";
import type { Inputs } from "../../runner/protocol.ts";
import { now } from "../../system/clock.ts";
import { foldersUpFrom, stampOf } from "../../system/files.ts";
import type { Change } from "./file-changes.ts";

/** The file system's events trail the writes behind them. */
const EVENT_LAG_MS = 100;

interface Knowledge {
  startedAt: number;
  finishedAt: number;
  /** Absent when the file's worker died before it could tell. */
  inputs?: { modules: Set<string>; reads: Set<string>; stems: Set<string> } & Pick<
    Inputs,
    "hasMissedModule" | "isOpaque"
  >;
}

/** `a.ts`, `a.js` and `a/index.ts` all answer to `./a`. */
const stemOf = (file: string): string =>
  file.replace(/(?:[\\/]index)?\.\w+$/, "").replace(`${path.sep}__mocks__${path.sep}`, path.sep);

/** A test is named by its target's key. */
export class Dependencies {
  readonly #tests = new Map<string, Knowledge>();
  /** Each file that a test wrote, as the test left it. */
  readonly #written = new Map<string, { stamp: string; at: number }>();

  started(test: string): void {
    this.#tests.set(test, { ...this.#tests.get(test), startedAt: now(), finishedAt: Infinity });
  }

  /** A run of only some tests adds to what is known, and cannot replace it. */
  finished(test: string, inputs: Inputs | undefined, isPartial: boolean): void {
    const knowledge = this.#tests.get(test)!;
    const earlier = isPartial ? knowledge.inputs : undefined;
    knowledge.finishedAt = now();
    knowledge.inputs = inputs && {
      modules: new Set([...inputs.modules, ...(earlier?.modules ?? [])]),
      reads: new Set([...inputs.reads, ...(earlier?.reads ?? [])]),
      stems: new Set(inputs.modules.map(stemOf)),
      hasMissedModule: inputs.hasMissedModule,
      isOpaque: inputs.isOpaque,
    };
    this.noteWrites(inputs?.writes ?? []);
  }

  noteWrites(files: string[]): void {
    for (const file of files) this.#written.set(file, { stamp: stampOf(file), at: now() });
  }

  /** Drops what is known about deleted tests and about old writes, so that memory stays flat. */
  prune(tests: ReadonlySet<string>): void {
    for (const test of this.#tests.keys()) if (!tests.has(test)) this.#tests.delete(test);
    for (const [file, { at }] of this.#written) if (now() - at > 60_000) this.#written.delete(file);
  }

  /** A test's own writes must not start another run, or watching would never rest. */
  isWrittenByTest({ file, at }: Change): boolean {
    if (this.#written.get(file)?.stamp === stampOf(file)) return true;
    return [...foldersUpFrom(path.dirname(file))].some(
      (folder) => at < (this.#written.get(folder)?.at ?? -Infinity) + EVENT_LAG_MS,
    );
  }

  /** Whether the test file is known to load the module; undefined if nothing is known. */
  loads(test: string, file: string): boolean | undefined {
    return this.#tests.get(test)?.inputs?.modules.has(file);
  }

  isAffected(target: Target, { file, kind, at }: Change): boolean {
    const [test, knowledge] = [target.file, this.#tests.get(targetKey(target))];
    if (!knowledge) return file === test;
    const { inputs, startedAt } = knowledge;
    if (at < startedAt) return false;
    if (file === test || inputs?.modules.has(file)) return true;
    // What a child process or a dead worker wrote cannot be told from an edit, except by its time.
    const mayBeUnseenWrite = [...this.#tests.values()].some(
      (each) => (each.inputs?.isOpaque ?? true) && at > each.startedAt && at < each.finishedAt + EVENT_LAG_MS,
    );
    if (!inputs || inputs.isOpaque) return !mayBeUnseenWrite;
    if (inputs.reads.has(file)) return true;
    if (kind === "changed") return false;
    const isListed = [...foldersUpFrom(path.dirname(file))].some((folder) => inputs.reads.has(folder));
    return isListed || (kind === "added" && (inputs.hasMissedModule || inputs.stems.has(stemOf(file))));
  }
}
