// Asynchronous assertions that a test has started, and that nothing has awaited yet.
import { plainFailure } from "../../explain/failure.ts";
import { codeFrame, framesOf, locate } from "../../explain/stack.ts";
import { clearTimeout, now, setTimeout } from "../../system/clock.ts";
import { noop } from "../../system/values.ts";
import { untracked } from "../observe/resources.ts";
import type { Attempt } from "./attempt.ts";

export interface Unawaited {
  /** Its stack leads to the assertion. */
  error: Error;
  /** If given, the test waits for it. Otherwise, leaving the assertion behind fails the test. */
  outcome?: Promise<unknown>;
  /** If given, the test waits no longer than this many milliseconds, and does not fail for that. */
  patience?: number;
}

const debts = new WeakMap<Attempt, Set<Unawaited>>();

/** Returns what to call once the assertion is awaited. */
export function oweAwait(attempt: Attempt, assertion: Unawaited): () => void {
  const open = debts.get(attempt) ?? new Set();
  debts.set(attempt, open.add(assertion));
  return () => void open.delete(assertion);
}

export const hasUnawaited = (attempt: Attempt): boolean => Boolean(debts.get(attempt)?.size);

const settledBy = (outcome: Promise<unknown>, deadline: number): Promise<void> =>
  new Promise((resolve) => {
    const timer = untracked(() => setTimeout(resolve, Math.max(0, deadline - now())));
    const finish = (): void => (clearTimeout(timer), resolve());
    outcome.then(finish, finish);
  });

/** A failed outcome is not reported here, as it arrives as an unhandled rejection. */
export async function awaitOutcomes(attempt: Attempt, timeout: number): Promise<void> {
  const [open, started] = [debts.get(attempt)!, now()];
  for (const assertion of open) {
    const { outcome, error, patience } = assertion;
    if (!outcome || attempt.hasFailed) continue;
    open.delete(assertion);
    const run = (): Promise<void> =>
      patience === undefined
        ? outcome.then(noop, noop)
        : settledBy(outcome, started + Math.min(patience, timeout / 2 || patience));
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
