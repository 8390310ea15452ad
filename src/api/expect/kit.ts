// Builds `expect` from @vitest/expect and chai. This is a bundle of its own.
import {
  ChaiStyleAssertions,
  GLOBAL_EXPECT,
  JestAsymmetricMatchers,
  JestChaiExpect,
  JestExtend,
  type MatchersObject,
  chai,
  equals,
  getState,
  iterableEquality,
  setState,
  subsetEquality,
  typeEquality,
} from "@vitest/expect";
import type { AnyFunction } from "../../system/values.ts";
import { watchPromiseMatchers } from "./awaiting.ts";
import { contentEquality } from "./contents.ts";
import { correctMatchers, extraMatchers, override } from "./corrections.ts";
import { explainFailures } from "./explaining.ts";
import { polling, softly } from "./modifiers.ts";
import { fullAssertion, quickAssertion } from "./quick-assertion.ts";
import { addSnapshotMatchers } from "./snapshot-matchers.ts";
import { addTesters, areEqual, equalsByContents, shareTestersWithPatterns } from "./testers.ts";
import type { Expect, ExpectHost, ExpectRules, WantedCount } from "./types.ts";

export { chai };
export { format, objDisplay, stringify } from "@vitest/utils/display";

/** The build points @vitest/expect's `globalThis` at this, which keeps its registries off the real global object. */
declare const expectGlobals: Record<symbol, unknown>;

export const matchesSubset = (value: unknown, subset: unknown): boolean =>
  equals(value, subset, [contentEquality, iterableEquality, subsetEquality]);

export const matchesCall = areEqual;

export function createExpect(host: ExpectHost): Expect {
  for (const plugin of [JestExtend, JestChaiExpect, ChaiStyleAssertions, JestAsymmetricMatchers]) chai.use(plugin);
  const rules: ExpectRules = {};
  addSnapshotMatchers(host, rules);
  addTesters([]);
  shareTestersWithPatterns();
  correctMatchers();
  watchPromiseMatchers(host, () => rules.requiresAwait === true);

  const countOne = (): void => {
    const count = host.count();
    if (count) count.made++;
  };
  const expect = (actual: unknown, message?: string): object => {
    const start = host.isPristine() ? quickAssertion : fullAssertion;
    if (rules.countsMatcherCalls) return start(actual, message, host.count());
    countOne();
    return start(actual, message);
  };
  const statics = chai.expect as unknown as { extend: AnyFunction; not: object };
  const want = (count: WantedCount["count"]): void =>
    host.want({ count, error: new chai.AssertionError(""), includesHooks: rules.countsHooks === true });
  const withTestName = (matcher: AnyFunction): AnyFunction =>
    function (this: object, ...args: unknown[]) {
      return matcher.apply(
        Object.assign(this, host.currentTest(), { equals: equalsByContents, snapshotState: host.snapshotState() }),
        args,
      );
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
    addEqualityTesters: (testers: never[]) => (host.taint(), addTesters(testers)),
    addSnapshotSerializer: host.addSnapshotSerializer,
    soft: (actual: unknown, message?: string) => (countOne(), softly(chai.expect(actual, message), host)),
    poll: (actual: () => unknown, options = {}) => (countOne(), polling(actual, options, host)),
    assertions: want,
    hasAssertions: () => want("some"),
    unreachable: (message?: string) => chai.assert.fail(`expected${message ? ` "${message}"` : ""} not to be reached`),
    assert: chai.assert,
  });
  expectGlobals[GLOBAL_EXPECT] = expect;
  setState({}, expect as never);
  statics.extend(expect, extraMatchers);
  Object.assign(chai.config, host.chaiConfig);
  host.adapt?.({
    expect: expect as unknown as Expect,
    matchers: chai.Assertion.prototype as never,
    extend: (matchers) => statics.extend(expect, matchers),
    addEqualityTesters: addTesters,
    rules,
    override,
    equals: areEqual,
    isStrict: (testers) => testers.includes(typeEquality),
  });
  explainFailures(host.matcherWatch);
  return expect as unknown as Expect;
}
