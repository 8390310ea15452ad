// Holds a test to `expect.assertions` and `expect.hasAssertions`.
import { type FailureOrigin, textSection } from "../../explain/failure.ts";
import { codeFrame, framesOf, locate } from "../../explain/stack.ts";
import type { Trace } from "../../system/call-site.ts";
import { counted } from "../../system/words.ts";
import type { Attempt } from "../../worker/run/attempt.ts";
import { compatOf } from "../conventions.ts";
import { untilJestCounts } from "./count-delay.ts";
import type { AssertionCount, WantedCount } from "./types.ts";

interface Ledger extends AssertionCount {
  /** One exact number and one demand for some can stand side by side. */
  exact?: WantedCount;
  some?: WantedCount;
  isPastBody?: boolean;
  isDueAtEnd?: boolean;
}

const createLedger = (): Ledger => ({ made: 0 });

export const countOf = (attempt: Attempt): Ledger => attempt.state(createLedger);

function verify(attempt: Attempt, count: WantedCount["count"], trace: Trace, origin?: FailureOrigin): void {
  const { made } = countOf(attempt);
  if (count === "some" ? made > 0 : made === count) return;
  const summary = `expected ${count === "some" ? "at least one assertion" : counted(count, "assertion")}, but the test made ${made}`;
  const location = locate(framesOf(trace));
  const sections = [...(location ? codeFrame(location, 0) : []), textSection(summary, "with message")];
  attempt.record(() => ({
    kind: "assertion",
    origin,
    title: "Assertion failed",
    summary,
    location,
    sections,
    stack: [],
  }));
}

function settle(attempt: Attempt, isAfterHooks: boolean): void {
  const builder = countOf(attempt);
  for (const kind of ["exact", "some"] as const) {
    const wanted = builder[kind];
    if (!wanted || (wanted.includesHooks && !isAfterHooks)) continue;
    builder[kind] = undefined;
    verify(attempt, wanted.count, wanted.error, isAfterHooks && !wanted.includesHooks ? "late-count" : undefined);
  }
}

export function wantCount(attempt: Attempt, wanted: WantedCount): void {
  const builder = countOf(attempt);
  builder[wanted.count === "some" ? "some" : "exact"] = wanted;
  if (builder.isDueAtEnd || !(wanted.includesHooks || builder.isPastBody)) return;
  builder.isDueAtEnd = true;
  attempt.finishers.unshift(async () => {
    if (wanted.includesHooks) await untilJestCounts(attempt);
    if (!attempt.hasFailed && !attempt.skipped) settle(attempt, true);
  });
}

export function verifyCountOfBody(attempt: Attempt): void {
  const builder = countOf(attempt);
  builder.isPastBody = true;
  if (compatOf().requiresAssertions && !builder.some) verify(attempt, "some", attempt.test!.trace);
  settle(attempt, false);
}
