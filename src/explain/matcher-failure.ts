// Explains a failed matcher of any `expect` from what it was given, at the moment when it failed.
import { isObject, peek } from "../system/values.ts";
import { showAgainstPattern } from "./compare.ts";
import { type Cause, type Section, textSection } from "./failure.ts";
import type { Findings } from "./findings.ts";
import { explainMissingText, showFoundText, showItems, showNearestElement } from "./missing.ts";
import { explainCalls, listCalls } from "./spy-calls.ts";
import { describeThrown } from "./thrown.ts";
import { printBlock } from "./print.ts";

export interface FailedMatcher {
  name: string;
  actual: any;
  args: any[];
  isNegated: boolean;
  /** For `toThrow`: holds one value if there was a throw. */
  thrown?: unknown[];
}

type Explainer = (actual: any, ...args: any[]) => Section[];

const callsOf = (spy: any): unknown[][] => spy.mock.calls;

const lacksElement =
  (operator: string): Explainer =>
  (actual, item) => {
    if (typeof actual === "string") return explainMissingText(actual, item);
    // Any other iterable may be used up.
    if (typeof (actual.length ?? actual.size) !== "number") return [];
    const elements = Array.from(actual);
    const nearest = showNearestElement(elements, item, operator);
    if (nearest.length > 0) return nearest;
    return [
      showItems(actual, elements.length),
      ...(isObject(item) ? [textSection(printBlock(item, 8), "wanted")] : []),
    ];
  };

function lacksFields(actual: unknown, fields: unknown): Section[] {
  return [{ ...showAgainstPattern(actual, "includes", fields, { isSubset: true }), names: ["actual", "expected"] }];
}

const calledWith: Explainer = (spy, ...args) => explainCalls(callsOf(spy), args);
const lastCalledWith: Explainer = (spy, ...args) => explainCalls(callsOf(spy), args, callsOf(spy).length - 1);
const nthCalledWith: Explainer = (spy, position, ...args) => explainCalls(callsOf(spy), args, position - 1);
const calledTimes: Explainer = (spy) => listCalls(callsOf(spy));

const EXPLAINERS: Record<string, Explainer> = {
  toContain: lacksElement("==="),
  toContainEqual: lacksElement("equals"),
  toMatch: (actual, pattern) => explainMissingText(actual, pattern),
  toMatchObject: lacksFields,
  toHaveLength: (actual) => [showItems(actual, actual.length ?? actual.size)],
  toHaveBeenCalledWith: calledWith,
  toBeCalledWith: calledWith,
  toHaveBeenCalledExactlyOnceWith: calledWith,
  toHaveBeenLastCalledWith: lastCalledWith,
  lastCalledWith,
  toHaveBeenNthCalledWith: nthCalledWith,
  nthCalledWith,
  toHaveBeenCalledTimes: calledTimes,
  toBeCalledTimes: calledTimes,
  toHaveBeenCalledOnce: calledTimes,
};

const NEGATED_EXPLAINERS: Record<string, Explainer> = { toContain: showFoundText, toMatch: showFoundText };

export const THROW_MATCHERS = ["toThrow", "toThrowError"];

/** The matchers to watch. Those with no explainer put both sides on their error. */
export const EXPLAINED_MATCHERS = [
  ...Object.keys(EXPLAINERS),
  ...THROW_MATCHERS,
  ..."toBe toEqual toStrictEqual toHaveProperty toHaveReturnedWith toHaveLastReturnedWith".split(" "),
];

/** A stand-in for a function, which notes what that throws. */
export const notingThrows = (subject: Function, thrown: unknown[]): Function =>
  new Proxy(subject, {
    apply(target, receiver, args): unknown {
      try {
        return Reflect.apply(target, receiver, args);
      } catch (error) {
        thrown.push(error);
        throw error;
      }
    },
  });

function explainThrow({ args: [wanted], isNegated }: FailedMatcher, thrown: unknown): Findings {
  const causes: Cause[] = [{ label: "what was thrown", failure: describeThrown(thrown) }];
  const message = peek(thrown, "message");
  const isAboutText = !isNegated && typeof message === "string" && !isObject(wanted) && wanted !== undefined;
  const sections = isAboutText ? explainMissingText(message, wanted).filter(({ type }) => type !== "text") : [];
  return { sections, causes };
}

export function explainMatcher(matcher: FailedMatcher): Findings {
  const { name, actual, args, isNegated, thrown = [] } = matcher;
  try {
    if (thrown.length > 0) return explainThrow(matcher, thrown[0]);
    return { sections: (isNegated ? NEGATED_EXPLAINERS : EXPLAINERS)[name]?.(actual, ...args) ?? [] };
  } catch {
    // The matcher was given the wrong kind of value, which its own message says.
    return { sections: [] };
  }
}
