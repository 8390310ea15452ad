import { printFailure } from "../explain/standalone.ts";
import { describeThrown } from "../explain/thrown.ts";
import { type Deferred, defer, lazy, noop, peek } from "../system/values.ts";
import { type Expectation, type PayloadOf, isExpected, validateExpectation } from "./expectation.ts";
import { infoOf, payloadOf, runHook } from "./hooks.ts";
import { panic, requireFunction, settle } from "./panic.ts";
import { Scope, type Unjoined, currentScope } from "./scope.ts";
import { PANIC_EXIT_STATUS, catchStrayErrors } from "./stray-errors.ts";

const MAX_REMEMBERED_PANICS = 1000;

export interface SpawnOptions<E extends Expectation = Expectation> {
  /** The panic that `join()` returns instead of rethrowing. */
  panics?: E;
  name?: string;
  /** Keeps the task's panics from every hook outside it. */
  quiet?: boolean;
  /** Cancels the task. */
  signal?: AbortSignal;
}

export type Joined<T, P = unknown> = { panicked: false; value: T } | { panicked: true; payload: P };

export interface Task<T, P = unknown> {
  readonly name: string;
  readonly isFinished: boolean;
  /** Rethrows a panic that was not expected, and the abort reason of a cancelled task. */
  join(): Promise<Joined<T, P>>;
  abort(reason?: unknown): void;
}

export type Ending =
  | { how: "returned"; value: unknown }
  | { how: "panicked"; thrown: unknown }
  | { how: "cancelled"; reason: unknown };

const programUnjoined = new Set<Unjoined>();
const failProgramAtExit = lazy(() =>
  process.on("exit", () => {
    if (programUnjoined.size > 0 && !process.exitCode) process.exitCode = PANIC_EXIT_STATUS;
  }),
);

export function recordPanic(thrown: unknown, scope: Scope): void {
  const info = infoOf(thrown, scope);
  scope.find((each) => {
    if (each.panics.length < MAX_REMEMBERED_PANICS) each.panics.push(info);
    each.supervisor?.onPanic(info);
    return each.supervisor ?? each.owner !== each.parent?.owner;
  });
}

export const isAbortOf = (error: unknown, signal: AbortSignal): boolean =>
  signal.aborted && (error === signal.reason || peek(error, "name") === "AbortError");

let tasksSpawned = 0;

export class RunningTask<T, P> implements Task<T, P> {
  readonly name: string;
  isFinished = false;
  readonly #ending: Deferred<Ending> = defer();
  readonly #controller = new AbortController();
  readonly #scope = new Scope(currentScope());
  readonly #options: SpawnOptions;
  #isJoined = false;
  #forgetUnjoined = noop;

  constructor(work: (signal: AbortSignal) => unknown, options: SpawnOptions) {
    if (options.panics !== undefined) validateExpectation(options.panics);
    catchStrayErrors();
    this.#options = options;
    this.name = this.#scope.task = options.name ?? `task ${++tasksSpawned}`;
    if (options.quiet) this.#scope.hook = noop;
    this.#scope.claim = (thrown) => this.#threw(thrown);
    this.#scope.find((scope) => scope.supervisor)?.supervisor?.onSpawn(this.#ending.promise);
    this.#start(work);
  }

  #start(work: (signal: AbortSignal) => unknown): void {
    const { signal } = this.#options;
    const cancel = (): void => this.abort(signal?.reason);
    if (signal?.aborted) return cancel();
    signal?.addEventListener("abort", cancel);
    void this.#ending.promise.then(() => signal?.removeEventListener("abort", cancel));
    const threw = (thrown: unknown): void => {
      // The task has ended already, so this error is for whoever is around it.
      if (!this.#threw(thrown)) void Promise.reject(thrown);
    };
    void this.#scope.run(() =>
      settle(
        () => work(this.#controller.signal),
        (value) => this.#end({ how: "returned", value }),
        threw,
      ),
    );
  }

