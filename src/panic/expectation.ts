// Decides whether a throw is the panic that somebody expected, and explains it when it is not.
import { type Explanation } from "../explain/assertion-error.ts";
import { textSection } from "../explain/failure.ts";
import { print, printBlock } from "../explain/print.ts";
import { classNameOf, printString } from "../explain/shape.ts";
import { describeThrown, isAssertionClass, isAssertionFailure } from "../explain/thrown.ts";
import { type Class, isObject, peek, toArray } from "../system/values.ts";
import { listed, withArticle } from "../system/words.ts";
import { isPanic, messageOfPayload, payloadOf } from "./hooks.ts";

/** The part of a matcher that expectations use. */
export interface PanicMatcher {
  readonly description: string;
  /** The classes that it asks for by name. */
  readonly classes: readonly unknown[];
  matchesPanic(payload: unknown, message: string): boolean;
}

type Requirement = true | Class | string | RegExp | PanicMatcher;

export type Expectation = Requirement | readonly Requirement[];

type Primitive<E> = E extends StringConstructor
  ? string
  : E extends NumberConstructor
    ? number
    : E extends BooleanConstructor
      ? boolean
      : never;
type PayloadOfOne<E> = [Primitive<E>] extends [never]
  ? E extends Class<infer Instance>
    ? Instance
    : unknown
  : Primitive<E>;

/** The type of a payload that meets an expectation. */
export type PayloadOf<E> = E extends readonly [infer First, ...infer Rest]
  ? PayloadOfOne<First> & PayloadOf<Rest>
  : PayloadOfOne<E>;

export const isPanicMatcher = (value: unknown): value is PanicMatcher =>
  typeof peek(value, "matchesPanic") === "function";

export function validateExpectation(expectation: unknown): asserts expectation is Expectation {
  const isValid = (each: unknown): boolean =>
    each === true ||
    typeof each === "string" ||
    each instanceof RegExp ||
    isPanicMatcher(each) ||
    (typeof each === "function" && isObject(each.prototype));
  if (toArray(expectation).every(isValid)) return;
  throw new TypeError(
    `A panic expectation is true, a class, a string, a RegExp, a matcher or an array of these, but got ${print(expectation)}.`,
  );
}

function meets(thrown: unknown, requirement: Requirement): boolean {
  const payload = payloadOf(thrown);
  if (requirement === true) return true;
  if (typeof requirement === "function")
    return (
      thrown instanceof requirement ||
      (payload !== null && payload !== undefined && Object(payload) instanceof requirement)
    );
  const message = messageOfPayload(payload);
  if (typeof requirement === "string") return message.includes(requirement);
  return requirement instanceof RegExp ? message.search(requirement) >= 0 : requirement.matchesPanic(payload, message);
}

const namesAssertionClass = (requirement: Requirement): boolean =>
  isPanicMatcher(requirement) ? requirement.classes.some(isAssertionClass) : isAssertionClass(requirement);

/** An assertion that failed on the way to a panic is a failure in its own right. */
export function isFailureOnTheWay(thrown: unknown, expectation: Expectation): boolean {
  return isAssertionFailure(payloadOf(thrown)) && !toArray<Requirement>(expectation).some(namesAssertionClass);
}

export function isExpected(thrown: unknown, expectation: Expectation | undefined): boolean {
  if (expectation === undefined || isFailureOnTheWay(thrown, expectation)) return false;
  try {
    return toArray<Requirement>(expectation).every((requirement) => meets(thrown, requirement));
  } catch {
    return false;
  }
}

function describeRequirement(requirement: Requirement): string[] {
  if (requirement === true) return [];
  if (typeof requirement === "function")
    return [`whose payload is ${withArticle(requirement.name || "instance of an unnamed class")}`];
  if (typeof requirement === "string") return [`whose message contains ${printString(requirement)}`];
  return [requirement instanceof RegExp ? `whose message matches ${requirement}` : `that ${requirement.description}`];
}

const describe = (expectation: Expectation): string =>
  `a panic ${listed(toArray<Requirement>(expectation).flatMap(describeRequirement))}`.trimEnd();

export function explainNoPanic(subject: string, expectation: Expectation, returned: unknown): Explanation {
  const summary = `${subject} did not panic`;
  return {
    title: summary,
    summary,
    sections: [textSection(describe(expectation), "expected"), textSection(printBlock(returned), "but it returned")],
  };
}

export function explainOtherPanic(subject: string, expectation: Expectation, thrown: unknown): Explanation {
  const payload = payloadOf(thrown);
  const type = isObject(payload) ? classNameOf(payload) : typeof payload;
  const isOtherType = toArray<Requirement>(expectation).some(
    (each) => typeof each === "function" && !isExpected(thrown, each),
  );
  const got = isOtherType
    ? `${withArticle(type)}: ${print(peek(payload, "message") ?? payload)}`
    : printString(messageOfPayload(payload));
  const title = `${subject} panicked with another ${isOtherType ? "type" : "message"}`;
  return {
    title,
    summary: `${title}: ${got}`,
    sections: [textSection(describe(expectation), "expected"), textSection(got, "but got")],
    causes: [{ label: isPanic(thrown) ? "the panic" : "the throw", failure: describeThrown(thrown) }],
  };
}
