import { type Explanation, AssertionError, assertionError } from "../explain/assertion-error.ts";
import { showDifference } from "../explain/compare.ts";
import { isEqual } from "../explain/equality.ts";
import { type Section, textSection } from "../explain/failure.ts";
import { print } from "../explain/print.ts";
import { codeFrame, framesOf, locate } from "../explain/stack.ts";
import { boundText } from "../explain/text.ts";
import { summarize } from "../explain/thrown.ts";
import {
  type Expectation,
  type PayloadOf,
  explainNoPanic,
  explainOtherPanic,
  isExpected,
  isFailureOnTheWay,
  validateExpectation,
} from "../panic/expectation.ts";
import { payloadOf } from "../panic/hooks.ts";
import { type ByReturn, requireFunction, settle } from "../panic/panic.ts";
import { currentScope } from "../panic/scope.ts";
import { type Trace, captureTrace } from "../system/call-site.ts";
import { messageOf } from "../system/values.ts";
import { requireUse } from "./dropped.ts";
import type { Expansion } from "./expansion.ts";
import { rememberMismatch } from "./last-comparison.ts";
import { CANNOT_FAIL, errorOfOutcome, misuseOf, requireTwo } from "./misuse.ts";
import { registerAssertion } from "./rewrite-runtime.ts";

export const TRACE_DEPTH = 20;

/** A function is called only on failure. */
export type Message = string | (() => string);

function textOf(message: Message): string {
  try {
    const value: unknown = typeof message === "function" ? message() : message;
    return typeof value === "string" ? value : value instanceof Error ? value.message : print(value);
  } catch (error) {
    return `(the message function threw: ${messageOf(error)})`;
  }
}

/** Where nothing was rewritten, the source line stands in for the expression. */
export function explainAt(trace: Trace, summary: string, sections: Section[]): Explanation {
  const stack = framesOf(trace);
  const location = locate(stack);
  return { summary, location, stack, sections: [...(location ? codeFrame(location, 0) : []), ...sections] };
}

export function failureWith(explanation: Explanation, message: Message | undefined): AssertionError {
  if (message === undefined) return assertionError(explanation);
  const text = textOf(message);
  const sections = [...explanation.sections, textSection(boundText(text), "with message")];
  return assertionError({
    ...explanation,
    summary: summarize(`${text.split("\n")[0]}: ${explanation.summary}`),
    sections,
  });
}

function conditionFailure(
  expand: (() => Expansion) | undefined,
  condition: unknown,
  message: Message | undefined,
): AssertionError {
  const doubt = expand?.().explainDoubt();
  if (doubt) return assertionError(doubt);
  if (condition) {
    const misuse = misuseOf(condition, message);
    if (!misuse) return errorOfOutcome(condition)!;
    const explanation = explainAt(captureTrace(TRACE_DEPTH), misuse, [textSection(misuse, "but")]);
    return assertionError({ ...explanation, title: CANNOT_FAIL });
  }
  const value = condition === false ? [] : [textSection(print(condition), "with value")];
  return failureWith(
    expand?.().explainCondition() ?? explainAt(captureTrace(TRACE_DEPTH), "the condition is falsy", value),
    message,
  );
}

/** Whether a condition is truthy, and not merely by being a matcher or a failed outcome. */
function holds(condition: unknown, message: unknown): boolean {
  if (typeof condition !== "object" && typeof message !== "object") return Boolean(condition);
  return Boolean(condition) && !misuseOf(condition, message) && !errorOfOutcome(condition);
}

/** Records a failure on the owning test and goes on, or throws it when there is no test. */
export function recordCheck(makeError: () => AssertionError): false {
  const { owner } = currentScope();
  if (!owner?.recordCheck) throw makeError();
  owner.recordCheck(makeError);
  return false;
}

/** Throws unless the condition is truthy, and shows the values behind it. */
export function assert(condition: unknown, message?: Message): asserts condition {
  if (!holds(condition, message)) throw conditionFailure(undefined, condition, message);
}

/** Like `assert`, but the test goes on and fails at its end. */
export function check(condition: unknown, message?: Message): boolean {
  return holds(condition, message) || recordCheck(() => conditionFailure(undefined, condition, message));
}

/** An `assert` that does nothing under `NODE_ENV=production`. */
export function debugAssert(condition: unknown, message?: Message): asserts condition {
  if (process.env.NODE_ENV !== "production") assert(condition, message);
}

registerAssertion(check, (expand, condition, message) =>
  recordCheck(() => conditionFailure(expand, condition, message)),
);
for (const assertion of [assert, debugAssert]) {
  registerAssertion(assertion, (expand, condition, message) => {
    if (assertion === assert || process.env.NODE_ENV !== "production")
      throw conditionFailure(expand, condition, message);
  });
}

export function fail(message?: Message): never {
  throw failureWith(explainAt(captureTrace(TRACE_DEPTH), "fail() was called", []), message);
}

/** Structural equality. Inside an assertion, it shows a diff. */
export function equal(left: unknown, right: unknown): boolean {
  requireTwo("equal", arguments.length, "another to compare it with");
  if (isEqual(left, right)) return true;
  rememberMismatch({ left, right, explain: () => [showDifference(left, "equals", right)] });
  return false;
}

requireUse(equal, "equal only returns true or false, and nothing takes that. Write assert(equal(…)).");

/** Asserts that `fn` panics as expected, and returns the payload. */
export function assertPanics<R, const E extends Expectation = true>(
  fn: () => R,
  expectation?: E,
): ByReturn<R, PayloadOf<E>, Promise<PayloadOf<E>>>;
export function assertPanics(fn: () => unknown, expectation: Expectation = true): unknown {
  requireFunction(fn, "assertPanics");
  validateExpectation(expectation);
  const trace = captureTrace(TRACE_DEPTH);
  const failWith = (explanation: Explanation): never => {
    throw assertionError({ ...explanation, ...explainAt(trace, explanation.summary, explanation.sections) });
  };
  return settle(
    fn,
    (returned) => failWith(explainNoPanic("The function", expectation, returned)),
    (thrown) => {
      if (isFailureOnTheWay(thrown, expectation)) throw thrown;
      return isExpected(thrown, expectation)
        ? payloadOf(thrown)
        : failWith(explainOtherPanic("The function", expectation, thrown));
    },
  );
}
