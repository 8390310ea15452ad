// Calls a user's test or hook in the way that its dialect does.
import type { Attempt } from "../../worker/run/attempt.ts";

import type { Suite } from "../../worker/run/tree.ts";
import { type AnyFunction, isThenable } from "../../system/values.ts";
import { contextOf } from "./context.ts";
import { type Fixtures, fixturesOfTest, provideFixtures } from "./fixtures.ts";
import { callBody } from "./generators.ts";
import { sharedContextOf } from "./mocha-context.ts";
import { firstParameterName } from "./parameters.ts";
import type { Style } from "./style.ts";

function wantsCallback(fn: AnyFunction, { done }: Style, given: number): boolean {
  if (fn.length <= given) return false;
  if (done === "any") return true;
  if (given > 0) return done === "guessed" && /\bdone\s*\)/.test(String(fn).split(/=>|\{/, 1)[0]!);
  const name = firstParameterName(fn);
  return name === "done" || (done === "guessed" && name !== undefined && !["ctx", "context", "t"].includes(name));
}

/** Waits for a callback that takes an error, as `done` does. */
export function untilDone(
  attempt: Attempt,
  call: (done: AnyFunction) => unknown,
  forbidsPromise: boolean,
): Promise<void> {
  return new Promise((resolve, reject) => {
    let [calls, hasReturned] = [0, false];
    let outcome: (() => void) | undefined;
    attempt.awaited = "done() to be called";
    const done = (error?: unknown): void => {
      attempt.awaited = undefined;
      if (++calls > 1)
        return attempt.fail(error || new Error("done() was called more than once."), "a second call of done()");
      outcome = () => (error ? reject(error) : resolve());
      if (hasReturned) outcome();
    };
    const failAfterDone = (error: unknown): void => attempt.fail(error, "after done() was called", "after-done");
    let result: unknown;
    try {
      result = call(
        Object.assign(done, { fail: (error: unknown) => done(error ?? new Error("done.fail() was called.")) }),
      );
    } catch (error) {
      if (calls === 0 || attempt.test?.inherited("panics") !== undefined) throw error;
      failAfterDone(error);
    }
    if (isThenable(result)) {
      result.then(undefined, (error) => (calls > 0 ? failAfterDone(error) : reject(error)));
      if (forbidsPromise)
        throw new Error("The function both takes a done callback and returns a promise. Use one or the other.");
    }
    // A throw after done() still counts, so nothing settles before the function has returned.
    hasReturned = true;
    outcome?.();
  });
}

/** A hook of a whole suite has no test. It gets the suite's task where that is the convention, with the context behind it. */
const argumentFor = (attempt: Attempt, { defersSuites }: Style): object =>
  attempt.test || !defersSuites
    ? contextOf(attempt)
    : Object.assign(Object.create(contextOf(attempt)), contextOf(attempt).task);

export interface Invocation {
  style: Style;
  suite: Suite;
  /** A row of `.each`, or with `passesContext` a row of `.for`. */
  args?: unknown[];
  passesContext?: boolean;
  /** For a hook that has no test to take them from. */
  fixtures?: Fixtures;
}

export function invoke(
  fn: AnyFunction,
  attempt: Attempt,
  {
    style,
    suite,
    args = [],
    passesContext = true,
    fixtures = attempt.test && fixturesOfTest.get(attempt.test),
  }: Invocation,
): unknown {
  const self = style.sharesThis ? sharedContextOf(suite) : undefined;
  if (wantsCallback(fn, style, args.length) && !(passesContext && args.length > 0)) {
    return untilDone(attempt, (done) => callBody(fn, self, [...args, done]), style.done === "any");
  }
  const takesContext =
    passesContext && style.passesContext && (fn.length > args.length || !/^(?:async )?\(\)/.test(String(fn)));
  const call = (): unknown => callBody(fn, self, takesContext ? [...args, argumentFor(attempt, style)] : args);

  return fixtures ? provideFixtures(attempt, fixtures, fn, passesContext ? args.length : Infinity).then(call) : call();
}
