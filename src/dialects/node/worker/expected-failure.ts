// The option `expectFailure`: a flag, a label, what `assert.throws` takes, or `{ label, match }`.
import type * as Assert from "node:assert";
import { boot } from "../../../system/bundles.ts";
import type { NodeOptions } from "../../../worker/run/tree.ts";

function validatorOf(option: unknown): unknown {
  if (typeof option === "function" || option instanceof RegExp) return option;
  if (typeof option !== "object" || option === null) return undefined;
  const keys = Object.keys(option);
  if (keys.length === 0)
    throw new TypeError(
      "expectFailure is an object with no properties. Give it true, a label or what the error must match.",
    );
  return keys.every((key) => key === "label" || key === "match") ? Reflect.get(option, "match") : option;
}

export function readExpectedFailure(option: unknown): NodeOptions {
  if (option === undefined || option === false) return {};
  const validator = validatorOf(option);
  const isKnownFailure = (thrown: unknown): boolean => {
    if (validator === undefined) return true;
    const rethrow = (): never => {
      throw thrown;
    };
    try {
      boot.requireOwn<typeof Assert>("node:assert").throws(rethrow, validator as Assert.AssertPredicate);
      return true;
    } catch {
      return false;
    }
  };
  return { fails: true, isKnownFailure };
}
