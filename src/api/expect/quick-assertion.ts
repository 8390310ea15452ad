// Most assertions are a passing `toBe` or `toEqual`. These are decided here, without chai's chain of proxies.
// Everything else, and every failure, goes to chai as if this were not in between.
import { chai, equals } from "@vitest/expect";
import type { AnyFunction } from "../../system/values.ts";
import { wholeEquality } from "./contents.ts";
import { countedAssertion } from "./counted-assertion.ts";
import type { AssertionCount } from "./types.ts";

type Full = Record<PropertyKey, AnyFunction>;

const TESTERS = [wholeEquality];

/** `count` is given where a matcher's call is what counts. */
export function fullAssertion(actual: unknown, message: string | undefined, count?: AssertionCount): Chai.Assertion {
  const assertion = chai.expect(actual, message);
  return count ? countedAssertion(assertion, count) : assertion;
}

class QuickAssertion {
  readonly #actual: unknown;
  readonly #message: string | undefined;
  readonly #count: AssertionCount | undefined;
  #full: Full | undefined;

  constructor(actual: unknown, message: string | undefined, count: AssertionCount | undefined) {
    this.#actual = actual;
    this.#message = message;
    this.#count = count;
  }

  static fullOf(quick: object): Full | undefined {
    if (!(#full in quick)) return undefined;
    return (quick.#full ??= fullAssertion(quick.#actual, quick.#message, quick.#count) as unknown as Full);
  }

  toBe(expected: unknown): unknown {
    if (this.#full || !Object.is(this.#actual, expected)) return QuickAssertion.fullOf(this)!.toBe!(expected);
    if (this.#count) this.#count.made++;
    return this;
  }

  toEqual(expected: unknown): unknown {
    if (this.#full || !equals(this.#actual, expected, TESTERS)) return QuickAssertion.fullOf(this)!.toEqual!(expected);
    if (this.#count) this.#count.made++;
    return this;
  }
}

// chai's methods keep their state on `this`, in `__flags`, which arrives here like any other property.
Object.setPrototypeOf(
  QuickAssertion.prototype,
  new Proxy(Object.create(chai.Assertion.prototype), {
    get: (_, key, receiver: object) => QuickAssertion.fullOf(receiver)?.[key],
  }),
);

export const quickAssertion: typeof fullAssertion = (actual, message, count) =>
  new QuickAssertion(actual, message, count) as unknown as Chai.Assertion;
