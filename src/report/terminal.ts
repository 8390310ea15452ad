// The reporters for people: `terminal`, `verbose` and `dot`. They differ only in what they say as each file ends.
import { type Layout, indented, paragraph } from "../explain/layout.ts";
import { oneLine } from "../explain/text.ts";
import type { FileResult, Reporter, RunEvent, TestStatus } from "../runner/events.ts";
import type { Silence } from "../runner/settings.ts";
import { hasFailed } from "../runner/verdict.ts";
import { counted, duration } from "../system/words.ts";
import { Results, casesOf, fileTitleOf, titleOf } from "./cases.ts";
import { renderOutput } from "./output.ts";
import { Logs, silenced } from "./logs.ts";
import { ProgressLine } from "./progress-line.ts";
import type { Sink } from "./sink.ts";
import { type Remarks, noteworthyPartOf, renderSummary } from "./summary.ts";

export type Detail = "terminal" | "verbose" | "dot";

const ROLES = { passed: "passed", failed: "failed", skipped: "warning", todo: "muted" } as const;
const MARKS: Record<TestStatus, string> = { passed: "✓", failed: "✗", skipped: "-", todo: "□" };
const DOTS: Record<TestStatus, string> = { passed: ".", failed: "F", skipped: "-", todo: "-" };
const DOTS_PER_LINE = 78;

function fileLine(result: FileResult, { style }: Layout): string {
  const failed = result.tests.filter(({ status }) => status === "failed").length;
  const isIdle = result.tests.every(({ status }) => status === "skipped" || status === "todo");
  const facts = [
    counted(result.tests.length, "test"),
    ...(failed > 0 ? [`${failed} failed`] : []),
    ...(result.errors.length > 0 ? [counted(result.errors.length, "error")] : []),
  ];
  const mark = hasFailed(result) ? style.failed("fail") : isIdle ? style.warning("skip") : style.passed("pass");
  return `${mark} ${oneLine(fileTitleOf(result))} ${style.muted(`(${facts.join(", ")}, ${result.reused ? "reused" : duration(result.durationMs)})`)}`;
}

function testLines(result: FileResult, layout: Layout): string[] {
  const { style } = layout;
  const lines = casesOf(result).flatMap(({ status, names, durationMs, skipReason, output }) => {
    const remark =
      status === "passed" || status === "failed"
        ? duration(durationMs)
        : status + (skipReason ? `: ${oneLine(skipReason)}` : "");
    // The output of a failure comes with its explanation.
    const said = status === "failed" ? [] : indented(renderOutput(output, layout));
    return [
      `${style[ROLES[status]](MARKS[status])} ${oneLine(names.join(" › "))} ${style.muted(`(${remark})`)}`,
      ...said,
    ];
  });
  return indented([...(hasFailed(result) ? [] : renderOutput(result.output, layout, " outside tests")), ...lines]);
}

/** GitHub obeys a log line that looks like a workflow command, wherever its text came from. */
const withoutWorkflowCommands = (text: string): string =>
  text.replace(/^((?:\s|\x1b\[\d+m)*)::/gm, "$1\\::").replaceAll("##[", "##\\[");

export interface TerminalOptions {
  detail: Detail;
  isOnGitHub: boolean;
  /** The last line of a run that failed and was not diagnosed. */
  offer: string | undefined;
  /** Whether the summary says why files were not reused. */
  explainsRuns: boolean;
  silenceOf(project: string | undefined): Silence;
}

export function createTerminalReporter(sink: Sink, layout: Layout, options: TerminalOptions): Reporter {
  const { detail, isOnGitHub, silenceOf } = options;
  const logs = new Logs(layout);
  const results = new Results();
  const progress = sink.isLive && detail !== "dot" ? new ProgressLine(sink, layout) : undefined;
  const remarks: Remarks = { offer: options.offer, explainsRuns: options.explainsRuns };
  let announced = 0;
  let dots = 0;
  let hasWritten = false;

  function* textOf(lines: Iterable<string>): Generator<string> {
    for (const line of lines) yield `${isOnGitHub ? withoutWorkflowCommands(line) : line}\n`;
  }

  function say(lines: string[]): void {
    if (lines.length === 0) return;
    progress?.clear();
    sink.write((dots % DOTS_PER_LINE > 0 ? "\n" : "") + [...textOf(lines)].join(""));
    [dots, hasWritten] = [0, true];
  }

  function onFile(result: FileResult): void {
    results.add({ type: "file-finished", result: noteworthyPartOf(result) });
    if (result.tests.length + result.errors.length === 0 && detail !== "verbose") return;
    for (const { repeats } of result.tests) if (repeats) remarks.repeat = Math.max(remarks.repeat ?? 0, repeats.runs);
    if (detail === "verbose") return say([fileLine(result, layout), ...testLines(result, layout)]);
    if (detail === "terminal")
      return say([...(!progress || hasFailed(result) ? [fileLine(result, layout)] : []), ...logs.of(result)]);
    say(logs.of(result));
    sink.write(
      casesOf(result)
        .map(({ status }) => layout.style[ROLES[status]](DOTS[status]) + (++dots % DOTS_PER_LINE === 0 ? "\n" : ""))
        .join(""),
    );
    hasWritten = true;
  }

  function onEvent(event: RunEvent): void {
    progress?.update(event);
    switch (event.type) {
      case "run-started":
        remarks.seed = event.seed;
        results.add(event);
        if (event.settings) say([layout.style.muted(oneLine(event.settings))]);
        // Said first as well, for a run that never reaches its summary.
        return say(event.seed === undefined ? [] : [layout.style.muted(`Shuffled with seed ${event.seed}`)]);
      case "file-finished":
        return onFile(silenced(event.result, silenceOf(event.result.project)));
      case "warning":
        return say(paragraph(`warning: ${event.message}`, layout).map((line) => layout.style.warning(line)));
      case "run-finished":
        say([...logs.ending, ...(hasWritten ? [""] : [])]);
        return sink.write(textOf(renderSummary(results, event, remarks, layout)));
      case "diagnosing":
        if (progress || announced === event.number) return;
        announced = event.number;
        return say([layout.style.muted(`Diagnosing ${event.number} of ${event.count}: ${oneLine(titleOf(event))}`)]);
      case "diagnosis":
        return results.add(event);
      case "profile":
        return void (remarks.profile = event.profile);
      case "file-started":
      case "test-started":
      case "test-finished":
      case "progress":
      case "coverage":
        return;
      default:
        return event satisfies never;
    }
  }

  return { onEvent };
}
