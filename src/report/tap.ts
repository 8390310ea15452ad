// TAP version 14: one test point for each case, with the explanation as YAML.
import type { Layout } from "../explain/layout.ts";
import { neutralize, oneLine } from "../explain/text.ts";
import type { Reporter } from "../runner/events.ts";
import { relativeTo } from "../system/files.ts";
import { type Case, Results, casesOfOutcome, failuresOf, fileTitleOf } from "./cases.ts";
import { renderExplanation } from "./failure-report.ts";
import { outputText } from "./output.ts";
import { type Sink, writeLines } from "./sink.ts";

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
  return each.status === "failed" ? [line, ...diagnostics(each, layout)] : [line];
}

export function createTapReporter(sink: Sink, layout: Layout): Reporter {
  const results = new Results();
  return {
    onEvent(event): void {
      results.add(event);
      if (event.type === "run-started") writeLines(sink, ["TAP version 14"]);
      if (event.type !== "run-finished") return;
      const cases = [...results.cases, ...casesOfOutcome(event)];
      const empty = results.files.filter(({ tests, errors }) => tests.length + errors.length === 0);
      writeLines(sink, [
        ...cases.flatMap((each, index) => testPoint(each, index + 1, layout)),
        ...empty.map((each, index) => `ok ${cases.length + index + 1} - ${escape(fileTitleOf(each))} # SKIP no tests`),
        `1..${cases.length + empty.length}`,
      ]);
    },
  };
}
