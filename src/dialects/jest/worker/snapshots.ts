// The snapshots of an installed Jest. Its library names and prints them; the shared store judges and writes them.
import { framesOf, locate } from "../../../explain/stack.ts";
import { boot } from "../../../system/bundles.ts";
import { captureTrace } from "../../../system/call-site.ts";
import { isFile } from "../../../system/files.ts";
import { lazy } from "../../../system/values.ts";
import { internalOf } from "../../../system/internals.ts";
import { type Attempt, activeAttempt } from "../../../worker/run/attempt.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Foreign } from "../../../project/definition.ts";
import { type Entries, FORMATS, defaultSnapshotPath, withLineFeeds } from "../../../project/snapshot-formats.ts";
import type { Formatter } from "../../../api/expect/snapshot-formatting.ts";
import type { InlineSite } from "../../../api/expect/snapshot-source.ts";
import { type Place, SnapshotStore } from "../../../api/expect/snapshot-store.ts";
import type { Formatted, JestSettings } from "../host/protocol.ts";
import type { JestToolchain } from "../toolchain.ts";
import type { Realm } from "./realm.ts";
import { noteSnapshotFile } from "../../../api/expect/snapshot-files.ts";

const MATCHERS = [
  "toMatchSnapshot",
  "toMatchInlineSnapshot",
  "toThrowErrorMatchingSnapshot",
  "toThrowErrorMatchingInlineSnapshot",
];
const STACK_DEPTH = 50;
/** `expect` calls a matcher through a function of this name. */
const MATCHER_CALLER = "__EXTERNAL_MATCHER_TRAP__";

export class JestSnapshots {
  readonly #path: string;
  readonly #serializers: unknown[] = [];
  #state: Foreign | undefined;
  /** Which argument of the running matcher is its inline snapshot, if the matcher is Jest's own. */
  #position: number | undefined;

  readonly #store = lazy(
    () =>
      new SnapshotStore(this.file, this.#path, {
        format: FORMATS.jest,
        isFormatFixed: true,
        save: (entries) => this.#save(entries),
        formatSource: (text) => this.#format(text),
        otherCounts: () => ({ written: this.#state?.added ?? 0, updated: this.#state?.updated ?? 0 }),
      }),
  );

  /** With nothing stored and nothing to write, every match fails and hands back what it has printed. */
  readonly #printer = lazy(() => this.#createState(`${this.#path}.absent`, "none"));

