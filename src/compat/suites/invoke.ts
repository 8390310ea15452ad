// Calls a user's test or hook in the way that its dialect does.
import type { Attempt } from "../../runner/worker/attempt.ts";
import { currentFile } from "../../runner/worker/file-context.ts";
import type { Dialect } from "../../runner/settings.ts";
import type { Suite } from "../../runner/worker/tree.ts";
import { type AnyFunction, isThenable } from "../../system/values.ts";
import { contextOf } from "./context.ts";
import { fixturesOfTest, provideFixtures } from "./fixtures.ts";
import { sharedContextOf } from "./mocha-context.ts";
import { firstParameterName } from "./parameters.ts";

/** Where a function came from: an import decides its dialect, and a global follows the project's. */
export type Face = "inquest" | "vitest" | "jest" | "mocha" | "global";

/** `global` is left where the project has no dialect of another runner. */
export function styleOf(face: Face): Face {
  const dialect: Dialect = currentFile().settings.dialect;
  return face === "global" && dialect !== "inquest" && dialect !== "node" ? dialect : face;
}

export const isLikeVitest = (style: Face): boolean => style === "vitest" || style === "inquest";

function wantsCallback(fn: AnyFunction, style: Face, given: number): boolean {
  if (fn.length <= given) return false;
  if (style === "jest" || style === "mocha") return true;
  if (given > 0) return style === "global" && /\bdone\s*\)/.test(String(fn).split(/=>|\{/, 1)[0]!);
  const name = firstParameterName(fn);
  return name === "done" || (style === "global" && name !== undefined && !["ctx", "context", "t"].includes(name));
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
    const done = (error?: unknown): void => {
      if (++calls > 1)
        return attempt.fail(error || new Error("done() was called more than once."), "a second call of done()");
      outcome = () => (error ? reject(error) : resolve());
      if (hasReturned) outcome();
    };
    const result = call(
      Object.assign(done, { fail: (error: unknown) => done(error ?? new Error("done.fail() was called.")) }),
    );
    if (isThenable(result)) {
      result.then(undefined, (error) => (calls > 0 ? attempt.fail(error, "after done() was called") : reject(error)));
      if (forbidsPromise)
        throw new Error("The function both takes a done callback and returns a promise. Use one or the other.");
    }
    // A throw after done() must still fail, so nothing settles before the function has returned.
    hasReturned = true;
    outcome?.();
  });
}

export interface Invocation {
  style: Face;
  suite: Suite;
  /** A row of `.each`, or with `passesContext` a row of `.for`. */
  args?: unknown[];
  passesContext?: boolean;
}

export function invoke(
  fn: AnyFunction,
  attempt: Attempt,
  { style, suite, args = [], passesContext = true }: Invocation,
): unknown {
  const self = style === "vitest" ? undefined : sharedContextOf(suite);
  if (wantsCallback(fn, style, args.length) && !(passesContext && args.length > 0)) {
    return untilDone(attempt, (done) => fn.call(self, ...args, done), style === "jest" || style === "mocha");
  }
  const takesContext =
    passesContext &&
    style !== "jest" &&
    style !== "mocha" &&
    (fn.length > args.length || !/^(?:async )?\(\)/.test(String(fn)));
  const call = (): unknown => (takesContext ? fn.call(self, ...args, contextOf(attempt)) : fn.apply(self, args));
  const fixtures = attempt.test && fixturesOfTest.get(attempt.test);
  return fixtures ? provideFixtures(attempt, fixtures, fn, passesContext ? args.length : Infinity).then(call) : call();
}
