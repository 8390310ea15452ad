// The result of one file, from the records of the runner that it was handed to.
import type { OwnLog, OwnRecord, OwnTest } from "../../dialects/shared/own-report.ts";
import type { ProjectTarget } from "../../project/projects.ts";
import type { FileResult, NamedFailure, Output, TestResult } from "../../runner/events.ts";
import { Log } from "../../runner/log.ts";
import { TestIds } from "../../runner/test-id.ts";

function outputOf(logs: OwnLog[] = []): Output {
  const log = new Log();
  for (const { stream, text } of logs) log.add(stream, text);
  return log.toOutput();
}

export class HandedFile {
  readonly errors: NamedFailure[] = [];
  readonly tests = new Map<unknown, OwnTest>();
  readonly #log = new Log();
  end: Extract<OwnRecord, { type: "file-end" }> | undefined;
  isReported = false;

  constructor(
    readonly target: ProjectTarget,
    readonly place: Pick<FileResult, "file" | "project">,
  ) {}

  add(record: OwnRecord): void {
    if (record.type === "test") this.tests.set(record.key ?? record, record.test);
    if (record.type === "error") this.errors.push({ names: record.names, failure: record.failure });
    if (record.type === "log") for (const { stream, text } of record.logs) this.#log.add(stream, text);
    if (record.type === "file-end") this.end = record;
  }

  get result(): FileResult {
    const ids = new TestIds();
    const tests = [...this.tests.values()].map(({ logs, tags = [], retries = [], ...test }): TestResult => {
      // Only an id is sure to reach every runner, so the command that runs a test again must not go by its line.
      return { ...test, id: ids.next(test.names), tags, retries, output: outputOf(logs), sharesLine: true };
    });
    return {
      ...this.place,
      tests,
      durationMs: Math.round(this.end?.durationMs ?? tests.reduce((sum, { durationMs }) => sum + durationMs, 0)),
      errors: this.errors,
      leaks: [],
      output: this.#log.toOutput(),
      snapshots: this.end?.snapshots,
    };
  }
}
