// Assertions that could never fail, and what was meant by them.
import type { AssertionError } from "../explain/assertion-error.ts";
import type { DoubtKind } from "../explain/assertion-site.ts";
import { Matcher } from "./matchers/matcher.ts";

export const CANNOT_FAIL = "Assertion that cannot fail";

export const DOUBTS: Record<DoubtKind, (text: string) => string> = {
  promise: (text) => `${text} is a promise, which is truthy whatever it resolves to. Put await before it.`,
  function: () => "The condition is a function, which is truthy and is never called. Assert its body instead.",
  callback: (text) =>
    `The callback of ${text} returns a promise, which counts as true for every element. Await the results first, as in (await Promise.all(list.map(…))).every(Boolean).`,
};

/** Made on first use, which spares every `assert(object)` a lookup. */
let failedOutcomes: WeakMap<object, AssertionError> | undefined;

export function failedOutcome(error: AssertionError): { ok: false; error: AssertionError } {
  const outcome = { ok: false, error } as const;
  (failedOutcomes ??= new WeakMap()).set(outcome, error);
  return outcome;
}

/** The error of a failed `verifyThat`. A program's own results give nothing, however alike they look. */
export const errorOfOutcome = (value: unknown): AssertionError | undefined => failedOutcomes?.get(value as object);

/** Why a truthy condition proves nothing, if that is so. */
export function misuseOf(condition: unknown, message: unknown): string | undefined {
  if (Matcher.isOne(message))
    return "The second argument is a message, so this matcher is never applied. Use assertThat(value, matcher).";
  return Matcher.isOne(condition)
    ? "A matcher is truthy, and has no value to test here. Use assertThat(value, matcher)."
    : undefined;
}

export function requireTwo(name: string, count: number, second: string): void {
  if (count < 2)
    throw new TypeError(`${name} needs a value and ${second}, as in ${name}(total, 30). For a condition, use assert.`);
}
