// Folds the rounds of `--repeat` into one result for each file.
import type { FileResult, NamedFailure, Repeats, TestResult } from "./events.ts";

/** A test that fails with another value each time keeps this many of them. */
const MAX_FAILURES = 3;

/** Tests of one name are told apart by their order. */
function byIdentity(tests: TestResult[]): Map<string, TestResult> {
  const found = new Map<string, TestResult>();
  const twins = new Map<string, number>();
  for (const test of tests) {
    const name = JSON.stringify(test.names);
    twins.set(name, (twins.get(name) ?? 0) + 1);
    found.set(name + twins.get(name), test);
  }
  return found;
}

/** The round that says most about a test is the one that is reported. */
const weightOf = ({ status, failures, retries }: TestResult): number =>
  status === "failed" ? 3 + Math.sign(failures.length) : status === "passed" ? 1 + Math.sign(retries.length) : 0;

function foldTest(earlier: TestResult | undefined, test: TestResult): TestResult {
  if (weightOf(test) === 0) return earlier ?? test;
  const { runs, failed }: Repeats = earlier?.repeats ?? { runs: 0, failed: 0 };
  const repeats = { runs: runs + 1, failed: failed + Number(test.status === "failed") };
  if (!earlier || weightOf(test) > weightOf(earlier)) return { ...test, repeats };
  const others = test.failures.filter(({ summary }) => !earlier.failures.some((each) => each.summary === summary));
  const room = Math.max(0, MAX_FAILURES - earlier.failures.length);
  return { ...earlier, failures: [...earlier.failures, ...others.slice(0, room)], repeats };
}

function foldErrors(earlier: NamedFailure[], errors: NamedFailure[], runs: number): NamedFailure[] {
  const placeOf = ({ names }: NamedFailure): string => JSON.stringify(names);
  const [known, again] = [new Set(earlier.map(placeOf)), new Set(errors.map(placeOf))];
  return [...earlier, ...errors.filter((error) => !known.has(placeOf(error)))].map((error) => ({
    ...error,
    repeats: { runs, failed: (error.repeats?.failed ?? 0) + Number(again.has(placeOf(error))) },
  }));
}

/** `round` counts from 1, and `earlier` holds those before it. */
export function foldRound(earlier: FileResult | undefined, result: FileResult, round: number): FileResult {
  const tests = byIdentity(earlier?.tests ?? []);
  for (const [identity, test] of byIdentity(result.tests)) tests.set(identity, foldTest(tests.get(identity), test));
  const errors = foldErrors(earlier?.errors ?? [], result.errors, round);
  if (!earlier) return { ...result, tests: [...tests.values()], errors };
  return {
    ...earlier,
    tests: [...tests.values()],
    errors,
    durationMs: earlier.durationMs + result.durationMs,
    leaks: earlier.leaks.length > 0 ? earlier.leaks : result.leaks,
    output: errors.length > earlier.errors.length ? result.output : earlier.output,
  };
}
