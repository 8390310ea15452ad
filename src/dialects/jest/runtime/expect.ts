// The installed `expect`, with snapshots that load when a file first takes one.
import path from "node:path";
import { isFile } from "../../../system/files.ts";
import { lazy } from "../../../system/values.ts";
import { type Attempt, activeAttempt } from "../../../worker/attempt.ts";
import type { FileContext } from "../../../worker/file-context.ts";
import { note } from "../../../worker/journal.ts";
import type { Foreign } from "../../shared/config/project.ts";
import { readIntactSnapshots } from "../../shared/expect/snapshot-files.ts";
import type { JestSettings } from "../host/protocol.ts";
import { defaultOf } from "../packages.ts";
import type { JestToolchain } from "../toolchain.ts";
import type { Realm } from "./realm.ts";

const SNAPSHOT_MATCHERS = [
  "toMatchSnapshot",
  "toMatchInlineSnapshot",
  "toThrowErrorMatchingSnapshot",
  "toThrowErrorMatchingInlineSnapshot",
];

export class Expectations {
  readonly expect: Foreign;
  readonly #serializers: unknown[] = [];
  #state: Foreign | undefined;

  constructor(
    private readonly file: FileContext,
    private readonly realm: Realm,
    private readonly settings: JestSettings,
    private readonly toolchain: JestToolchain,
  ) {
    const expect = (this.expect = defaultOf(realm.load("expect")));
    const library = this.#library;
    const matcherFor = (name: string) =>
      function (this: Foreign, ...args: unknown[]): unknown {
        return library()[name].apply(this, args);
      };
    expect.extend(Object.fromEntries(SNAPSHOT_MATCHERS.map((name) => [name, matcherFor(name)])));
    expect.addSnapshotSerializer = (serializer: unknown): void => {
      this.#serializers.push(serializer);
      if (this.#state) library();
    };
    const snapshotState = new Proxy(
      {},
      {
        get: (_, key) => {
          const value = Reflect.get(this.#snapshots(), key);
          return typeof value === "function" ? value.bind(this.#state) : value;
        },
        set: (_, key, value) => Reflect.set(this.#snapshots(), key, value),
      },
    );
    const currentConcurrentTestName = (): string | undefined => {
      const test = activeAttempt()?.test;
      return test?.inherited("concurrent") ? test.names.join(" ") : undefined;
    };
    expect.setState({ snapshotState, testPath: file.path, expand: settings.global.expand, currentConcurrentTestName });
    file.beforeAttempt.push((attempt) => this.#begin(attempt));
    file.atEnd.push(() => this.#save());
  }

  readonly #library = (): Foreign => {
    const library = this.realm.load("jest-snapshot");
    for (const serializer of this.#serializers.splice(0)) library.addSerializer(serializer);
    return library;
  };

  readonly #snapshotPath = lazy((): string => {
    const { path: file } = this.file;
    return this.settings.config.snapshotResolver
      ? (this.toolchain.ask({ type: "snapshot-path", file }) as string)
      : path.join(path.dirname(file), "__snapshots__", `${path.basename(file)}.snap`);
  });

  #snapshots(): Foreign {
    if (this.#state) return this.#state;
    const { config, global } = this.settings;
    const target = this.#snapshotPath();
    readIntactSnapshots(target);
    const { prettierPath, rootDir, snapshotFormat } = config;
    const options = {
      prettierPath,
      rootDir,
      snapshotFormat,
      expand: global.expand,
      updateSnapshot: this.file.settings.updateSnapshots,
    };
    const { packages } = this.toolchain;
    // Jest 26 asks for these to write an inline snapshot.
    const tools = {
      getPrettier: () => prettierPath && packages.load(prettierPath),
      getBabelTraverse: () => packages.load("@babel/traverse").default,
    };
    return (this.#state = new (this.#library().SnapshotState)(target, { ...options, ...tools }) as Foreign);
  }

  #begin(attempt: Attempt): void {
    const test = attempt.test!;
    if (attempt.number > 0) this.#state?.clear();
    this.expect.setState({ currentTestName: test.names.join(" "), testFailing: test.inherited("fails") });
    attempt.finishers.push(() => this.#conclude(attempt));
  }

  /** Snapshots and assertion counts do not throw: they are collected once the hooks have run. */
  takeErrors(): unknown[] {
    const { suppressedErrors } = this.expect.getState();
    this.expect.setState({ suppressedErrors: [] });
    return suppressedErrors;
  }

  #conclude(attempt: Attempt): void {
    const counts = this.expect.extractExpectedAssertionsErrors().map(({ error }: Foreign) => error);
    for (const error of [...this.takeErrors(), ...(attempt.hasFailed ? [] : counts)]) attempt.recordThrown(error);
  }

  #save(): void {
    const { file } = this;
    const isUpdating = file.settings.updateSnapshots === "all";
    // A file that has lost its last snapshot test still has snapshots to remove.
    const state = isUpdating && isFile(this.#snapshotPath()) ? this.#snapshots() : this.#state;
    if (!state) return;
    const unrun = file.root.tests.filter(({ id }) => !file.passed.has(id)).map(({ names }) => names.join(" "));
    // Only a test that ran to its end, or one that is gone from a file that loaded, can make a snapshot obsolete.
    for (const key of state.getUncheckedKeys()) {
      if (file.hasErrors || unrun.some((name) => key.startsWith(name)))
        state.markSnapshotsAsCheckedForTest(key.replace(/ \d+$/, ""));
    }
    const unused: number = state.getUncheckedCount();
    if (isUpdating && unused > 0) state.removeUncheckedKeys();
    const counts = {
      written: state.added,
      updated: state.updated,
      removed: isUpdating ? unused : 0,
      obsolete: isUpdating ? 0 : unused,
    };
    if (counts.written + counts.updated + counts.removed > 0) state.save();
    if (Object.values(counts).some(Boolean)) note({ type: "snapshots", counts });
  }
}
