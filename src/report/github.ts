// Annotations for GitHub Actions, as workflow commands.
import path from "node:path";
import type { Failure } from "../explain/failure.ts";
import type { Layout } from "../explain/layout.ts";

import { neutralize, oneLine } from "../explain/text.ts";
import type { Reporter, RunFinished } from "../runner/events.ts";
import { isFlaky } from "../runner/verdict.ts";
import { isDependency, relativeTo } from "../system/files.ts";
import { asLines } from "../system/pieces.ts";
import { counted } from "../system/words.ts";
import { type Case, Results, casesOfOutcome, titleOf } from "./cases.ts";
import { groupByCause } from "./causes.ts";
import { renderExplanation } from "./failure-report.ts";
import type { Sink } from "./sink.ts";

const escapeData = (text: string): string => neutralize(text).replace(/[%\n]/g, encodeURIComponent);
const escapeProperty = (text: string): string => escapeData(oneLine(text)).replace(/[:,]/g, encodeURIComponent);

/** `workspace` is the repository's root, from which GitHub reads paths. */
export function createGithubReporter(sink: Sink, layout: Layout, workspace: string): Reporter {
  const results = new Results();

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
    return `::${level} ${listed.join(",")}::${escapeData(renderExplanation([failure], failure === each.failures[0] ? each : {}, layout))}`;
  }

  /** GitHub shows ten of each level for a step, so each cause has its turn before any has a second. */
  function* annotations(event: RunFinished): Generator<string> {
    const cases = [...results.cases, ...casesOfOutcome(event)];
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

  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-finished") sink.write(asLines(annotations(event)));
    },
  };
}
