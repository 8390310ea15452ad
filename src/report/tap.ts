// TAP version 14: one test point for each case, with the explanation as YAML.
import type { Layout } from "../explain/layout.ts";
import { neutralize, oneLine } from "../explain/text.ts";
import type { Reporter, RunFinished } from "../runner/events.ts";
import { relativeTo } from "../system/files.ts";
import { asLines } from "../system/pieces.ts";
import { type Case, Results, casesOfOutcome, failuresOf, fileTitleOf } from "./cases.ts";
import { renderExplanation } from "./failure-report.ts";
import { outputText } from "./output.ts";
import type { Sink } from "./sink.ts";

const escape = (text: string): string => oneLine(text).replace(/[\\#]/g, "\\$&");

/** JSON is YAML, and keeps any text on one line where it cannot be taken for TAP. */
const field = (key: string, value: unknown): string =>
  `  ${key}: ${JSON.stringify(value, (_, each) => (typeof each === "string" ? neutralize(each) : each))}`;

function diagnostics(each: Case, layout: Layout): string[] {
  const failures = failuresOf(each);
  const location = failures[0]?.location ?? each.location;
  const fields = {
    message: failures[0]?.summary,
    repeats: each.repeats,
    at: location && { ...location, file: relativeTo(layout.root, location.file) },
    explanation: renderExplanation(failures, each, layout),
    stdout: outputText(each.output, "stdout"),
    stderr: outputText(each.output, "stderr"),
  };
  return [
    "  ---",
    ...Object.entries(fields)
      .filter(([, value]) => value)
      .map(([key, value]) => field(key, value)),
    "  ...",
  ];
}

function testPoint(each: Case, number: number, layout: Layout): string[] {
  // A final brace would open a subtest.
  const description = escape([fileTitleOf(each), ...each.names].filter(Boolean).join(" > ")).replace(/\{\s*$/, "{…");
  const directives = {
    passed: "",
    failed: "",
    skipped: ` # SKIP ${escape(each.skipReason ?? "")}`.trimEnd(),
    todo: " # TODO",
  };
  const line = `${each.status === "failed" || each.status === "todo" ? "not ok" : "ok"} ${number} - ${description}${directives[each.status]}`;
  if (each.reused) return [line, "  ---", field("reused", true), "  ..."];
  return each.status === "failed" ? [line, ...diagnostics(each, layout)] : [line];
}

function* pointsAndPlan(results: Results, event: RunFinished, layout: Layout): Generator<string> {
  let count = 0;
  for (const each of [...results.cases, ...casesOfOutcome(event)]) yield* testPoint(each, ++count, layout);
  for (const each of results.files)
    if (each.tests.length + each.errors.length === 0)
      yield `ok ${++count} - ${escape(fileTitleOf(each))} # SKIP no tests`;
  yield `1..${count}`;
}

export function createTapReporter(sink: Sink, layout: Layout): Reporter {
  const results = new Results();
  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started") sink.write("TAP version 14\n");
      if (event.type === "run-finished") sink.write(asLines(pointsAndPlan(results, event, layout)));
    },
  };
}
