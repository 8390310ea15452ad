// Runs one test: its hooks, its body, its retries, and the rules by which its outcome is judged.
import { type Explanation } from "../../explain/assertion-error.ts";
import { type Failure, plainFailure } from "../../explain/failure.ts";
import {
  type Expectation,
  explainNoPanic,
  explainOtherPanic,
  isExpected,
  isFailureOnTheWay,
} from "../../panic/expectation.ts";
import { runHook } from "../../panic/hooks.ts";
import { now, setTimeout } from "../../system/clock.ts";
import type { TestStatus } from "../../runner/events.ts";
import { runAround } from "./around.ts";
import { Attempt, type Step, type StepResult } from "./attempt.ts";
import { type FileContext, isAbandon } from "./file-context.ts";
import { flush, note } from "../journal.ts";
import { watchLeftovers } from "./leftovers.ts";
import { nextTurn, untracked } from "../observe/resources.ts";
import type { AroundHook, Hook, Suite, Test } from "./tree.ts";
import { awaitOutcomes, hasUnawaited, reportUnawaited } from "./unawaited.ts";
import { flushOutput } from "../observe/capture.ts";

const DEFAULT_TIMEOUT_MS = 5000;

const timeoutOf = ({ settings }: FileContext, node: Test | Suite): number =>
  node.inherited("timeout") ?? settings.timeout ?? node.inherited("defaultTimeout") ?? DEFAULT_TIMEOUT_MS;

const blockingTimeoutOf = ({ settings }: FileContext, node: Test | Suite): number | undefined =>
  (node.inherited("timeout") ?? settings.timeout) === undefined ? settings.rules.blockingTimeout : undefined;

export function stepFor(file: FileContext, suite: Suite, label: string, hook: Hook): Step {
  const { hookTimeout } = file.settings;
  const inherited = suite.inherited("timeout");
  const usual =
    hookTimeout === undefined
      ? timeoutOf(file, suite)
      : inherited === undefined
        ? hookTimeout
        : inherited && Math.max(inherited, hookTimeout);
  const blockingTimeout = (hook.timeout ?? hookTimeout) === undefined ? blockingTimeoutOf(file, suite) : undefined;
  return { label, timeout: hook.timeout ?? usual, blockingTimeout, trace: hook.trace, run: hook.body };
}

function judgePanic(attempt: Attempt, test: Test, expectation: Expectation, result: StepResult): void {
  const fail = (explanation: Explanation): void =>
    attempt.record(() => ({
      kind: "panic",
      title: explanation.summary,
      location: test.locationIn(attempt.file.path),
      stack: [],
      ...explanation,
    }));
  if (result.how === "returned")
    return attempt.skipped ? undefined : fail(explainNoPanic("The test", expectation, result.value));
  if (result.how === "stopped" || isAbandon(result.thrown)) return;
  if (isFailureOnTheWay(result.thrown, expectation))
    attempt.recordThrown(result.thrown, "an assertion failure does not count as the expected panic");
  else if (!isExpected(result.thrown, expectation)) fail(explainOtherPanic("The test", expectation, result.thrown));
}

async function runBody(attempt: Attempt, test: Test): Promise<void> {
  const { file, scope } = attempt;
  const panics = test.inherited("panics");
  const mayFail = test.inherited("fails") || test.inherited("runsAsTodo");
  let first: { failure: Failure; thrown: unknown } | undefined;
  if (mayFail) attempt.divert = (failure) => (first ??= { failure, thrown: attempt.lastThrown });
  // The expected panic may come from a callback that the test is waiting for.
  if (panics !== undefined)
    scope.claim = (thrown) => !isAbandon(thrown) && isExpected(thrown, panics) && attempt.endStepWith(thrown);
  file.beforeBody?.(attempt);
  const result = await attempt.runStep({
    label: "The test",
    timeout: timeoutOf(file, test),
    blockingTimeout: blockingTimeoutOf(file, test),
    trace: test.trace,
    run: test.body,
  });
  scope.claim = undefined;
  if (result.how === "threw" && !isAbandon(result.thrown)) runHook(result.thrown, scope);
  if (panics !== undefined) judgePanic(attempt, test, panics, result);
  else if (result.how === "threw") attempt.recordThrown(result.thrown);

  while (attempt.subtests?.pending.length) await attempt.subtests.pending.shift();
  if (result.how === "returned" && hasUnawaited(attempt)) await awaitOutcomes(attempt, timeoutOf(file, test));
  if (result.how === "returned" && !attempt.skipped) for (const verify of file.afterBody) verify(attempt);
  if (!mayFail) return;
  await nextTurn();
  attempt.divert = undefined;
  if (!test.inherited("fails") || attempt.hasFailed || attempt.skipped) return;
  if (first) {
    const { failure, thrown } = first;
    if (test.inherited("isKnownFailure")?.(thrown) !== false) return;
    return attempt.record(() => ({ ...failure, context: "not the failure that the test is marked to expect" }));
  }
  const text = "The test is marked as a known failure, but it passed. If the bug is fixed, remove the mark.";
  attempt.record(() => plainFailure("assertion", "Expected to fail", text, test.locationIn(file.path)));
}

async function runCallbacks(attempt: Attempt, test: Test): Promise<void> {
  const next = (): Hook["body"] | undefined => attempt.cleanUps.pop() ?? attempt.finishers.pop();
  for (let body = next(); body; body = next()) {
    await attempt.runHook(
      stepFor(attempt.file, test.parent, "A clean-up callback", { body, trace: test.trace }),
      "in a clean-up callback",
    );
  }
}

