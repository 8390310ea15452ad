// Tells the runner what a matcher was given when it fails, which its error alone does not say.
import { chai } from "@vitest/expect";
import type { AnyFunction } from "../../system/values.ts";
import type { MatcherWatch } from "./types.ts";

const { flag } = chai.util;

/** The methods are replaced directly, since chai's own way would add a chain of proxies to every passing call. */
export function explainFailures({ names, throwMatchers, notingThrows, explain }: MatcherWatch): void {
  const matchers = chai.Assertion.prototype as unknown as Record<string, AnyFunction | undefined>;
  for (const name of names) {
    const original = matchers[name];
    const isAboutThrow = throwMatchers.includes(name);
    if (!original) continue;
    matchers[name] = function (this: object, ...args: unknown[]): unknown {
      const actual: unknown = flag(this, "object");
      const thrown = isAboutThrow && flag(this, "promise") === "rejects" ? [actual] : [];
      if (isAboutThrow && typeof actual === "function") flag(this, "object", notingThrows(actual, thrown));
      try {
        return original.apply(this, args);
      } catch (error) {
        explain(error, { name, actual, args, thrown, isNegated: Boolean(flag(this, "negate")) });
        throw error;
      }
    };
  }
}
