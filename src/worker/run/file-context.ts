// The file that the worker is running. It owns every error that no test or hook does.
import { type Failure, type FailureOrigin, type StrayOrigin, isStray } from "../../explain/failure.ts";
import { describeThrown } from "../../explain/thrown.ts";
import type { Loader } from "../../loader/loader.ts";
import { type Owner, Scope } from "../../panic/scope.ts";
import { readText } from "../../system/files.ts";
import { getOrCreate, isObject } from "../../system/values.ts";
import type { FileTask } from "../../runner/protocol.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import type { Attempt } from "./attempt.ts";
import { note, report } from "../journal.ts";
import { isMissedByRunner, warnOfStray } from "./missed-strays.ts";
import { Suite } from "./tree.ts";
import type { Recorder } from "../../inputs/recorder.ts";

const MAX_ERRORS = 50;

const abandons = new WeakSet<object>();

export const isAbandon = (thrown: unknown): boolean => isObject(thrown) && abandons.has(thrown);

/** Stops code whose outcome is recorded already, as after `process.exit` or a skip. */
export function abandon(message: string): never {
  const error = new Error(message);
  abandons.add(error);
  throw error;
}

let current: FileContext | undefined;

export const currentFileIfAny = (): FileContext | undefined => current;

export function currentFile(): FileContext {
  if (!current) throw new Error("This only works in a test file that the inquest command runs. Try: npx inquest");
  return current;
}

export function setCurrentFile(file: FileContext | undefined): void {
  current = file;
}

export class FileContext implements Owner {
  readonly scope: Scope = new Scope(undefined, this);
  readonly root: Suite = new Suite("", undefined, {}, {}, { id: "", scope: this.scope });
  readonly settings: WorkerSettings;
  readonly path: string;
  /** For dialects: run in each attempt before its hooks, after its body, and once at the end of the file. */
  readonly beforeAttempt: ((attempt: Attempt) => void)[] = [];
  readonly afterBody: ((attempt: Attempt) => void)[] = [];
  readonly atEnd: (() => unknown)[] = [];
  /** Run after the last hook, before the wait for pending work. */
  readonly afterTests: (() => void)[] = [];
  /** Run when nothing is pending any more. What they start is waited for. */
  readonly whenIdle: (() => void)[] = [];
  /** The attempts of tests that are under way, oldest first. */
  readonly running = new Set<Attempt>();
  /** The ids of the tests that ran to their end and passed. */
  readonly passed = new Set<string>();
  /** Scopes whose unjoined panics are to be reported at the end. */
  readonly scopes: Scope[] = [this.scope];
  /** Lets a project's settings pass over an error that nothing caught. */
  excuses: ((error: unknown, origin: StrayOrigin) => boolean) | undefined;
  /** Lets a dialect wait for a rejection to be handled after all. Returns whether it has taken charge of `report`. */
  holdRejection: ((attempt: Attempt, promise: unknown, report: () => void) => boolean) | undefined;
  onOutput: ((text: string, stream: "stdout" | "stderr") => void) | undefined;
  /** For experiments: called before each test's body, and with whatever is thrown and counts as a failure. */
  beforeBody: ((attempt: Attempt) => void) | undefined;
  onThrown: ((thrown: unknown) => void) | undefined;
  /** For experiments: called with the first failure of each attempt. */
  onFailure: ((attempt: Attempt, failure: Failure) => void) | undefined;
  /** A dialect that runs the file in a context of its own replaces these two. */
  globalObject: object = globalThis;
  loadedModules = (): Iterable<[id: string, exports: unknown]> => this.loader.instances.exportsById();
  isCollecting = true;
  /** node:test lets a timer or a callback declare more tests. */
  mayDeclareLate = false;
  /** Set where a file that declares no test is one itself: how long its work may take. */
  programTimeout: number | undefined;
  /** True from the end of loading until the callbacks that it set off get their first turn. */
  isAheadOfLoadWork = false;
  /** A subtest was skipped, or ended in another way than by passing. */
  hasLeftOutSubtests = false;
  /** True while only the work that the tests left behind is running. */
  isPastTests = false;
  #source: string | undefined;
  #errors = 0;
  readonly #state = new Map<unknown, unknown>();
  readonly #warned = new Set<string>();

  constructor(
    readonly task: FileTask,
    readonly loader: Loader,
    readonly inputs: Recorder,
  ) {
    this.settings = task.settings;
    this.path = task.file;
  }

  /** The file's text, read without compiling it, as how it is compiled may depend on what it says. */
  get source(): string {
    return (this.#source ??= readText(this.path));
  }

  get hasErrors(): boolean {
    return this.#errors > 0;
  }

  /** State that lives exactly as long as the file, made on first use. */
  state<T>(create: (file: FileContext) => T): T {
    return getOrCreate(this.#state, create, () => create(this)) as T;
  }

  addError(names: string[], failure: Failure): void {
    if (++this.#errors <= MAX_ERRORS) report({ type: "error", error: { names, failure } });
  }

  /** Whether an error that nothing caught is to fail nothing. One that only gets a warning gets it here. */
  excuse(names: string[], error: unknown, context: string, origin: FailureOrigin | undefined): boolean {
    if (isStray(origin) && this.excuses?.(error, origin) === true) return true;
    if (this.settings.strayErrors === "fail" || isAbandon(error) || !isMissedByRunner(this, origin)) return false;
    if (current === this || this.settings.isolate === "none") warnOfStray(this, names, error, context);
    return true;
  }

  fail(error: unknown, context: string, origin?: FailureOrigin): void {
    this.onThrown?.(error);
    if (isAbandon(error) || this.excuse([], error, context, origin)) return;
    const missed = isMissedByRunner(this, origin) && { isMissedByRunner: true };
    this.record(() => ({ ...describeThrown(error), context, ...(origin && { origin }), ...missed }));
  }

  record(describe: () => Failure): void {
    if (current === this) return this.addError(["outside any test"], describe());
    // A process of its own would have ended with the file, so what it left behind only counts without isolation.
    if (this.settings.isolate === "none") current?.addError(["left behind by an earlier file"], describe());
  }

  warn(message: string): void {
    if (!this.#warned.has(message)) note({ type: "warning", message });
    this.#warned.add(message);
  }
}
