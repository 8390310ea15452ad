// The snapshots of the bundled `expect`, in the formats of Jest and Vitest.
import path from "node:path";
import { locationOf } from "../../explain/stack.ts";
import { type Attempt, activeAttempt } from "../../worker/run/attempt.ts";
import { type FileContext, currentFile } from "../../worker/run/file-context.ts";
import type { Test } from "../../worker/run/tree.ts";
import { boot } from "../../system/bundles.ts";
import { isFile } from "../../system/files.ts";
import { type AnyFunction, getOrCreate, lazy, peek } from "../../system/values.ts";
import { compatOf, conventionsOf } from "../conventions.ts";
import { noteSnapshotFile, saveSnapshotFile } from "./snapshot-files.ts";
import { type Entries, FORMATS, defaultSnapshotPath } from "../../project/snapshot-formats.ts";
import type * as Library from "./snapshot-library.ts";
import type { Mismatch } from "./snapshot-matchers.ts";
import { isKnownFailure } from "./snapshot-owners.ts";
import { type Place, SnapshotStore } from "./snapshot-store.ts";
import type { SnapshotRequest } from "./types.ts";

type IsEqual = (value: unknown, subset: unknown) => boolean;

const MISSING = "The snapshot is missing, and none is written in CI. Run inquest -u and commit the result.";

const snapshotPathOf = (file: FileContext): string =>
  conventionsOf(file).snapshotPathOf?.(file.path) ?? defaultSnapshotPath(file.path);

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

const createCounts = (): Map<string, number> => new Map();

class Snapshots {
  readonly #path: string;
  readonly #store: SnapshotStore;
  /** For each name, its last number, and the numbers that each test has been given. */
  readonly #numbers = new Map<string, { last: number; byTest: Map<Test, number[]> }>();

  readonly #library = lazy(() => {
    const library = boot.load<typeof Library>("snapshot");
    if (this.#store.format.header.includes("Jest")) library.addSerializer(jestMockSerializer as never);
    return library;
  });

  /** With nothing stored and nothing to write, every match fails and hands back what it has printed. */
  readonly #printer = lazy(() =>
    this.#stateFor(null, { updateSnapshot: "none", snapshotFormat: compatOf(this.file).snapshotFormat }),
  );

  constructor(private readonly file: FileContext) {
    this.#path = file.state(snapshotPathOf);
    this.#store = new SnapshotStore(file, this.#path, {
      format: FORMATS[conventionsOf().snapshotFormat],
      save: (entries, { header }) => this.#save(entries, header),
    });
  }

  #stateFor(content: string | null, options: object): Library.SnapshotState {
    return Reflect.construct(this.#library().SnapshotState, [this.file.path, this.#path, content, options]);
  }

  #save(entries: Entries, header: string): Promise<unknown> {
    const snapshotEnvironment = {
      getHeader: () => header,
      readSnapshotFile: async () => null,
      saveSnapshotFile: async (target: string, text: string) => saveSnapshotFile(target, text),
    };
    const content = `Object.assign(exports, ${JSON.stringify(entries)});`;
    return this.#stateFor(content, { updateSnapshot: "all", snapshotEnvironment }).save();
  }

  addSerializer(serializer: object): void {
    this.#library().addSerializer(serializer as never);
  }

  /** Tests of one name share a count, and a test that runs again gets the numbers that it had. */
  #nextNumber(attempt: Attempt, name: string): number {
    const counts = attempt.state(createCounts);
    const index = counts.get(name) ?? 0;
    counts.set(name, index + 1);
    const numbers = getOrCreate(this.#numbers, name, () => ({ last: 0, byTest: new Map<Test, number[]>() }));
    return (getOrCreate(numbers.byTest, attempt.test!, (): number[] => [])[index] ??= ++numbers.last);
  }

  /** Gives nothing if the value does not have the properties. */
  #print({ kind, received, isThrown, properties }: SnapshotRequest, isEqual: IsEqual): string | undefined {
    if (kind === "raw" && typeof received === "string") return received;
    const subject = isThrown ? this.#store.format.subjectOf(received) : received;
    const state = this.#printer();
    if (!properties) return state.match({ testId: "", testName: "", received: subject, isInline: false }).actual;
    const client = new (this.#library().SnapshotClient)({ isEqual });
    const filepath = this.file.path;
    client.snapshotStateMap.set(filepath, state);
    // As a raw snapshot, the text comes back untrimmed.
    const result = client.match({ filepath, name: "", received: subject, properties, rawSnapshot: { file: "" } });
    return result.expected === undefined ? (result.actual as string) : undefined;
  }

  #placeOf({ kind, expected, properties, error }: SnapshotRequest, key: string): Place {
    if (kind === "file") return { kind, key };
    if (kind === "raw") return { kind, path: path.resolve(path.dirname(this.file.path), expected!) };
    return {
      kind,
      expected: expected === undefined ? undefined : this.#library().stripSnapshotIndentation(expected),
      site: () => ({ location: locationOf(error), position: properties ? 1 : 0 }),
    };
  }

  #compare(attempt: Attempt, request: SnapshotRequest, isEqual: IsEqual): Mismatch | undefined {
    const store = this.#store;
    const { nameSeparator, hintSeparator } = store.format;
    const { kind, hint, received, properties } = request;
    const name = attempt.test!.names.join(nameSeparator) + (hint ? hintSeparator + hint : "");
    const number = this.#nextNumber(attempt, name);
    const key = kind === "file" ? store.keyFor(name, number) : `${name} ${number}`;
    if (kind === "file") store.claim(attempt, key);
    const actual = this.#print(request, isEqual);
    if (actual === undefined)
      return { message: "Snapshot properties mismatched", actual: received, expected: properties };
    const { passes, expected, obstacle } = store.judge(attempt, this.#placeOf(request, key), actual);
    if (passes) return undefined;
    if (expected === undefined) return { message: obstacle ? `The snapshot is missing. ${obstacle}` : MISSING };
    const advice = obstacle ?? "If the change is intended, run inquest -u.";
    return { message: `Snapshot \`${key}\` mismatched. ${advice}`, actual, expected };
  }

  match(request: SnapshotRequest, isEqual: IsEqual): Mismatch | undefined {
    const attempt = activeAttempt();
    if (!attempt?.test) throw new Error("A snapshot can only be taken inside a test.");
    const mismatch = this.#compare(attempt, request, isEqual);
    const goesOn = FORMATS[conventionsOf().snapshotFormat].outlivesMismatch && !isKnownFailure(attempt.test);
    return mismatch && goesOn ? { ...mismatch, record: (error) => attempt.recordThrown(error) } : mismatch;
  }
}

const createSnapshots = (file: FileContext): Snapshots => new Snapshots(file);

export const snapshotsOf = (file = currentFile()): Snapshots => file.state(createSnapshots);

export async function prepareSnapshots(file: FileContext): Promise<void> {
  noteSnapshotFile(file, file.state(snapshotPathOf));
  // A file that has lost its last snapshot test still has obsolete snapshots.
  if (isFile(file.state(snapshotPathOf))) snapshotsOf(file);
  for (const module of compatOf(file).snapshotSerializers?.toReversed() ?? []) {
    const exports = await file.loader.importActual(module, path.join(file.settings.loader.root, "package.json"));
    snapshotsOf(file).addSerializer((peek(exports, "default") as object | undefined) ?? exports);
  }
}
