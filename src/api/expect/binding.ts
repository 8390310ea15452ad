// The `expect` of a test's context works for that test, whichever test calls it.
import { type AnyFunction, isObject } from "../../system/values.ts";
import { type Attempt, activeAttempt, currentAttempt } from "../../worker/run/attempt.ts";
import type { Expect } from "./types.ts";

/** The members that touch a test's state. The others, such as `expect.any`, make plain values. */
const STATEFUL = new Set<PropertyKey>(["soft", "poll", "assertions", "hasAssertions", "getState"]);

let bound: Attempt | undefined;

export const assertingAttempt = (): Attempt | undefined => bound ?? activeAttempt();

function within<T>(attempt: Attempt, work: () => T): T {
  const outer = bound;
  bound = attempt;
  try {
    return attempt.scope.run(work);
  } finally {
    bound = outer;
  }
}

function bindChain(link: unknown, attempt: Attempt, owner?: object): unknown {
  if (!isObject(link) || link instanceof Promise) return link;
  return new Proxy(link, {
    get: (target, key) =>
      bindChain(
        within(attempt, () => Reflect.get(target, key)),
        attempt,
        target,
      ),
    apply: (target, _, args) =>
      bindChain(
        within(attempt, () => Reflect.apply(target as unknown as AnyFunction, owner, args)),
        attempt,
      ),
  });
}

export function bindExpect(expect: Expect, attempt: Attempt): Expect {
  const bind =
    (start: AnyFunction) =>
    (...args: unknown[]): unknown =>
      currentAttempt() === attempt && !attempt.isFinished
        ? start(...args)
        : bindChain(
            within(attempt, () => start(...args)),
            attempt,
          );
  const assert = bind(expect);
  return new Proxy(expect, {
    apply: (_, __, args) => assert(...args),
    get: (target, key) => (STATEFUL.has(key) ? bind(Reflect.get(target, key)) : Reflect.get(target, key)),
  });
}