  constructor(
    private readonly file: FileContext,
    private readonly realm: Realm,
    private readonly settings: JestSettings,
    private readonly toolchain: JestToolchain,
  ) {
    this.#path = settings.config.snapshotResolver
      ? (toolchain.ask({ type: "snapshot-path", file: file.path }) as string)
      : defaultSnapshotPath(file.path);
    noteSnapshotFile(file, this.#path);
    // A file that has lost its last snapshot test still has obsolete snapshots.
    if (isFile(this.#path)) this.#store();
    file.beforeAttempt.push(({ number, test }) => number > 0 && this.#state?.clear(test));
  }

  /** The library loads when one of these is first used. */
  addTo(expect: Foreign): void {
    const run = (name: string, context: Foreign, args: unknown[]): unknown => {
      this.#position = typeof args[1] === "object" ? 1 : 0;
      try {
        return this.#library()[name].apply(context, args);
      } finally {
        this.#position = undefined;
      }
    };
    const matcherFor = (name: string) =>
      function (this: Foreign, ...args: unknown[]): unknown {
        return run(name, this, args);
      };
    expect.extend(Object.fromEntries(MATCHERS.map((name) => [name, matcherFor(name)])));
    expect.addSnapshotSerializer = (serializer: unknown): void => {
      this.#serializers.push(serializer);
      if (this.#state) this.#library();
    };
    const own: Foreign = {
      match: (options: Foreign) => this.#match(options),
      fail: (testName: string, _: unknown, key?: string) => this.#claim(activeAttempt(), testName, key),
    };
    const snapshotState = new Proxy(own, {
      get: (_, key) => {
        const value = Reflect.get(Object.hasOwn(own, key) ? own : this.#openState(), key);
        return typeof value === "function" ? value.bind(this.#state) : value;
      },
      set: (_, key, value) => Reflect.set(Object.hasOwn(own, key) ? own : this.#openState(), key, value),
    });
    expect.setState({ snapshotState });
  }

  #library(): Foreign {
    const library = boot.withRealFiles(() => this.realm.load("jest-snapshot"));
    for (const serializer of this.#serializers.splice(0)) library.addSerializer(serializer);
    return library;
  }

  #createState(path: string, updateSnapshot: string): Foreign {
    const { rootDir, snapshotFormat } = this.settings.config;
    const { expand } = this.settings.global;
    const { SnapshotState } = this.#library();
    return boot.withRealFiles(() => new SnapshotState(path, { rootDir, snapshotFormat, expand, updateSnapshot }));
  }

  /** What plugins see. They share its count of each test's snapshots. It is never saved. */
  #openState(): Foreign {
    this.#store();
    return (this.#state ??= this.#createState(this.#path, this.file.settings.updateSnapshots));
  }

  /** `fail` is the one public way to get the next key without a comparison. */
  #nextKey(attempt: Attempt | undefined, testName: string, key: string | undefined): string {
    // What an abandoned attempt still does must not move the count of the one that has replaced it.
    const state = this.#store().isSuperseded(attempt) ? this.#printer() : this.#openState();
    return withLineFeeds(state.fail(testName, undefined, key, attempt?.test));
  }

  #claim(attempt: Attempt | undefined, testName: string, given: string | undefined): string {
    const key = this.#nextKey(attempt, testName, given);
    this.#store().claim(attempt, key);
    return key;
  }

  #siteOf(error: unknown): InlineSite {
    const frames = framesOf(error ?? captureTrace(STACK_DEPTH));
    const caller = frames.findIndex(({ name }) => name === MATCHER_CALLER);
    return { location: locate(frames.slice(caller + 1)), position: this.#position };
  }

  #match({ testName, received, key: given, isInline, inlineSnapshot, error }: Foreign): Foreign {
    const attempt = activeAttempt();
    const key = isInline ? this.#nextKey(attempt, testName, given) : this.#claim(attempt, testName, given);
    const place: Place = isInline
      ? { kind: "inline", expected: inlineSnapshot, site: () => this.#siteOf(error) }
      : { kind: "file", key };
    const { actual } = boot.withRealFiles((): Foreign =>
      this.#printer().match({ testName, received, isInline: false }),
    );
    const { passes, expected, obstacle } = this.#store().judge(attempt, place, actual);
    if (obstacle) throw new Error(`The snapshot \`${key}\` was not written. ${obstacle}`);
    return { pass: passes, actual, expected, key, count: Number(/\d+$/.exec(key)?.[0] ?? 1) };
  }

  #format(text: string): ReturnType<Formatter> {
    const { file, settings, toolchain } = this;
    if (!settings.config.prettierPath) return undefined;
    const formatted = toolchain.ask({ type: "format", file: file.path, text }) as Formatted;
    if (!formatted || "text" in formatted) return formatted;
    file.warn(`The inline snapshots of ${file.path} are written without Prettier, which failed: ${formatted.fault}`);
    return undefined;
  }

  /** The library has no public way to store a text. These two fields are the same in every version. */
  #save(entries: Entries): void {
    const state = this.#createState(this.#path, "all");
    const fields = { _snapshotData: entries, _dirty: true };
    for (const name of Object.keys(fields)) internalOf(state, name, `Jest ${this.settings.installed.version}`);
    Object.assign(state, fields);
    boot.withRealFiles(() => state.save());
  }
}
