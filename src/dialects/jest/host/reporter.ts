// Reports to Inquest from inside the project's own Jest.
import type { Failure } from "../../../explain/failure.ts";
import { stripColor } from "../../../explain/text.ts";
import { describeThrown } from "../../../explain/thrown.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { TestStatus } from "../../../runner/events.ts";
import { send, snapshotCountsOf } from "../../shared/host/own-report.ts";
import type { OwnLog, OwnTest } from "../../shared/own-report.ts";

const STATUSES: Record<string, TestStatus> = { passed: "passed", failed: "failed", todo: "todo" };

/** Jest gives an error as the text of its stack, and beside that what survives the way from a worker. */
function failureOf(text: string, details: Foreign = {}): Failure {
  const stack = stripColor(text);
  const [headline = ""] = stack.split(/\n\s+at /, 1);
  const [, name = "Error", message = headline] = /^(\w*(?:Error|Exception))(?: \[\w+\])?: ([^]*)/.exec(headline) ?? [];
  const matcherResult = details?.matcherResult ?? details?.error?.matcherResult;
  return describeThrown({ name, message, stack, constructor: undefined, ...(matcherResult && { matcherResult }) });
}

function testOf(test: Foreign, file: string): OwnTest {
  const { ancestorTitles = [], title, duration, location, failureMessages = [], failureDetails = [] } = test;
  const earlier = Array.from({ length: (test.invocations ?? 1) - 1 }, (_, index) => test.retryReasons?.[index]);
  const status = STATUSES[test.status] ?? "skipped";
  const texts: string[] = status !== "failed" ? [] : failureMessages.length > 0 ? failureMessages : ["It failed."];
  return {
    names: [...ancestorTitles.filter(Boolean), title ?? ""],
    status,
    durationMs: duration ?? 0,
    location: location ? { file, line: location.line, column: location.column } : undefined,
    failures: texts.map((text, index) => failureOf(text, failureDetails[index])),
    retries: earlier.map((text) => [failureOf(text ?? "It failed.")]),
  };
}

const logOf = ({ type, message }: Foreign): OwnLog => ({
  stream: type === "warn" || type === "error" ? "stderr" : "stdout",
  text: `${message}\n`,
});

export class JestReporter {
  constructor(private readonly global: Foreign) {}

  onTestResult({ path: file, context }: Foreign, result: Foreign): void {
    const place = { file, project: context.config.id ?? context.config.name };
    const { testResults = [], testExecError, failureMessage, perfStats, snapshot = {} } = result;
    const tests: OwnTest[] = testResults.map((test: Foreign) => testOf(test, file));
    for (const test of tests) send({ type: "test", ...place, test });
    if (testExecError || (failureMessage && !tests.some(({ status }) => status === "failed"))) {
      const { stack = "", message = "" } = testExecError ?? {};
      const text = testExecError ? (String(stack).includes(message) ? stack : `${message}\n${stack ?? ""}`) : "";
      send({ type: "error", ...place, names: ["outside any test"], failure: failureOf(text || failureMessage) });
    }
    send({ type: "log", ...place, logs: (result.console ?? []).map(logOf) });
    const snapshots = snapshotCountsOf(snapshot, this.global.updateSnapshot === "all");
    send({ type: "file-end", ...place, durationMs: perfStats?.end - perfStats?.start || 0, snapshots });
  }

  onRunComplete(): void {
    send({ type: "end" });
  }
}
