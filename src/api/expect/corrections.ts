// Matchers of the library that pass a claim which is false.
import { type MatchersObject, chai, customMatchers } from "@vitest/expect";
import { type AnyFunction, peek } from "../../system/values.ts";
import { heed } from "./strictness.ts";
import { areEqual } from "./testers.ts";
import type { MatcherCall, Override } from "./types.ts";

interface Outcome {
  type: string;
  value: unknown;
}

const { util } = chai;

export const override: Override = (names, replacement) => {
  for (const name of names) {
    util.overwriteMethod(
      chai.Assertion.prototype,
      name,
      (original: AnyFunction) =>
        function (this: object, ...args: unknown[]) {
          const call: MatcherCall = {
            name,
            actual: util.flag(this, "object"),
            isNegated: Boolean(util.flag(this, "negate")),
            promise: util.flag(this, "promise"),
            proceed: (...given) => original.apply(this, given),
            subject: () => util.flag(this, "object"),
            show: (value) => util.inspect(value),
            equals: areEqual,
            judge: (holds, claim, sides): void => {
              if (Boolean(holds) !== call.isNegated) return;
              const text = [util.flag(this, "message"), `expected ${claim(call.isNegated ? "not to" : "to")}`];
              throw new chai.AssertionError(text.filter(Boolean).join(": "), {
                ...sides,
                showDiff: sides !== undefined,
              });
            },
          };
          return replacement(call, ...args);
        },
    );
  }
};

/** chai leaves the expected class and message unchecked if what was thrown is falsy. */
function checkThrown(call: MatcherCall, ...wanted: unknown[]): void {
  call.proceed(...wanted);
  const thrown = call.subject();
  if (call.isNegated || (thrown && (typeof thrown === "string" || peek(thrown, "message") !== undefined))) return;
  const text = typeof thrown === "object" && thrown ? call.show(thrown) : String(thrown);
  for (const each of wanted.slice(0, isMessage(wanted[0]) ? 1 : 2)) {
    if (each === undefined || each === null || (thrown && !isMessage(each))) continue;
    const holds = typeof each === "string" ? text.includes(each) : isMessage(each) && text.search(each) >= 0;
    call.judge(heed(holds), (to) => `the function ${to} throw ${call.show(each)}, but it threw ${call.show(thrown)}`);
  }
}

const isMessage = (value: unknown): value is string | RegExp => typeof value === "string" || value instanceof RegExp;

/** The library calls whatever it is given, and takes the TypeError of that call for the throw. */
function requireFunction({ name, actual, promise, proceed, show }: MatcherCall, ...args: unknown[]): unknown {
  if (!heed(Boolean(promise) || typeof actual === "function"))
    throw new TypeError(`${name}() needs a function, but got ${show(actual)}. Wrap the call: expect(() => …).`);
  return proceed(...args);
}

function requirePattern({ proceed, show }: MatcherCall, pattern: unknown): unknown {
  if (!heed(pattern !== undefined && peek(pattern, "toString") !== Object.prototype.toString))
    throw new TypeError(`toMatch() needs a string or a regular expression, but got ${show(pattern)}.`);
  return proceed(pattern);
}

function refuseNull({ actual, isNegated, proceed, judge }: MatcherCall, ...args: unknown[]): unknown {
  if (actual !== null) return proceed(...args);
  return isNegated ? undefined : judge(heed(false), (to) => `null ${to} be a number close to ${String(args[0])}`);
}

/** The library compares what a mock gave with no testers at all. */
function compareOutcomes(): void {
  const kinds = [
    { word: "Returned", verb: "return", list: "results", type: "return", aliases: ["toReturnWith"] },
    { word: "Resolved", verb: "resolve with", list: "settledResults", type: "fulfilled", aliases: [] },
  ];
  for (const { word, verb, list, type, aliases } of kinds) {
    const compare = (
      call: MatcherCall,
      which: string,
      pick: (all: Outcome[]) => Outcome[],
      expected: unknown,
    ): void => {
      const mock = call.actual as { getMockName(): string; mock: Record<string, Outcome[]> };
      if (peek(mock, "_isMockFunction") !== true)
        throw new TypeError(`${call.name}() needs a mock function or a spy, but got ${call.show(mock)}.`);
      const values = pick(mock.mock[list]!).flatMap((each) => (each.type === type ? [each.value] : []));
      call.judge(
        values.some((value) => areEqual(value, expected)),
        (to) =>
          `${which} of "${mock.getMockName()}" ${to} ${verb} a value equal to ${call.show(expected)}, and got ${call.show(values)}`,
        values.length === 1 ? { actual: values[0], expected } : undefined,
      );
    };
    override([`toHave${word}With`, ...aliases], (call, value) => compare(call, "a call", (all) => all, value));
    override([`toHaveLast${word}With`], (call, value) => compare(call, "the last call", (all) => all.slice(-1), value));
    override([`toHaveNth${word}With`], (call, position, value) =>
      compare(call, `call ${position}`, (all) => all.filter((_, index) => index === position - 1), value),
    );
  }
}

export function correctMatchers(): void {
  override(["throw", "throws", "Throw"], checkThrown);
  override(["toThrow", "toThrowError"], requireFunction);
  override(["toMatch"], requirePattern);
  override(["toBeCloseTo"], refuseNull);
  compareOutcomes();
}

export const extraMatchers: MatchersObject = {
  ...customMatchers,
  toBeOneOf(actual: unknown, choices: Iterable<unknown>) {
    const result = customMatchers.toBeOneOf!.call(this, actual, choices) as { pass: boolean; message(): string };
    return [...choices].length > 0
      ? result
      : { pass: heed(false), message: () => "expected one of an empty list of values" };
  },
};
