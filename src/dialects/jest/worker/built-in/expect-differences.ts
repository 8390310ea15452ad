// Where Jest's `expect` judges differently from Vitest's.
import type { ExpectAdapter, MatcherCall } from "../../../../api/expect/types.ts";
import { toThrow } from "./throwing.ts";

const ALIASES = {
  lastCalledWith: "toHaveBeenLastCalledWith",
  nthCalledWith: "toHaveBeenNthCalledWith",
  lastReturnedWith: "toHaveLastReturnedWith",
  nthReturnedWith: "toHaveNthReturnedWith",
};

const isRecord = (value: unknown): boolean => typeof value === "object" && value !== null;
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isIterable = (value: any): boolean => typeof value?.[Symbol.iterator] === "function";

/** What Jest refuses, with `.not` as well, where Vitest would make something of it. */
const NEEDS: Record<string, [what: string, isMet: (actual: any, expected: any) => boolean]> = {
  toBeCloseTo: ["two numbers", (actual, expected) => typeof actual === "number" && typeof expected === "number"],
  toContain: [
    "an iterable, or two strings",
    (actual, item) => (typeof actual === "string" ? typeof item === "string" : isIterable(actual)),
  ],
  toContainEqual: ["an iterable", isIterable],
  toHaveLength: ["a value with a length, and a count", (actual, n) => typeof actual?.length === "number" && isCount(n)],
  toMatch: ["a string or a pattern", (_, pattern) => typeof pattern === "string" || pattern instanceof RegExp],
  toMatchObject: ["two objects", (actual, expected) => isRecord(actual) && isRecord(expected)],
  toHaveBeenCalledTimes: ["a count", (_, count) => isCount(count)],
  toHaveReturnedTimes: ["a count", (_, count) => isCount(count)],
  toHaveBeenNthCalledWith: ["a position from 1", (_, position) => isCount(position) && position > 0],
  toHaveNthReturnedWith: ["a position from 1", (_, position) => isCount(position) && position > 0],
};

function requireArguments({ name, actual, proceed, show }: MatcherCall, ...args: unknown[]): unknown {
  const [what, isMet] = NEEDS[name]!;
  if (isMet(actual, args[0])) return proceed(...args);
  throw new TypeError(`${name}() needs ${what}, but got ${show(actual)} and ${show(args[0])}.`);
}

export const adaptToJest: ExpectAdapter = (tools) => {
  const { expect, matchers, extend, addEqualityTesters, override, isStrict, equals } = tools;
  Object.assign(tools.rules, { countsMatcherCalls: true, countsHooks: true });
  addEqualityTesters([
    (a, b, testers) =>
      a instanceof Error && b instanceof Error
        ? a.message === b.message && (!isStrict(testers) || a.constructor === b.constructor)
        : undefined,
  ]);
  override(["toThrow", "toThrowError"], toThrow);
  override(Object.keys(NEEDS), requireArguments);
  for (const [alias, name] of Object.entries(ALIASES)) matchers[alias] ??= matchers[name]!;
  extend({
    arrayOf: (actual: unknown, sample: unknown) => ({
      pass: Array.isArray(actual) && actual.every((element) => equals(element, sample)),
      message: () => "expected every element to match",
    }),
  });

  const pattern = Object.getPrototypeOf(expect.objectContaining({}));
  const { asymmetricMatch } = pattern;
  pattern.asymmetricMatch = function (this: object, other: unknown, testers: unknown): boolean {
    return typeof other === "object" && !Array.isArray(other) && asymmetricMatch.call(this, other, testers);
  };
};
