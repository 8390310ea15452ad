// The exit status is computed here, once, and every reporter is told it.
import { plainFailure } from "../explain/failure.ts";
import type { Counts, FileResult, NamedFailure, RunFinished, TestResult } from "./events.ts";

export const ExitCode = { passed: 0, failed: 1, usage: 2, interrupted: 130 } as const;

const EXIT_CODES: Record<RunFinished["outcome"], number> = { ...ExitCode, "no-tests": ExitCode.usage };

export const hasFailed = ({ tests, errors }: FileResult): boolean =>
  errors.length > 0 || tests.some(({ status }) => status === "failed");

export const isFlaky = ({ status, retries }: TestResult): boolean => status === "passed" && retries.length > 0;

/** Gives the file an error for each test that only passed on retry, unless it has those already. */
export function forbidFlaky({ tests, errors }: FileResult): void {
  if (errors.some(({ failure }) => failure.origin === "flaky")) return;
  for (const { names, location, retries } of tests.filter(isFlaky)) {
    const text = `The test only passed on attempt ${retries.length + 1}, and --fail-on-flaky allows no such test.`;
    const causes = retries[0]!.slice(0, 1).map((failure) => ({ label: "its first attempt", failure }));
    errors.push({
      names: [...names, "retry"],
      failure: { ...plainFailure("usage", "Flaky test", text, location), origin: "flaky", causes },
    });
  }
}

export class Tally {
  readonly counts: Counts = {
    passed: 0,
    failed: 0,
    skipped: 0,
    todo: 0,
    flaky: 0,
    errors: 0,
    files: 0,
    failedFiles: 0,
  };

  add(result: FileResult): void {
    const { counts } = this;
    for (const test of result.tests) {
      counts[test.status]++;
      if (isFlaky(test)) counts.flaky++;
    }
    if (result.reused) counts.reused = (counts.reused ?? 0) + result.tests.length;
    counts.errors += result.errors.length;
    if (result.tests.length + result.errors.length > 0) counts.files++;
    if (hasFailed(result)) counts.failedFiles++;
  }

  get failures(): number {
    return this.counts.failed + this.counts.errors;
  }

  conclude(run: {
    errors: NamedFailure[];
    unfinishedFiles: string[];
    durationMs: number;
    isInterrupted: boolean;
    allowsNoTests: boolean;
  }): RunFinished {
    const { errors, unfinishedFiles, durationMs } = run;
    const counts = { ...this.counts, errors: this.counts.errors + errors.length };
    const hasFailures = counts.failed + counts.errors + unfinishedFiles.length > 0;
    const isEmpty = counts.files === 0 && !run.allowsNoTests;
    const outcome = run.isInterrupted ? "interrupted" : hasFailures ? "failed" : isEmpty ? "no-tests" : "passed";
    return {
      type: "run-finished",
      exitCode: EXIT_CODES[outcome],
      outcome,
      counts,
      errors,
      unfinishedFiles,
      durationMs,
    };
  }
}
