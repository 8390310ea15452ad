// Where Jest's `expect` judges differently from Vitest's.
import type { Tester } from "@vitest/expect";
import { throwByMessage } from "../../shared/expect/errors-by-message.ts";
import type { ExpectAdapter } from "../../shared/expect/types.ts";

const ALIASES = {
  lastCalledWith: "toHaveBeenLastCalledWith",
  nthCalledWith: "toHaveBeenNthCalledWith",
  lastReturnedWith: "toHaveLastReturnedWith",
  nthReturnedWith: "toHaveNthReturnedWith",
};

/** Jest leaves the class and the other properties of errors out of a comparison. */
const compareErrors: Tester = (a, b) =>
  a instanceof Error && b instanceof Error ? a.name === b.name && a.message === b.message : undefined;

export const adaptToJest: ExpectAdapter = ({ expect, matchers, extend, addEqualityTesters }) => {
  addEqualityTesters([compareErrors]);
  for (const [alias, name] of Object.entries(ALIASES)) matchers[alias] ??= matchers[name]!;
  throwByMessage(matchers, true);
  extend({
    arrayOf: (actual: unknown, sample: unknown) => ({
      pass:
        Array.isArray(actual) && actual.every((element) => expect.arrayContaining([sample]).asymmetricMatch([element])),
      message: () => "expected every element to match",
    }),
  });
};
