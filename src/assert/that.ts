// Assertions that take a pattern.
import type { AssertionError } from "../explain/assertion-error.ts";
import { type Section, textSection } from "../explain/failure.ts";
import { printBlock } from "../explain/print.ts";
import { summarize } from "../explain/thrown.ts";
import { captureTrace } from "../system/call-site.ts";
import { type AnyFunction, type MaybePromise, andThen, isThenable, noop } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { type Message, TRACE_DEPTH, explainAt, failureWith, recordCheck } from "./assertions.ts";
import { requireUse } from "./dropped.ts";
import type { Expansion } from "./expansion.ts";
import { rememberMismatch } from "./last-comparison.ts";
import { type Behaviour, type Verdict, requireSync, shown } from "./matchers/matcher.ts";
import { behaviourOf } from "./matchers/pattern.ts";
import type { CanGuard, Guarded, Narrowed, ResultFor, Suits } from "./matchers/types.ts";
import { failedOutcome, requireTwo } from "./misuse.ts";
import { registerAssertion } from "./rewrite-runtime.ts";

const MAX_MISMATCHES = 8;

function faultsOf(subject: string, verdict: Verdict): string[] {
  const lines = verdict.slice(0, MAX_MISMATCHES).map(({ path, value, reason }) => {
    const place =
      subject === "the value" && /^[.[]/.test(path)
        ? path.replace(/^\./, "").replace(/^\[/, "element [")
        : subject + path;
    return typeof value === "function" || value instanceof Promise
      ? `${place} ${reason()}`
      : `${place} is ${shown(value)}, which ${reason()}`;
  });
  return verdict.length > MAX_MISMATCHES
    ? [...lines, `… ${counted(verdict.length - MAX_MISMATCHES, "more mismatch", "more mismatches")}`]
    : lines;
}

function explainMismatch(subject: string, value: unknown, behaviour: Behaviour, verdict: Verdict): Section[] {
  const isWholeShown = verdict.some(({ path }) => !/^[.[]/.test(path));
  const details = verdict.find((each) => each.details)?.details?.() ?? [];
  const faulty = verdict[0]!.value;
  const isCutShort = details.length === 0 && typeof faulty === "object" && shown(faulty).includes("…");
  return [
    textSection(`${subject} ${behaviour.describe(false)}`, "expected"),
    textSection(faultsOf(subject, verdict).join("\n"), "but"),
    ...details,
    ...(isWholeShown && !isCutShort ? [] : [textSection(printBlock(isCutShort ? faulty : value, 10), "with value")]),
  ];
}

type Conclude = (value: unknown, error: AssertionError | undefined) => unknown;

function judge(
  conclude: Conclude,
  expand: (() => Expansion) | undefined,
  value: unknown,
  pattern: unknown,
  message?: Message,
): MaybePromise<unknown> {
  const behaviour = behaviourOf(pattern);
  const result = behaviour.test(value, undefined);
  if (!(result instanceof Promise) && result.length === 0) return conclude(value, undefined);
  // By the time an async matcher fails, the caller has left the stack.
  const trace = captureTrace(TRACE_DEPTH);
  return andThen(result, (verdict) => {
    // Handing back a promise that was meant to reject would reject the assertion too.
    if (verdict.length === 0) return conclude(isThenable(value) ? value.then(undefined, noop) : value, undefined);
    const explain = (subject: string): Section[] => explainMismatch(subject, value, behaviour, verdict);
    const atSource = explainAt(trace, "", expand ? [] : explain("the value"));
    const summary = summarize(faultsOf("the value", verdict)[0]!);
    return conclude(value, failureWith({ ...atSource, ...expand?.().explainCall(explain), summary }, message));
  });
}

function patternAssertion(name: string, conclude: Conclude): AnyFunction {
  const withSite = (expand: (() => Expansion) | undefined, ...args: unknown[]): unknown => {
    requireTwo(name, args.length, "a pattern");
    return judge(conclude, expand, args[0], args[1], args[2] as Message | undefined);
  };
  const assertion = (...args: unknown[]): unknown => withSite(undefined, ...args);
  registerAssertion(assertion, withSite);
  return assertion;
}

export type Verified<T> = { ok: true; value: T } | { ok: false; error: AssertionError };

/** Throws unless the value matches, and returns it, narrowed. */
export const assertThat: <T, const P>(
  value: T,
  pattern: P & Suits<T, P>,
  message?: Message,
) => ResultFor<P, Narrowed<T, P>> = patternAssertion("assertThat", (value, error) => {
  if (error) throw error;
  return value;
});

/** Like `assertThat`, but the test goes on and fails at its end. */
export const checkThat: <T, const P>(value: T, pattern: P & Suits<T, P>, message?: Message) => ResultFor<P, boolean> =
  patternAssertion("checkThat", (_, error) => !error || recordCheck(() => error));

/** Returns the outcome and fails nothing. */
export const verifyThat: <T, const P>(
  value: T,
  pattern: P & Suits<T, P>,
  message?: Message,
) => ResultFor<P, Verified<Narrowed<T, P>>> = patternAssertion("verifyThat", (value, error) =>
  error ? failedOutcome(error) : { ok: true, value },
);

requireUse(verifyThat, "verifyThat only returns an outcome, and nothing takes it. Use assertThat or checkThat.");

/** A type guard. Inside an assertion, it explains the mismatch. */
export function matches<T, const P>(value: T, pattern: P & Suits<T, P> & CanGuard<T, P>): value is T & Guarded<T, P>;
export function matches<T, const P>(value: T, pattern: P & Suits<T, P>): boolean;
export function matches(value: unknown, pattern: unknown): boolean {
  requireTwo("matches", arguments.length, "a pattern");
  const behaviour = behaviourOf(pattern);
  const verdict = requireSync(behaviour.test(value, undefined), "matches");
  if (verdict.length > 0)
    rememberMismatch({
      left: value,
      right: pattern,
      explain: (subject) => explainMismatch(subject, value, behaviour, verdict),
    });
  return verdict.length === 0;
}

requireUse(matches, "matches only returns true or false, and nothing takes that. Use assertThat.");
