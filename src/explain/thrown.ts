// Turns anything that can be thrown into a failure record.
import { isObject, peek } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { type Cause, type Failure, type Section, textSection } from "./failure.ts";
import { FINDINGS, findingsOf, messageOfError } from "./findings.ts";
import { withoutInternalNames } from "./internal-names.ts";
import { comparisonInError } from "./library-assertion.ts";
import { originOf } from "./origins.ts";
import { print, printBlock } from "./print.ts";
import { enumerableKeys, isError } from "./shape.ts";
import { codeFrame, framesOf, locate } from "./stack.ts";
import { shorten } from "./text.ts";

const MAX_CAUSE_DEPTH = 5;
const MAX_AGGREGATED = 10;
const MAX_PROPERTIES = 10;
const SHOWN_ELSEWHERE = new Set<PropertyKey>(["name", "message", "stack", "cause", "errors", "error", "suppressed"]);

const explanations = new WeakMap<object, () => Partial<Failure>>();

/** Records what is known about an error beside it, so that the error itself stays as its library made it. */
export function attachExplanation(error: object, explain: () => Partial<Failure>): void {
  explanations.set(error, explain);
}

const ASSERTION_CLASS = /^(?:\w*AssertionError|JestExtendError)$/;

export function isAssertionClass(candidate: unknown): boolean {
  for (let current = candidate; typeof current === "function"; current = Object.getPrototypeOf(current)) {
    if (ASSERTION_CLASS.test(current.name)) return true;
  }
  return false;
}

/** Recognises the failures of Inquest, node:assert, chai, `expect`, Jest, Sinon and their like. */
export function isAssertionFailure(thrown: unknown): boolean {
  if (!isObject(thrown)) return false;
  const name = peek(thrown, "name");
  if (name === "AssertionError" || name === "AssertError" || peek(thrown, "code") === "ERR_ASSERTION") return true;
  return peek(thrown, "matcherResult") !== undefined || isAssertionClass(peek(thrown, "constructor"));
}

export const summarize = (text: string): string => shorten(text.trimStart().split("\n", 1)[0]!, 200);

function errorName(error: object): string {
  const [name, className] = [peek(error, "name"), peek(peek(error, "constructor"), "name")];
  const isInherited = typeof name !== "string" || name === "Error" || name === "";
  return shorten(isInherited ? (typeof className === "string" && className) || "Error" : name, 80);
}

function propertiesOf(error: object): Section[] {
  const keys = enumerableKeys(error).filter((key) => !SHOWN_ELSEWHERE.has(key));
  const lines = keys.slice(0, MAX_PROPERTIES).map((key) => `${String(key)} = ${print(peek(error, key), 100)}`);
  if (keys.length > MAX_PROPERTIES) lines.push(`… ${counted(keys.length - MAX_PROPERTIES, "more", "more")}`);
  return lines.length > 0 ? [textSection(lines.join("\n"), "with properties")] : [];
}

function causesOf(error: object, ancestors: unknown[]): Cause[] {
  const related: [label: string, value: unknown][] = [];
  const errors = peek(error, "errors");
  if (Array.isArray(errors)) {
    related.push(
      ...errors
        .slice(0, MAX_AGGREGATED)
        .map((each, index): [string, unknown] => [`error ${index + 1} of ${errors.length}`, each]),
    );
  }
  if (peek(error, "name") === "SuppressedError")
    related.push(["while disposing", peek(error, "error")], ["which suppressed", peek(error, "suppressed")]);
  if ((peek(error, "cause") ?? undefined) !== undefined) related.push(["caused by", peek(error, "cause")]);
  const isAboutThrow = /^(?:throws|rejects|doesNotThrow|doesNotReject|ifError)$/.test(String(peek(error, "operator")));
  if (isAboutThrow && isError(peek(error, "actual"))) related.push(["what was thrown", peek(error, "actual")]);
  if (ancestors.length > MAX_CAUSE_DEPTH || (ancestors.length > 2 && related.length > 1)) related.length = 0;
  return related
    .filter(([, value]) => !ancestors.includes(value))
    .map(([label, value]) => ({ label, failure: describe(value, ancestors) }));
}

function describeError(error: object, ancestors: unknown[]): Failure {
  const known = explanations.get(error)?.();
  const stack = known?.stack ?? framesOf(error);
  const location = known?.location ?? locate(stack);
  const message = withoutInternalNames(messageOfError(error), location);
  const frame = location && !known?.sections ? codeFrame(location, ancestors.length > 0 ? 0 : 2) : [];
  const origin = originOf(error) ?? originOf(peek(peek(error, "matcherResult"), FINDINGS));
  const common = {
    ...(origin && { origin }),
    summary: summarize(message) || errorName(error),
    location,
    stack,
    causes: causesOf(error, [...ancestors, error]),
  };
  if (isAssertionFailure(error)) {
    const found = known?.sections ? undefined : findingsOf(error);
    const sections = [...frame, ...(found?.sections ?? [])];
    const causes = [...common.causes, ...(found?.causes ?? [])];
    return { kind: "assertion", title: "Assertion failed", ...common, sections, causes, ...known };
  }
  const compared = comparisonInError(error, message);
  const details = compared ? [compared] : propertiesOf(error);
  const sections = [...(message ? [textSection(message)] : []), ...frame, ...details];
  return { kind: "error", title: errorName(error), ...common, sections, ...known };
}

function describe(thrown: unknown, ancestors: unknown[]): Failure {
  try {
    const looksLikeError = typeof peek(thrown, "stack") === "string" && typeof peek(thrown, "message") === "string";
    if (isObject(thrown) && (isError(thrown) || looksLikeError || explanations.has(thrown)))
      return describeError(thrown, ancestors);
  } catch {
    // A hostile object: print it as any other value.
  }
  const sections = [textSection(printBlock(thrown))];
  return {
    kind: "error",
    title: "A value that is not an Error was thrown",
    summary: `thrown: ${print(thrown, 100)}`,
    sections,
    stack: [],
  };
}

export const describeThrown = (thrown: unknown): Failure => describe(thrown, []);
