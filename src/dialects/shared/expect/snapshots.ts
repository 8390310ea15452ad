// The snapshots of one test file, in the formats of Jest and Vitest.
import path from "node:path";
import { locationOf } from "../../../explain/stack.ts";
import { type Attempt, activeAttempt } from "../../../worker/attempt.ts";
import { type FileContext, currentFile } from "../../../worker/file-context.ts";
import { note } from "../../../worker/journal.ts";
import { boot } from "../../../system/bundles.ts";
import { isFile } from "../../../system/files.ts";
import { type AnyFunction, messageOf, peek } from "../../../system/values.ts";
import { compatOf, conventions } from "../conventions.ts";
import { readIntactSnapshots, readSnapshotFile, removeSnapshotFile, saveSnapshotFile } from "./snapshot-files.ts";
import type * as Library from "./snapshot-library.ts";
import type { SnapshotMismatch, SnapshotRequest } from "./types.ts";

const HEADERS = {
  jest: "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing",
  vitest: "// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html",
};

/** The library has no public way to keep some unchecked snapshots and drop others. Its version is pinned and bundled. */
type State = Omit<Library.SnapshotState, "_uncheckedKeys" | "_snapshotData"> & {
  _uncheckedKeys: Set<string>;
  _snapshotData: Record<string, string | undefined>;
};

const snapshotPathOf = (file: string): string =>
  conventions.snapshotPathOf?.(file) ?? path.join(path.dirname(file), "__snapshots__", `${path.basename(file)}.snap`);

const jestMockSerializer = {
  test: (value: unknown): boolean =>
    peek(value, "_isMockFunction") === true && (value as { getMockName(): string }).getMockName() === "jest.fn()",
  serialize(
    { mock }: { mock: { calls: unknown[]; results: unknown[] } },
    ...[config, indentation, depth, refs, printer]: [object, string, number, unknown[], AnyFunction]
  ): string {
    const { calls, results } = mock;
    return calls.length === 0
      ? "[MockFunction]"
      : `[MockFunction] ${printer({ calls, results }, { ...config, printBasicPrototype: false }, indentation, depth, refs)}`;
  },
};

class Snapshots {
  readonly #library = boot.load<typeof Library>("snapshot");
  readonly #state: State;
  readonly #isJest: boolean;
  readonly #seen = new WeakSet<Attempt>();
  #inlineCount = 0;

