// The public interface of `inquest`.
import { requireUse } from "../assert/dropped.ts";
import { getExpect } from "../api/expect/index.ts";
import type { Expect } from "../api/expect/types.ts";
import { createDeclarations } from "../api/suites/declarations.ts";
import type { Declarations } from "../api/suites/types.ts";
import type { Vi } from "../api/mocking/types.ts";
import { vi as mocking } from "../dialects/own-api.ts";
import { IMPORTED_STYLE } from "../api/suites/style.ts";

export { type Message, assert, assertPanics, check, debugAssert, equal, fail } from "../assert/assertions.ts";
export { type Verified, assertThat, checkThat, matches, verifyThat } from "../assert/that.ts";
export { type Config, type ProjectConfig, defineConfig } from "../project/config.ts";
export type { Assertion, CustomMatchers, Expect } from "../api/expect/types.ts";
export { onTestFailed, onTestFinished } from "../api/suites/context.ts";
export type { Mock, MockInstance, Mocked, Vi } from "../api/mocking/types.ts";
export type { Done, TestContext, TestOptions } from "../api/suites/types.ts";
export { AssertionError } from "../explain/assertion-error.ts";
export type { Failure, Location, Section } from "../explain/failure.ts";
export type { Expectation } from "../panic/expectation.ts";
export { Panic } from "../panic/hooks.ts";
export { type Unwound, catchUnwind, panic, todo, unreachable, unwrap, unwrapNullable } from "../panic/panic.ts";
export type * from "../runner/events.ts";

export const { test, it, describe, beforeAll, afterAll, beforeEach, afterEach }: Declarations =
  createDeclarations(IMPORTED_STYLE);

/** Spies, module mocks and fake timers. */
export const vi = mocking as Vi;

/** Forwards to the worker's current `expect`, which is only built when it is first used. */
export const expect = new Proxy(() => {}, {
  apply: (_, __, args) => Reflect.apply(getExpect(), undefined, args),
  get: (_, key) => Reflect.get(getExpect(), key),
  set: (_, key, value) => Reflect.set(getExpect(), key, value),
  has: (_, key) => key in getExpect(),
}) as unknown as Expect;

requireUse(
  expect,
  "expect checks nothing until a matcher is called, as in expect(total).toBe(30). For a condition, use assert.",
);