async function runWithHooks(attempt: Attempt, test: Test): Promise<void> {
  const { file } = attempt;
  const { lineage } = test.parent;
  for (const prepare of file.beforeAttempt) prepare(attempt);
  let canRun = true;
  for (const suite of lineage) {
    for (const hook of suite.hooks.beforeEach)
      canRun &&= await attempt.runHook(
        stepFor(file, suite, "A beforeEach hook", hook),
        "in a beforeEach hook",
        "each-hook",
      );
  }
  if (canRun) await runBody(attempt, test);
  const tearDown = (suite: Suite, hook: Hook): Promise<boolean> =>
    attempt.runHook(stepFor(file, suite, "An afterEach hook", hook), "in an afterEach hook", "each-hook");
  for (const suite of lineage.toReversed()) for (const hook of suite.hooks.afterEach) await tearDown(suite, hook);
  // In node:test, a test's own `after` hooks hang on the suite of its subtests.
  for (const hook of attempt.subtests?.suite.hooks.afterAll ?? [])
    await attempt.runHook(stepFor(file, test.parent, "An after hook", hook), "in an after hook", "each-hook");
  if (attempt.cleanUps.length + attempt.finishers.length > 0) await runCallbacks(attempt, test);
}

/** What the wrapping hooks set up, such as fixtures, outlasts them. */
async function runWrapped(attempt: Attempt, test: Test, hooks: AroundHook[]): Promise<void> {
  const runStep = (half: Hook): Promise<boolean> =>
    attempt.runHook(
      stepFor(attempt.file, test.parent, "An aroundEach hook", half),
      "in an aroundEach hook",
      "each-hook",
    );
  await runAround(hooks, runStep, async () => {
    const outer = attempt.cleanUps.splice(0);
    await runWithHooks(attempt, test);
    attempt.cleanUps.push(...outer);
  });
  await runCallbacks(attempt, test);
}

async function runAttempt(attempt: Attempt, test: Test): Promise<void> {
  const { file } = attempt;
  const around = test.parent.lineage.flatMap((suite) => suite.around.each);
  await (around.length > 0 ? runWrapped(attempt, test, around) : runWithHooks(attempt, test));
  const isOwed = (): boolean => hasUnawaited(attempt) && !attempt.hasFailed && !attempt.skipped;
  if (isOwed()) await awaitOutcomes(attempt, timeoutOf(file, test));
  if (!file.isAheadOfLoadWork) await nextTurn();
  if (isOwed()) reportUnawaited(attempt);
  attempt.scope.reportUnjoined();
}

/** Reports a test that does not run. */
export function reportUnrun(
  test: Test,
  status: TestStatus,
  detail: { skipReason?: string; failedThrough?: string },
): void {
  note({
    type: "test",
    id: test.id,
    publicId: test.publicId!,
    names: test.names,
    tags: test.tags,
    timeout: 0,
    retriesLeft: 0,
    attempt: 0,
  });
  note({ type: "end", id: test.id, status, ...detail });
}

/** Resolves when a failed test may be tried again. */
export type RetryTurn = () => Promise<void>;

/** Whether the test's own condition allows another attempt, after its delay. */
async function agreesToRetry({ lastThrown, failures }: Attempt, test: Test, turn?: RetryTurn): Promise<boolean> {
  try {
    if (test.inherited("retryIf")?.(lastThrown ?? new Error(failures.at(-1)?.summary)) === false) return false;
  } catch {
    // The failure that the condition was asked about stands.
    return false;
  }
  const delay = test.inherited("retryDelay");
  if (delay || turn) note({ type: "step", id: test.id, label: "The wait before a retry", timeout: 0 });
  await turn?.();
  if (delay) await new Promise((resolve) => (flush(), untracked(() => setTimeout(resolve, delay))));
  return true;
}

/** Returns whether the test failed. */
export async function runTest(file: FileContext, test: Test, turn?: RetryTurn): Promise<boolean> {
  const { id, names, tags } = test;
  // Read anew each time: in Mocha, a running test can ask for retries.
  const retries = (): number => test.inherited("retry") ?? file.settings.retry;
  let repeatsLeft = test.inherited("repeats") ?? 0;
  const started = now();
  for (let number = file.task.resume?.attemptsUsed[id] ?? 0; ;) {
    const attempt = new Attempt(file, id, names, test.parent, test, number);
    note({
      type: "test",
      id,
      publicId: test.publicId!,
      names,
      tags,
      timeout: 0,
      retriesLeft: retries() - number,
      attempt: number,
    });
    file.running.add(attempt);
    await runAttempt(attempt, test);
    file.running.delete(attempt);
    attempt.finish();
    flushOutput();
    const hasFailed = attempt.hasFailed || Boolean(attempt.subtests?.failed);
    if (
      hasFailed
        ? ++number <= retries() && (await agreesToRetry(attempt, test, number === 1 ? turn : undefined))
        : !attempt.skipped && repeatsLeft-- > 0
    )
      continue;

    const status = hasFailed
      ? "failed"
      : attempt.skipped
        ? "skipped"
        : test.inherited("runsAsTodo")
          ? "todo"
          : "passed";
    const failedThrough = hasFailed && !attempt.hasFailed ? "a subtest" : undefined;
    note({
      type: "end",
      id,
      status,
      durationMs: Math.round((now() - started) * 100) / 100,
      skipReason: attempt.skipped?.reason,
      failedThrough,
    });
    if (status === "passed") file.passed.add(id);
    watchLeftovers(!file.isAheadOfLoadWork);
    // Among concurrent tests, another may end the process before anything else is written.
    if (file.running.size > 0) flush();
    return hasFailed;
  }
}
