// Tells the runner what a matcher was given when it fails, which its error alone does not say.
import { chai } from "@vitest/expect";
import type { AnyFunction } from "../../system/values.ts";
import { objectionCount } from "./strictness.ts";
import type { MatcherWatch } from "./types.ts";

const { flag } = chai.util;

const ALSO_CORRECTED = `throw throws Throw toMatch toBeCloseTo toBeOneOf toContainEqual toMatchObject toReturnWith
  toHaveNthReturnedWith toHaveResolvedWith toHaveLastResolvedWith toHaveNthResolvedWith`.split(/\s+/);

/** The methods are replaced directly, since chai's own way would add a chain of proxies to every passing call. */
export function explainFailures({ names, throwMatchers, notingThrows, explain, noteStricter }: MatcherWatch): void {
  const matchers = chai.Assertion.prototype as unknown as Record<string, AnyFunction | undefined>;
  for (const name of new Set([...names, ...ALSO_CORRECTED])) {
    const isExplained = names.includes(name);
    const original = matchers[name];
    const isAboutThrow = throwMatchers.includes(name);
    if (!original) continue;
    matchers[name] = function (this: object, ...args: unknown[]): unknown {
      const actual: unknown = flag(this, "object");
      const thrown = isAboutThrow && flag(this, "promise") === "rejects" ? [actual] : [];
      if (isAboutThrow && typeof actual === "function") flag(this, "object", notingThrows(actual, thrown));
      const objections = objectionCount();
      try {
        return original.apply(this, args);
      } catch (error) {
        if (objectionCount() > objections) noteStricter(error);
        if (isExplained) explain(error, { name, actual, args, thrown, isNegated: Boolean(flag(this, "negate")) });
        throw error;
      }
    };
  }
}
