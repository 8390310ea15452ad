// Annotations for GitHub Actions, as workflow commands, and the summary of the job.
import fs from "node:fs";
import path from "node:path";
import type { Failure } from "../explain/failure.ts";
import type { Layout } from "../explain/layout.ts";

import { neutralize, oneLine } from "../explain/text.ts";
import type { Reporter, RunFinished } from "../runner/events.ts";
import { isFlaky } from "../runner/verdict.ts";
import { isDependency, relativeTo } from "../system/files.ts";
import { asLines } from "../system/pieces.ts";
import { messageOf } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { type Case, Results, casesOfOutcome, failuresToDiagnose, titleOf } from "./cases.ts";
import { groupByCause } from "./causes.ts";
import { renderExplanation } from "./failure-report.ts";
import { jobSummaryOf } from "./job-summary.ts";
import type { Sink } from "./sink.ts";

const escapeData = (text: string): string => neutralize(text).replace(/[%\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => escapeData(oneLine(text)).replace(/[:,]/g, encodeURIComponent);

/** `workspace` is the repository's root, from which GitHub reads paths. */
export function createGithubReporter(
  sink: Sink,
  layout: Layout,
  workspace: string,
  summaryFile: string | undefined,
): Reporter {
  const results = new Results();
  let coverage: string | undefined;
  let part = "";

  function annotation(level: "error" | "warning", each: Case, failure: Failure): string {
    const location = failure.location && !isDependency(failure.location.file) ? failure.location : each.location;
    const file = location?.file ?? (each.file && path.resolve(layout.root, each.file));
    const properties = {
      file: file && relativeTo(workspace, file),
      line: location?.line,
      col: location?.column,
      title: (level === "warning" ? "Flaky: " : "") + titleOf(each),
    };
    const listed = Object.entries(properties)
      .filter(([, value]) => value)
      .map(([key, value]) => `${key}=${escapeProperty(String(value))}`);
    return `::${level} ${listed.join(",")}::${escapeData(renderExplanation([failure], failure === failuresToDiagnose(each)[0] ? each : {}, layout))}`;
  }

  /** GitHub shows ten of each level for a step, so each cause has its turn before any has a second. */
  function* annotations(event: RunFinished, cases: Case[]): Generator<string> {
    const { reused } = event.counts;
    if (reused)
      yield `::notice title=Inquest::${counted(reused, "test")} did not run again, as their results were reused.`;
    const leaders = new Set(groupByCause(cases).map(([first]) => first));
    for (const each of leaders) yield annotation("error", each, each.failures[0]!);
    for (const each of cases) {
      const [earlier] = isFlaky(each) ? each.retries.flat() : [];
      if (earlier) yield annotation("warning", each, earlier);
      for (const failure of each.failures.slice(leaders.has(each) ? 1 : 0)) yield annotation("error", each, failure);
    }
  }

  /** Other commands of the step write to the same file. */
  function summarize(file: string, event: RunFinished, cases: Case[]): void {
    try {
      fs.appendFileSync(file, jobSummaryOf(part, event, cases, coverage, layout));
    } catch (error) {
      sink.write(`::warning title=Inquest::${escapeData(`The job's summary was not written: ${messageOf(error)}`)}\n`);
    }
  }

  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started" && event.shard) part = `, shard ${event.shard.index} of ${event.shard.count}`;
      if (event.type === "coverage") coverage = event.text;
      if (event.type !== "run-finished") return;
      const cases = [...results.cases, ...casesOfOutcome(event)];
      sink.write(asLines(annotations(event, cases)));
      if (summaryFile) summarize(summaryFile, event, cases);
    },
  };
}
