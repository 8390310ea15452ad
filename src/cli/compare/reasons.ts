// Why a verdict differs on purpose, and the flag with which it would not.
import type { FailureOrigin } from "../../explain/failure.ts";
import type { Difference, InquestVerdict } from "./differences.ts";

interface Reason {
  why: string;
  /** Unset where only the project's own runner gives that verdict. */
  flag?: string;
}

const STRAY = { why: "Inquest fails the test whose code caused a stray error." };
const LATE = { why: "Inquest waits for what a test left running, and counts its errors." };
const BY_ORIGIN: Record<FailureOrigin, Reason | undefined> = {
  "uncaught-exception": STRAY,
  "unhandled-rejection": STRAY,
  "unawaited-assertion": LATE,
  "leftover-work": LATE,
  "after-done": { why: "Inquest counts what a test throws after it has called done()." },
  "each-hook": { why: "Inquest counts a failed hook against its test." },
  overrun: { why: "Inquest holds synchronous code to its time limit too.", flag: "a larger --timeout" },
  "process-exit": { why: "Inquest fails a test that calls process.exit(), even if it catches the error." },
  "stricter-expect": {
    why: "Inquest's expect compares what collections and buffers hold, and fails a claim about a missing value.",
  },
  generator: { why: "Inquest runs the body of a generator function." },
  "late-count": { why: "Inquest checks a count of assertions that a hook asks for after the test." },
  flaky: undefined,
  "forbidden-only": { why: "Inquest refuses .only in CI.", flag: "--allow-only" },
  "missing-package": undefined,
};

function reasonToFail({ failure, failedThrough }: InquestVerdict): Reason | undefined {
  if (failedThrough) return { why: `Inquest fails a test that cannot run because ${failedThrough} failed.` };
  const reason = failure?.origin && BY_ORIGIN[failure.origin];
  if (reason) return failure.isMissedByRunner ? { ...reason, flag: "--stray-errors warn" } : reason;
  if (failure?.kind === "timeout")
    return { why: "Inquest gives every test and hook a time limit.", flag: "a larger --timeout" };
  return undefined;
}

function reasonFor({ file, theirs, ours }: Difference, all: InquestVerdict[]): Reason | undefined {
  if (!ours) return undefined;
  const own = ours.status === "failed" ? reasonToFail(ours) : undefined;
  if (own || theirs === "passed" || theirs === "failed") return own;
  if (ours.status === "skipped") return { why: "Inquest reports as skipped a test that the runner leaves out." };
  const followsHook = all.some((each) => each.file === file && each.failure?.origin === "each-hook");
  return followsHook ? { why: "After a failed hook, Inquest goes on with the suite's other tests." } : undefined;
}

/** `all` are Inquest's verdicts. A difference that is not known to be deliberate gets no line. */
export function explainDifference(difference: Difference, all: InquestVerdict[]): string[] {
  const reason = reasonFor(difference, all);
  return reason ? [reason.why, `To remove the difference, use ${reason.flag ?? "--engine own"}.`] : [];
}
