// For runners that count an assertion when its matcher is called, so that `expect(value)` alone is none.
import type { AnyFunction } from "../../system/values.ts";
import type { AssertionCount } from "./types.ts";

/** A chain of matchers that adds to the count when one is called. */
export function countedAssertion<T extends object>(chain: T, count: AssertionCount): T {
  return new Proxy(chain, {
    get(target, key) {
      const link: unknown = Reflect.get(target, key);
      if (typeof link === "function")
        return (...args: unknown[]) => (count.made++, (link as AnyFunction).apply(target, args));
      return typeof link === "object" && link !== null ? countedAssertion(link, count) : link;
    },
  });
}
