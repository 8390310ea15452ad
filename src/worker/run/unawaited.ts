// Asynchronous assertions that a test has started, and that nothing has awaited yet.
import { plainFailure } from "../../explain/failure.ts";
import { codeFrame, framesOf, locate } from "../../explain/stack.ts";
import { noop } from "../../system/values.ts";
import type { Attempt } from "./attempt.ts";

export interface Unawaited {
  /** Its stack leads to the assertion. */
  error: Error;
  /** If given, the test waits for it. Otherwise, leaving the assertion behind fails the test. */
  outcome?: Promise<unknown>;
}

const debts = new WeakMap<Attempt, Set<Unawaited>>();

/** Returns what to call once the assertion is awaited. */
export function oweAwait(attempt: Attempt, assertion: Unawaited): () => void {
  const open = debts.get(attempt) ?? new Set();
  debts.set(attempt, open.add(assertion));
  return () => void open.delete(assertion);
}

export const hasUnawaited = (attempt: Attempt): boolean => Boolean(debts.get(attempt)?.size);

/** A failed outcome is not reported here, as it arrives as an unhandled rejection. */
export async function awaitOutcomes(attempt: Attempt, timeout: number): Promise<void> {
  const open = debts.get(attempt)!;
  for (const assertion of open) {
    const { outcome, error } = assertion;
    if (!outcome || attempt.hasFailed) continue;
    open.delete(assertion);
    const run = (): Promise<void> => outcome.then(noop, noop);
    await attempt.runStep({ label: "An assertion that nobody awaited", timeout, trace: error, run });
  }
}

export function reportUnawaited(attempt: Attempt): void {
  for (const { error, outcome } of debts.get(attempt)!) {
    if (outcome) continue;
    const location = locate(framesOf(error));
    const text = "This assertion is asynchronous, and nobody awaited it. Put await before it.";
    const failure = plainFailure("assertion", "Not awaited", text, location);
    if (location) failure.sections.push(...codeFrame(location, 0));
    attempt.record(() => ({ ...failure, origin: "unawaited-assertion" }));
  }
}
