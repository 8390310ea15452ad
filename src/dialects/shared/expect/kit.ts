// Builds `expect` from @vitest/expect and chai. This is a bundle of its own.
import {
  ChaiStyleAssertions,
  GLOBAL_EXPECT,
  JestAsymmetricMatchers,
  JestChaiExpect,
  JestExtend,
  type MatchersObject,
  addCustomEqualityTesters,
  chai,
  customMatchers,
  equals,
  getState,
  iterableEquality,
  setState,
  subsetEquality,
} from "@vitest/expect";
import type { AnyFunction } from "../../../system/values.ts";
import { exposeComparedCalls } from "./call-matchers.ts";

import { polling, softly } from "./modifiers.ts";
import { quickAssertion } from "./quick-assertion.ts";
import { addSnapshotMatchers } from "./snapshot-matchers.ts";
import type { AssertionCount, Expect, ExpectHost } from "./types.ts";

export { chai };
export { format, objDisplay, stringify } from "@vitest/utils/display";

/** The build points @vitest/expect's `globalThis` at this, which keeps its registries off the real global object. */
declare const expectGlobals: Record<symbol, unknown>;

export const matchesSubset = (value: unknown, subset: unknown): boolean =>
  equals(value, subset, [iterableEquality, subsetEquality]);

export function createExpect(host: ExpectHost): Expect {
  for (const plugin of [JestExtend, JestChaiExpect, ChaiStyleAssertions, JestAsymmetricMatchers]) chai.use(plugin);
  addSnapshotMatchers(host);
  exposeComparedCalls();

  const expect = (actual: unknown, message?: string): Chai.Assertion => {
    const count = host.count();
    if (count) count.made++;
    return host.isPristine() ? quickAssertion(actual, message) : chai.expect(actual, message);
  };
  const statics = chai.expect as unknown as { extend: AnyFunction; not: object };
  const want = (count: NonNullable<AssertionCount["wanted"]>["count"]): void => {
    const current = host.count();
    if (current) current.wanted = { count, error: new chai.AssertionError("") };
  };
  const withTestName = (matcher: AnyFunction): AnyFunction =>
    function (this: object, ...args: unknown[]) {
      return matcher.apply(Object.assign(this, host.currentTest()), args);
    };

  Object.assign(expect, chai.expect, {
    getState: () => ({ ...getState(expect as never), ...host.currentTest(), assertionCalls: host.count()?.made ?? 0 }),
    setState: (state: object) => (host.taint(), setState(state, expect as never)),
    extend(matchers: MatchersObject): void {
      host.taint();
      // `import * as matchers` may bring more than matchers.
      const functions = Object.entries(matchers).filter(([, matcher]) => typeof matcher === "function");
      statics.extend(
        expect,
        Object.fromEntries(functions.map(([name, matcher]) => [name, withTestName(matcher as AnyFunction)])),
      );
    },
    addEqualityTesters: (testers: never[]) => (host.taint(), addCustomEqualityTesters(testers)),
    addSnapshotSerializer: host.addSnapshotSerializer,
    soft: (actual: unknown, message?: string) => (expect(undefined), softly(chai.expect(actual, message), host)),
    poll: (actual: () => unknown, options = {}) => (expect(undefined), polling(actual, options, host)),
    assertions: want,
    hasAssertions: () => want("some"),
    unreachable: (message?: string) => chai.assert.fail(`expected${message ? ` "${message}"` : ""} not to be reached`),
    assert: chai.assert,
  });
  expectGlobals[GLOBAL_EXPECT] = expect;
  setState({}, expect as never);
  statics.extend(expect, customMatchers);
  Object.assign(chai.config, host.chaiConfig);
  host.adapt?.({
    expect: expect as unknown as Expect,
    matchers: chai.Assertion.prototype as never,
    extend: (matchers) => statics.extend(expect, matchers),
    addEqualityTesters: addCustomEqualityTesters,
  });
  return expect as unknown as Expect;
}
