// Where Jest's `expect` judges differently from Vitest's.
import { type MatchersObject, type Tester, addCustomEqualityTesters, chai } from "@vitest/expect";
import type { AnyFunction } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";
import type { Expect } from "./types.ts";

const ALIASES = {
  lastCalledWith: "toHaveBeenLastCalledWith",
  nthCalledWith: "toHaveBeenNthCalledWith",
  lastReturnedWith: "toHaveLastReturnedWith",
  nthReturnedWith: "toHaveNthReturnedWith",
};

/** Jest leaves the class and the other properties of errors out of a comparison. */
const compareErrors: Tester = (a, b) =>
  a instanceof Error && b instanceof Error ? a.name === b.name && a.message === b.message : undefined;

export function adaptToJest(expect: Expect, extend: (matchers: MatchersObject) => void): void {
  const prototype = chai.Assertion.prototype as unknown as Record<string, AnyFunction>;
  addCustomEqualityTesters([compareErrors]);
  for (const [alias, name] of Object.entries(ALIASES)) prototype[alias] ??= prototype[name]!;
  for (const name of ["toThrow", "toThrowError"]) {
    const original = prototype[name]!;
    prototype[name] = function (this: object, expected?: unknown): unknown {
      // An error stands for its message alone, and the empty string is in every message.
      const message = expected instanceof Error ? new RegExp(`^${escapeRegExp(expected.message)}$`) : expected;
      return original.call(this, message === "" ? undefined : message);
    };
  }
  extend({
    arrayOf: (actual: unknown, sample: unknown) => ({
      pass:
        Array.isArray(actual) && actual.every((element) => expect.arrayContaining([sample]).asymmetricMatch([element])),
      message: () => "expected every element to match",
    }),
  });
}
