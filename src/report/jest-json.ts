// The results in the form of Jest's `--json`, which Vitest writes too, for a pipeline that reads those.
import path from "node:path";
import type { Layout } from "../explain/layout.ts";
import type { FileResult, Reporter, RunFinished } from "../runner/events.ts";
import { hasFailed } from "../runner/verdict.ts";
import { type Case, Results, failuresOf } from "./cases.ts";
import { renderFailures } from "./failure-report.ts";
import type { Sink } from "./sink.ts";

export function createJestJsonReporter(sink: Sink, layout: Layout): Reporter {
  const results = new Results();
  let [root, startTime] = ["", 0];
  const messagesOf = (each: Case): string[] => failuresOf(each).map((one) => renderFailures([one], layout).join("\n"));

  function fileOf(result: FileResult): object {
    const cases = results.casesOf(result);
    const started = startTime + Math.round(result.execution?.startMs ?? 0);
    return {
      name: path.resolve(root, result.file),
      status: hasFailed(result) ? "failed" : "passed",
      reused: result.reused,
      message: cases.flatMap((each) => (each.status === "failed" ? messagesOf(each) : [])).join("\n"),
      startTime: started,
      endTime: started + Math.round(result.durationMs),
      assertionResults: cases
        .filter(({ isTest }) => isTest)
        .map((each) => ({
          ancestorTitles: each.names.slice(0, -1),
          title: each.names.at(-1),
          fullName: each.names.join(" "),
          status: each.status === "skipped" ? "pending" : each.status,
          duration: Math.round(each.durationMs),
          failureMessages: each.status === "failed" ? messagesOf(each) : [],
          location: each.location ? { line: each.location.line, column: each.location.column } : null,
        })),
    };
  }

  function* document({ counts, exitCode, outcome }: RunFinished): Generator<string> {
    const totals = {
      success: exitCode === 0,
      wasInterrupted: outcome === "interrupted",
      startTime,
      numTotalTests: counts.passed + counts.failed + counts.skipped + counts.todo,
      numPassedTests: counts.passed,
      numFailedTests: counts.failed,
      numPendingTests: counts.skipped,
      numTodoTests: counts.todo,
      numTotalTestSuites: counts.files,
      numPassedTestSuites: counts.files - counts.failedFiles,
      numFailedTestSuites: counts.failedFiles,
      numPendingTestSuites: 0,
    };
    yield `${JSON.stringify(totals).slice(0, -1)},"testResults":[`;
    for (const [index, result] of results.files.entries())
      yield (index > 0 ? "," : "") + JSON.stringify(fileOf(result));
    yield "]}\n";
  }

  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started") [root, startTime] = [event.root, Date.parse(event.startedAt)];
      if (event.type === "run-finished") sink.write(document(event));
    },
  };
}
