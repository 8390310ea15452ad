// For runners that count an assertion when its matcher is called, so that `expect(value)` alone is none.
import type { AnyFunction } from "../../../system/values.ts";
import type { AssertionCount } from "./types.ts";

type Chain = Record<PropertyKey, any>;

function follow(chain: Chain, key: PropertyKey, count: AssertionCount): unknown {
  const link: unknown = chain[key];
  if (typeof link === "function")
    return (...args: unknown[]) => (count.made++, (link as AnyFunction).apply(chain, args));
  return typeof link === "object" && link !== null ? new CountedAssertion(link, count) : link;
}

export class CountedAssertion {
  readonly #chain: Chain;
  readonly #count: AssertionCount;

  constructor(chain: object, count: AssertionCount) {
    this.#chain = chain;
    this.#count = count;
  }

  static {
    const get = (_: object, key: PropertyKey, self: object): unknown =>
      #chain in self ? follow(self.#chain, key, self.#count) : undefined;
    Object.setPrototypeOf(this.prototype, new Proxy({}, { get }));
  }

  // The two most common matchers go without the proxy.
  toBe(expected: unknown): unknown {
    this.#count.made++;
    return this.#chain.toBe(expected);
  }

  toEqual(expected: unknown): unknown {
    this.#count.made++;
    return this.#chain.toEqual(expected);
  }
}