  constructor(private readonly file: FileContext) {
    const snapshotPath = snapshotPathOf(file.path);
    const content = readIntactSnapshots(snapshotPath);
    const header = /^\/\/.*Snapshot v1.*/.exec(content ?? "")?.[0];
    this.#isJest = header ? header.includes("Jest") : conventions.snapshotFormat === "jest";
    const snapshotEnvironment = {
      getHeader: () => header ?? HEADERS[this.#isJest ? "jest" : "vitest"],
      readSnapshotFile: async (target: string) => readSnapshotFile(target),
      saveSnapshotFile: async (target: string, text: string) => saveSnapshotFile(target, text),
      removeSnapshotFile: async (target: string) => removeSnapshotFile(target),
    };
    const options = {
      updateSnapshot: file.settings.updateSnapshots,
      snapshotFormat: compatOf(file).snapshotFormat,
      snapshotEnvironment,
    };
    this.#state = Reflect.construct(this.#library.SnapshotState, [file.path, snapshotPath, content, options]);
    if (this.#isJest) this.addSerializer(jestMockSerializer);
    file.atEnd.push(() => this.#save());
  }

  addSerializer(serializer: object): void {
    this.#library.addSerializer(serializer as never);
  }

  /** An error whose stack has the shape in which the library looks for an inline snapshot's call. */
  #callSite({ error, expected }: SnapshotRequest): Error {
    const mayWrite = expected === undefined || this.file.settings.updateSnapshots === "all";
    // The true place needs a source map, and only matters for writing.
    const { file, line, column } = (mayWrite && locationOf(error)) || {
      file: this.file.path,
      line: 1,
      column: ++this.#inlineCount,
    };
    return {
      stack: `Error\n    at __INLINE_SNAPSHOT_OFFSET_1__ (${file}:1:1)\n    at call (${file}:${line}:${column})`,
    } as Error;
  }

  match(request: SnapshotRequest, isEqual: (value: unknown, subset: unknown) => boolean): SnapshotMismatch | undefined {
    const attempt = activeAttempt();
    if (!attempt?.test) throw new Error("A snapshot can only be taken inside a test.");
    if (attempt.number > 0 && !this.#seen.has(attempt)) this.#state.clearTest(attempt.id);
    this.#seen.add(attempt);
    const { kind, hint, properties, expected } = request;
    const [separator, hintSeparator] = this.#isJest ? [" ", ": "] : [" > ", " > "];
    const rawFile = kind === "raw" ? path.resolve(path.dirname(this.file.path), expected!) : undefined;
    const client = new this.#library.SnapshotClient({ isEqual });
    client.snapshotStateMap.set(this.file.path, this.#state as unknown as Library.SnapshotState);
    const result = client.match({
      filepath: this.file.path,
      name:
        attempt.test.names.join(separator).replace(/\r?\n/g, this.#isJest ? "\\n" : "$&") +
        (hint ? hintSeparator + hint : ""),
      testId: attempt.id,
      received: request.isThrown && this.#isJest ? messageOf(request.received) : request.received,
      properties,
      isInline: kind === "inline",
      inlineSnapshot:
        kind === "inline" && expected !== undefined ? this.#library.stripSnapshotIndentation(expected) : undefined,
      error: kind === "inline" ? this.#callSite(request) : undefined,
      rawSnapshot:
        rawFile === undefined ? undefined : { file: rawFile, content: readSnapshotFile(rawFile) ?? undefined },
    });
    if (result.pass) return undefined;
    if (result.expected === undefined)
      return {
        message: "The snapshot is missing, and none is written when CI is set. Run inquest -u and commit the result.",
      };
    return {
      message: `${result.message()}. If the change is intended, run inquest -u.`,
      actual: result.actual,
      expected: result.expected,
    };
  }

  /** Only a test that ran to its end, or one that is gone from a file that ran in full, can make a snapshot obsolete. */
  #keepSnapshotsOfUnrunTests(): void {
    const { file } = this;
    const { tests } = file.root;
    const namesOf = (passed: boolean): string[] =>
      tests
        .filter((test) => file.passed.has(test.id) === passed)
        .map((test) => test.names.join(this.#isJest ? " " : " > "));
    const [unrun, ran] = [namesOf(false), namesOf(true)];
    const belongsTo =
      (key: string) =>
      (name: string): boolean =>
        key.startsWith(name) && /^(?: \d+$|: | > )/.test(key.slice(name.length));
    const ranInFull = !file.hasErrors && unrun.length === 0;
    for (const key of this.#state.getUncheckedKeys()) {
      if (unrun.some(belongsTo(key)) || !(ranInFull || ran.some(belongsTo(key))))
        this.#state._uncheckedKeys.delete(key);
    }
  }

  async #save(): Promise<void> {
    const state = this.#state;
    this.#keepSnapshotsOfUnrunTests();
    const unused = state.getUncheckedCount();
    const removed = this.file.settings.updateSnapshots === "all" ? unused : 0;
    const counts = {
      written: state.added.total(),
      updated: state.updated.total(),
      removed,
      obsolete: unused - removed,
    };
    // A retry leaves holes where its first attempt had added snapshots.
    for (const [key, value] of Object.entries(state._snapshotData))
      if (value === undefined) delete state._snapshotData[key];
    if (counts.written + counts.updated + removed > 0) await state.pack();
    if (Object.values(counts).some(Boolean)) note({ type: "snapshots", counts });
  }
}

const createSnapshots = (file: FileContext): Snapshots => new Snapshots(file);

export const snapshotsOf = (file = currentFile()): Snapshots => file.state(createSnapshots);

export async function prepareSnapshots(file: FileContext): Promise<void> {
  const { updateSnapshots, loader } = file.settings;
  // A file that has lost its last snapshot test still has snapshots to remove.
  if (updateSnapshots === "all" && isFile(snapshotPathOf(file.path))) snapshotsOf(file);
  for (const module of compatOf(file).snapshotSerializers?.toReversed() ?? []) {
    const exports = await file.loader.importActual(module, path.join(loader.root, "package.json"));
    snapshotsOf(file).addSerializer((peek(exports, "default") as object | undefined) ?? exports);
  }
}
