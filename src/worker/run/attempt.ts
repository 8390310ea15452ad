// One attempt at a test, or one run of a suite's hook: the owner of an error scope, and the keeper of its time.
import { errorOfOutcome } from "../../assert/misuse.ts";
import { type Failure, type FailureOrigin, type Section, textSection } from "../../explain/failure.ts";
import { codeFrame, locationOf } from "../../explain/stack.ts";
import { describeThrown, isAssertionFailure } from "../../explain/thrown.ts";
import { type Owner, Scope, currentScope } from "../../panic/scope.ts";
import type { Trace } from "../../system/call-site.ts";
import { MAX_DELAY_MS, clearTimeout, setTimeout } from "../../system/clock.ts";
import { stopwatch } from "../../system/stopwatch.ts";
import { type MaybePromise, getOrCreate, isObject, isThenable } from "../../system/values.ts";
import { counted } from "../../system/words.ts";
import { ownTime } from "../ask.ts";
import { type FileContext, abandon, currentFileIfAny, isAbandon } from "./file-context.ts";
import { whenStuck } from "./idle.ts";
import { isMissedByRunner } from "./missed-strays.ts";
import { report } from "../journal.ts";
import { openResources, untracked } from "../observe/resources.ts";
import type { Suite, Test } from "./tree.ts";
import { locationRecordOf } from "./naming.ts";
import { LATE_HANDLER, remarksOn } from "./remarks.ts";
import { MORE_TIME, describeWait } from "./waiting.ts";

const MAX_FAILURES = 50;
/** After a stray error, a step gets this long to end by itself; the callback that it awaits may never come. */
const WIND_DOWN_MS = 250;

export type StepResult = { how: "returned"; value: unknown } | { how: "threw"; thrown: unknown } | { how: "stopped" };

export interface Step {
  /** Such as "The test" or "A beforeEach hook". */
  label: string;
  timeout: number;
  /** A longer limit for code that never lets a timer fire. */
  blockingTimeout?: number;
  trace: Trace;
  run(attempt: Attempt): unknown;
}

interface RunningStep extends Step {
  started: number;
  timer?: NodeJS.Timeout;
  stopWatching?(): void;
  /** Present once the step has turned out to be asynchronous. */
  end?(result: StepResult): void;
}

export const currentAttempt = (): Attempt | undefined => {
  const { owner } = currentScope();
  return owner instanceof Attempt ? owner : undefined;
};

/** Such a test has started something that later tests may share, as a connection that is opened on first use. */
const hasLeftService = (attempt: Attempt): boolean =>
  !attempt.hasFailed && openResources().some(({ owner, kind }) => owner === attempt && kind !== "timer");

/**
 * The test to which state belongs: the one whose async scope the code runs in, even after it has ended. Only a callback
 * of something shared, such as a server from `beforeAll`, serves the one test that is running now. Errors never go by
 * that exception: they stay with their own scope.
 */
export function activeAttempt(): Attempt | undefined {
  const attempt = currentAttempt();
  if (attempt && (!attempt.isFinished || (attempt.test && !hasLeftService(attempt)))) return attempt;
  const [only, another] = currentFileIfAny()?.running ?? [];
  return (another ? undefined : only) ?? attempt;
}

export class Attempt implements Owner {
  readonly scope: Scope;
  readonly recordCheck: Owner["recordCheck"];
  readonly failures: Failure[] = [];
  /** Run after the hooks, last first. */
  readonly cleanUps: ((attempt: Attempt) => unknown)[] = [];
  /** Run after the clean-ups, last first. */
  readonly finishers: ((attempt: Attempt) => unknown)[] = [];
  isFinished = false;
  /** What the running step waits for, where that is known. */
  awaited: string | undefined;
  lastThrown: unknown;
  skipped: { reason: string | undefined } | undefined;
  /** While set, failures are handed to it instead of being reported, as for a test that is known to fail. */
  divert: ((failure: Failure) => void) | undefined;
  /** Holds the subtests, once there are any. */
  subtests: { suite: Suite; pending: Promise<unknown>[]; queue: Promise<void>; failed: number } | undefined;
  #failureCount = 0;
  #step: RunningStep | undefined;
  #controller: AbortController | undefined;
  #state: Map<unknown, unknown> | undefined;
  #seen: WeakSet<object> | undefined;
  /** The index of the failure that each unhandled rejection became. */
  #rejections: Map<unknown, number> | undefined;

  /** `test` is absent for `beforeAll` and `afterAll`. */
  constructor(
    readonly file: FileContext,
    readonly id: string,
    readonly names: string[],
    readonly suite: Suite,
    readonly test?: Test,
    readonly number = 0,
  ) {
    this.scope = new Scope(suite.scope, this);
    file.scopes.push(this.scope);
    if (test) this.recordCheck = (makeError) => this.#recordCheck(makeError);
  }