  #end(ending: Ending): void {
    if (this.isFinished) return;
    this.isFinished = true;
    this.#ending.resolve(ending);
  }

  #threw(thrown: unknown): boolean {
    if (isAbortOf(thrown, this.#controller.signal)) return true;
    const mayPrint = runHook(thrown, this.#scope);
    if (this.isFinished) return false;
    this.#end({ how: "panicked", thrown });
    recordPanic(thrown, this.#scope);
    if (!isExpected(thrown, this.#options.panics)) this.#reportUnexpected(thrown, mayPrint);
    this.#controller.abort();
    return true;
  }

  #reportUnexpected(error: unknown, mayPrint: boolean): void {
    if (this.#scope.find((scope) => scope.supervisor)) return;
    // Under the runner, the failure report shows the panic if it matters.
    if (mayPrint && !this.#scope.owner) printFailure({ ...describeThrown(error), context: `in "${this.name}"` });
    if (this.#isJoined) return;
    const ownerScope = this.#scope.find((scope) => scope.owner !== scope.parent?.owner);
    const unjoined = ownerScope ? (ownerScope.unjoined ??= new Set()) : programUnjoined;
    const entry = { error, context: `in "${this.name}", which nobody joined` };
    unjoined.add(entry);
    this.#forgetUnjoined = () => void unjoined.delete(entry);
    if (!ownerScope) failProgramAtExit();
  }

  /** How the task ended. Asking counts as joining it. */
  ending(): Promise<Ending> {
    this.#isJoined = true;
    this.#forgetUnjoined();
    return this.#ending.promise;
  }

  async join(): Promise<Joined<T, P>> {
    const ending = await this.ending();
    if (ending.how === "returned") return { panicked: false, value: ending.value as T };
    if (ending.how === "cancelled") throw ending.reason;
    if (!isExpected(ending.thrown, this.#options.panics)) throw ending.thrown;
    return { panicked: true, payload: payloadOf(ending.thrown) as P };
  }

  abort(reason?: unknown): void {
    if (this.isFinished) return;
    this.#controller.abort(reason);
    this.#end({ how: "cancelled", reason: this.#controller.signal.reason });
  }
}

/** Runs `fn` at once in an error scope of its own, which covers the callbacks that it leaves behind. */
export function spawn<T, const E extends Expectation = never>(
  fn: (signal: AbortSignal) => T,
  options: SpawnOptions<E> = {},
): Task<Awaited<T>, PayloadOf<E>> {
  requireFunction(fn, "spawn");
  return new RunningTask(fn, options);
}

export type Watchable<T = unknown> = Task<T> | PromiseLike<T>;

export function endingOf(handle: Watchable): Promise<Ending> {
  if (handle instanceof RunningTask) return handle.ending();
  return Promise.resolve(handle).then(
    (value): Ending => ({ how: "returned", value }),
    (thrown): Ending =>
      thrown instanceof Error && thrown.name === "AbortError"
        ? { how: "cancelled", reason: thrown }
        : { how: "panicked", thrown },
  );
}

export interface WaitOptions {
  /** Whether a cancellation is a panic. When it is not, the result stays pending. Default: true. */
  panicOnUnexpectedTermination?: boolean;
  /** Once this has fired, a cancellation is expected. */
  shutdown?: AbortSignal;
}

/** Gives a task's value, or resumes its panic, expected or not. */
export async function waitForPanics<T>(
  handle: Watchable<T>,
  { panicOnUnexpectedTermination = true, shutdown }: WaitOptions = {},
): Promise<T> {
  const ending = await endingOf(handle);
  if (ending.how === "returned") return ending.value as T;
  if (ending.how === "panicked") throw ending.thrown;
  if (panicOnUnexpectedTermination && !shutdown?.aborted)
    panic(`${"name" in handle ? handle.name : "a task"} was cancelled unexpectedly`);
  return new Promise(noop);
}
