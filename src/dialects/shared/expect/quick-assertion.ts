// Most assertions are a passing `toBe` or `toEqual`. These are decided here, without chai's chain of proxies.
// Everything else, and every failure, goes to chai as if this were not in between.
import { chai, equals } from "@vitest/expect";
import type { AnyFunction } from "../../../system/values.ts";
import { wholeEquality } from "./contents.ts";

type Full = Record<PropertyKey, AnyFunction>;

const TESTERS = [wholeEquality];

class QuickAssertion {
  readonly #actual: unknown;
  readonly #message: string | undefined;
  #full: Full | undefined;

  constructor(actual: unknown, message: string | undefined) {
    this.#actual = actual;
    this.#message = message;
  }

  static fullOf(quick: object): Full | undefined {
    return #full in quick ? (quick.#full ??= chai.expect(quick.#actual, quick.#message) as unknown as Full) : undefined;
  }

  toBe(expected: unknown): unknown {
    return !this.#full && Object.is(this.#actual, expected) ? this : QuickAssertion.fullOf(this)!.toBe!(expected);
  }

  toEqual(expected: unknown): unknown {
    return !this.#full && equals(this.#actual, expected, TESTERS)
      ? this
      : QuickAssertion.fullOf(this)!.toEqual!(expected);
  }
}

// chai's methods keep their state on `this`, in `__flags`, which arrives here like any other property.
Object.setPrototypeOf(
  QuickAssertion.prototype,
  new Proxy(Object.create(chai.Assertion.prototype), {
    get: (_, key, receiver: object) => QuickAssertion.fullOf(receiver)?.[key],
  }),
);

export const quickAssertion = (actual: unknown, message: string | undefined): Chai.Assertion =>
  new QuickAssertion(actual, message) as unknown as Chai.Assertion;