  get soft(): boolean {
    return this.test?.inherited("soft") ?? this.file.settings.loader.soft;
  }

  get hasFailed(): boolean {
    return this.#failureCount > 0;
  }

  /** Fires when the attempt times out or has finished. */
  get signal(): AbortSignal {
    return (this.#controller ??= new AbortController()).signal;
  }

  /** State that lives exactly as long as the attempt, made on first use. */
  state<T>(create: (attempt: Attempt) => T): T {
    return getOrCreate((this.#state ??= new Map()), create, () => create(this)) as T;
  }

  /** `describe` is not called past the limit, which keeps a failing check in a long loop cheap. */
  record(describe: () => Failure): void {
    if (currentFileIfAny() !== this.file) return this.file.record(describe);
    if (this.divert) return this.divert(describe());
    if (++this.#failureCount > MAX_FAILURES) return;
    const failure = describe();
    const ending = `after the ${this.test ? "test" : "hook"} had finished`;
    if (this.isFinished) {
      failure.context = failure.context ? `${failure.context}, ${ending}` : ending;
      failure.origin = "leftover-work";
    }
    if (this.#failureCount === 1) this.file.onFailure?.(this, failure);
    this.failures.push(failure);
    if (!this.test) return this.file.addError(this.names, failure);
    if (this.#failureCount === 1) report(locationRecordOf(this.file, this.test));
    report({ type: "failure", id: this.id, attempt: this.number, failure });
  }

  recordThrown(thrown: unknown, context?: string, origin?: FailureOrigin, more?: Partial<Failure>): void {
    if (isAbandon(thrown) || (isObject(thrown) && this.#seen?.has(thrown))) return;
    if (isObject(thrown)) (this.#seen ??= new WeakSet()).add(thrown);
    this.lastThrown = thrown;
    if (!this.hasFailed) this.file.onThrown?.(thrown);
    const isFirst = !this.hasFailed;
    this.record(() => {
      const failure = describeThrown(thrown);
      const sections = [...failure.sections, ...(isFirst ? remarksOn(this.file, thrown) : [])];
      return { ...failure, sections, context, ...(origin && { origin }), ...more };
    });
  }

  #recordCheck(makeError: () => unknown): void {
    this.record(() => ({ ...describeThrown(makeError()), kind: "check", title: "Check failed" }));
  }

  fail(error: unknown, context: string, origin?: FailureOrigin, promise?: unknown): void {
    if (promise && this.file.holdRejection?.(this, promise, () => this.fail(error, context, origin))) return;
    if (this.file.excuse(this.names, error, context, origin)) return;
    const missed = isMissedByRunner(this.file, origin) ? { isMissedByRunner: true } : undefined;
    const index = this.failures.length;
    if (origin === "unhandled-rejection" && isAssertionFailure(error))
      this.recordThrown(error, `an assertion that nobody awaited: ${context}`, "unawaited-assertion", missed);
    else this.recordThrown(error, context, origin, missed);
    if (promise && this.test && this.failures.length > index) (this.#rejections ??= new Map()).set(promise, index);
    const step = this.#step;
    if (!step?.end) return;
    clearTimeout(step.timer);
    step.timer = untracked(() => setTimeout(() => step.end!({ how: "stopped" }), isAbandon(error) ? 0 : WIND_DOWN_MS));
  }

  noteLateHandler(promise: unknown): boolean {
    const index = this.#rejections?.get(promise);
    if (index === undefined || currentFileIfAny() !== this.file) return false;
    report({ type: "remark", id: this.id, attempt: this.number, index, section: LATE_HANDLER });
    return true;
  }

  /** Ends the running step as if it had thrown. Returns false if none is running. */
  endStepWith(thrown: unknown): boolean {
    const end = this.#step?.end;
    end?.({ how: "threw", thrown });
    return end !== undefined;
  }

  skip(reason?: string): never {
    this.skipped = { reason };
    abandon("The test was skipped.");
  }

  get timeout(): number {
    return this.#step?.timeout ?? 0;
  }

  /** Gives the running step a new limit, counted from now. */
  setTimeout(timeout: number): void {
    const step = this.#step;
    if (!step) return;
    Object.assign(step, { timeout: this.#limit(timeout), blockingTimeout: undefined, started: ownTime() });
    report({ type: "step", id: this.id, label: step.label, timeout: step.timeout });
    if (step.end) this.#arm(step);
  }

  #limit(timeout: number): number {
    return timeout > 0 && timeout < MAX_DELAY_MS && !this.file.settings.ignoresTimeouts ? timeout : 0;
  }

  #timedOut(step: Step, wait: { advice: string; sections?: Section[] }, origin?: FailureOrigin): StepResult {
    return this.#giveUp(step, "Timed out", `${step.label} did not finish within ${step.timeout} ms`, wait, origin);
  }

  #stuck(step: Step): StepResult {
    const advice = "It waits for a promise or a callback, and no timer, request or connection is left to settle it.";
    return this.#giveUp(step, "Stuck", `${step.label} can never finish`, { ...describeWait(this), advice });
  }

  #giveUp(
    { trace }: Step,
    title: string,
    summary: string,
    { advice, sections: pending = [] }: { advice: string; sections?: Section[] },
    origin?: FailureOrigin,
  ): StepResult {
    const location = locationOf(trace);
    const sections = [textSection(`${summary}. ${advice}`), ...(location ? codeFrame(location, 0) : []), ...pending];
    this.divert = undefined;
    this.record(() => ({ kind: "timeout", origin, title, summary, location, sections, stack: [] }));
    this.#abort(new Error(`${summary}.`));
    return { how: "stopped" };
  }

  #abort(reason?: Error): void {
    if (this.#controller) this.scope.run(() => this.#controller!.abort(reason));
  }

  #arm(step: RunningStep): void {
    clearTimeout(step.timer);
    step.stopWatching?.();
    const remaining = (): number => step.started + step.timeout - ownTime();
    const expire = (): void =>
      remaining() > 1 ? this.#arm(step) : step.end!(this.#timedOut(step, describeWait(this)));
    if (step.timeout > 0) step.timer = untracked(() => setTimeout(expire, Math.max(0, remaining())));
    else if (!this.file.settings.ignoresTimeouts) step.stopWatching = whenStuck(() => step.end!(this.#stuck(step)));
  }

  #concluded(step: RunningStep, result: StepResult): StepResult {
    this.#step = undefined;
    const unheeded = result.how === "returned" && errorOfOutcome(result.value);
    if (unheeded) return { how: "threw", thrown: unheeded };
    const elapsed = ownTime() - step.started;
    const timeout = step.blockingTimeout ?? step.timeout;
    const isLate = result.how === "returned" && timeout > 0 && elapsed > timeout && !this.hasFailed;
    return isLate
      ? this.#timedOut({ ...step, timeout }, { advice: `It took ${Math.ceil(elapsed)} ms. ${MORE_TIME}` }, "overrun")
      : result;
  }

  #await(step: RunningStep, pending: PromiseLike<unknown>): Promise<StepResult> {
    return new Promise((resolve) => {
      step.end = (result) => {
        if (this.#step !== step)
          return result.how === "threw" && result.thrown !== this.#controller?.signal.reason
            ? this.recordThrown(result.thrown, "after it had been stopped")
            : undefined;
        clearTimeout(step.timer);
        step.stopWatching?.();
        resolve(this.#concluded(step, result));
      };
      this.#arm(step);
      this.scope
        .run(() => Promise.resolve(pending))
        .then(
          (value) => step.end!({ how: "returned", value }),
          (thrown) => step.end!({ how: "threw", thrown }),
        );
    });
  }

  /** Runs a body or a hook within its time. Synchronous code needs no timer, and gets none. */
  runStep(definition: Step): MaybePromise<StepResult> {
    const { label, trace, run } = definition;
    this.awaited = undefined;
    const step: RunningStep = (this.#step = {
      label,
      trace,
      run,
      timeout: this.#limit(definition.timeout),
      blockingTimeout: definition.blockingTimeout && this.#limit(definition.blockingTimeout),
      started: 0,
      timer: undefined,
      stopWatching: undefined,
      end: undefined,
    });
    report({ type: "step", id: this.id, label: step.label, timeout: step.blockingTimeout ?? step.timeout });
    stopwatch?.switchTo(run === this.test?.body ? "tests" : "hooks");
    step.started = ownTime();
    try {
      const value = this.scope.run(() => step.run(this));
      return isThenable(value) ? this.#await(step, value) : this.#concluded(step, { how: "returned", value });
    } catch (thrown) {
      return this.#concluded(step, { how: "threw", thrown });
    }
  }

  /** Runs a step whose throw is simply a failure. Returns whether what depends on it can go on. */
  async runHook(step: Step, context?: string, origin?: FailureOrigin): Promise<boolean> {
    const result = await this.runStep(step);
    if (result.how === "threw") this.recordThrown(result.thrown, context, origin);
    return result.how === "returned" && !this.skipped;
  }

  finish(): void {
    this.#abort();
    const omitted = this.#failureCount - MAX_FAILURES;
    if (omitted > 0 && this.test) {
      const summary = `${counted(omitted, "more failure")} not shown`;
      report({
        type: "failure",
        id: this.id,
        attempt: this.number,
        failure: { kind: "check", title: `… ${summary}`, summary, sections: [], stack: [] },
      });
    }
    this.isFinished = true;
  }
}
