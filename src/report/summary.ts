// The end of a run in the terminal: failures, what else deserves attention, and the counts.
import { type Layout, indented, narrowed, paragraph } from "../explain/layout.ts";
import { formatLocation } from "../explain/render.ts";
import { oneLine, shorten } from "../explain/text.ts";
import type { FileResult, RunFinished, SnapshotCounts } from "../runner/events.ts";
import type { RunProfile } from "../runner/profile.ts";
import { hasFailed, isFlaky } from "../runner/verdict.ts";
import { getOrCreate } from "../system/values.ts";
import { counted, duration, grouped, withArticle } from "../system/words.ts";
import { type Case, type Results, casesOfRunErrors, fileTitleOf, titleOf } from "./cases.ts";
import { groupByCause } from "./causes.ts";
import { renderDiagnosis } from "./diagnosis.ts";
import { renderFailedCase, renderFailures } from "./failure-report.ts";
import { renderProfile } from "./profile.ts";
import { renderSharers } from "./shared-failure.ts";

const SLOW_MS = 100;
const MAX_SLOW = 5;
const MAX_LISTED = 20;

/** What the last event does not say about a run. */
export interface Remarks {
  offer?: string;
  explainsRuns?: boolean;
  profile?: RunProfile;
  seed?: number;
  /** The rounds of `--repeat` that ran. */
  repeat?: number;
}

const limited = (lines: string[]): string[] =>
  lines.length > MAX_LISTED
    ? [...lines.slice(0, MAX_LISTED), `… ${counted(lines.length - MAX_LISTED, "more", "more")}`]
    : lines;

/** All that the summary needs of a file. Keeping no more holds memory down in a big run. */
export function noteworthyPartOf(result: FileResult): FileResult {
  return {
    ...result,
    tests: result.tests.filter(
      (test) => test.status === "failed" || isFlaky(test) || (test.durationMs >= SLOW_MS && !result.reused),
    ),
  };
}

function block(heading: string, lines: string[], layout: Layout): string[] {
  return lines.length === 0
    ? []
    : [heading, ...indented(limited(lines).flatMap((line) => paragraph(line, narrowed(layout, 2)))), ""];
}

function dependentsOf(result: FileResult, layout: Layout): string[] {
  const dependent = result.tests.filter(({ status, failures }) => status === "failed" && failures.length === 0);
  return [...new Set(dependent.map(({ failedThrough }) => failedThrough))].flatMap((cause) => {
    const names = dependent
      .filter(({ failedThrough }) => failedThrough === cause)
      .map((each) => oneLine(each.names.join(" › ")));
    return block(
      `${layout.style.failed("FAIL")} ${oneLine(fileTitleOf(result))}: ${counted(names.length, "test")}, each because ${cause} failed`,
      names,
      layout,
    );
  });
}

/** Each cause is explained once, with the first file that has it. */
function* failuresOf(results: Results, layout: Layout): Generator<string> {
  const { files } = results;
  const explained = files.map((result) => results.casesOf(result).filter(({ failures }) => failures.length > 0));
  const groups = new Map(groupByCause(explained.flat()).map((group) => [group[0], group]));
  // A file that has no cause of its own has no other place for what it wrote outside its tests.
  for (const [index, { errors, output }] of files.entries()) {
    const [first] = explained[index]!;
    if (first && errors.length === 0 && !explained[index]!.some((each) => groups.has(each)))
      first.output = {
        dropped: output.dropped + first.output.dropped,
        chunks: [...output.chunks, ...first.output.chunks],
      };
  }
  for (const [index, result] of files.entries()) {
    const leaders = explained[index]!.filter((each) => groups.has(each));
    // A failure outside tests has the file's output as its own.
    const fileOutput = result.errors.length === 0 ? result.output : undefined;
    for (const each of leaders) {
      yield* renderFailedCase(each, layout, each === leaders[0] ? fileOutput : undefined);
      yield* renderSharers(groups.get(each)!, layout);
    }
    yield* dependentsOf(result, layout);
  }
}

function repeatLines(cases: Case[]): string[] {
  const failed = cases.filter(({ repeats }) => repeats?.failed);
  const counts = failed.map(({ repeats }) => `${grouped(repeats!.failed)} of ${grouped(repeats!.runs)}`);
  const width = counts.reduce((most, { length }) => Math.max(most, length), 0);
  return failed.map((each, index) => `${counts[index]!.padStart(width)}  ${oneLine(titleOf(each))}`);
}

function leakLines({ file, project, leaks }: FileResult, root: string): string[] {
  return leaks.map(
    ({ kind, owner, location }) =>
      `${oneLine(titleOf({ file, project, names: owner }))} left ${withArticle(kind)} active${location ? `, from ${formatLocation(location, root)}` : ""}`,
  );
}

function replacementBlock(files: FileResult[], layout: Layout): string[] {
  const byReason = new Map<string, FileResult[]>();
  for (const result of files)
    if (result.replacedWorker) getOrCreate(byReason, result.replacedWorker, () => []).push(result);
  const reasons = [...byReason].toSorted(([, a], [, b]) => b.length - a.length);
  const lines = reasons.map(([reason, [first, ...others]]) =>
    oneLine(`${others.length + 1} for ${reason}, in ${fileTitleOf(first!)}${others.length > 0 ? " and others" : ""}`),
  );
  const times = counted(reasons.flatMap(([, results]) => results).length, "time");
  return block(layout.style.muted(`A worker had to be replaced ${times}, which is slow:`), lines, layout);
}

/** All of them, since they were asked for. */
function reasonBlocks(files: FileResult[], layout: Layout): string[] {
  const byReason = new Map<string, string[]>();
  for (const result of files)
    if (result.ranBecause) getOrCreate(byReason, result.ranBecause, () => []).push(oneLine(fileTitleOf(result)));
  return [...byReason].flatMap(([reason, titles]) => [
    ...paragraph(oneLine(`Ran because ${reason}:`), layout).map((line) => layout.style.muted(line)),
    ...indented(titles),
    "",
  ]);
}

const flakyLine = (test: Case): string =>
  `${oneLine(titleOf(test))} passed on attempt ${test.retries.length + 1}, after: ${oneLine(shorten(test.retries.flat()[0]?.summary ?? "a subtest failed", 100))}`;

function diagnosisOfFlaky(test: Case, layout: Layout): string[] {
  if (!test.diagnosis) return [];
  const inner = narrowed(layout, 2);
  const lines = [...renderFailures(test.retries[0]!, inner), "", ...renderDiagnosis(test.diagnosis, inner, test.rerun)];
  return [
    `${layout.style.warning("FLAKY")} ${layout.style.strong(oneLine(titleOf(test)))}`,
    "",
    ...indented(lines),
    "",
  ];
}

const obsoleteLines = (result: FileResult): string[] =>
  (result.snapshots?.obsoleteKeys ?? []).map((key) => oneLine(`${fileTitleOf(result)} › ${key}`));

function snapshotCounts(files: FileResult[]): string[] {
  const total = (key: Exclude<keyof SnapshotCounts, "obsoleteKeys">): number =>
    files.reduce((sum, { snapshots }) => sum + (snapshots?.[key] ?? 0), 0);
  const parts = (["written", "updated", "removed", "obsolete"] as const)
    .filter(total)
    .map((key) => `${total(key)} ${key}${key === "obsolete" ? " (remove with -u)" : ""}`);
  return parts.length > 0 ? [parts.join(", ")] : [];
}

function countLines(
  { counts, outcome, unfinishedFiles, durationMs }: RunFinished,
  files: FileResult[],
  { seed, repeat }: Remarks,
  { style }: Layout,
): string[] {
  const part = (count: number, label: string, paint: (text: string) => string): string[] =>
    count > 0 ? [paint(`${grouped(count)} ${label}`)] : [];
  const tests = [
    ...part(counts.failed, "failed", style.failed),
    ...part(counts.passed, counts.flaky > 0 ? `passed (${counts.flaky} flaky)` : "passed", style.passed),
    ...part(counts.skipped, "skipped", style.warning),
    ...part(counts.todo, "todo", style.muted),
  ];
  const passedFiles =
    outcome === "interrupted"
      ? files.filter((each) => !unfinishedFiles.includes(each.file) && !hasFailed(each)).length
      : counts.files - counts.failedFiles;
  const fileParts = [
    ...part(counts.failedFiles, "failed", style.failed),
    ...part(passedFiles, "passed", style.passed),
    ...part(outcome === "interrupted" ? 0 : files.length - counts.files, "with no test to run", style.muted),
    ...part(unfinishedFiles.length, "not finished", style.warning),
  ];
  const reused = files.filter((each) => each.reused);
  const rows: [string, string[]][] = [
    ["Files", [fileParts.join(", ") || "none"]],
    ["Tests", [tests.join(", ") || "none"]],
    [
      "Reused",
      reused.length > 0
        ? [`${counted(counts.reused ?? 0, "test")} in ${counted(reused.length, "file")}, not run again`]
        : [],
    ],
    ["Errors", part(counts.errors, "outside tests", style.failed)],
    ["Snapshots", snapshotCounts(files)],
    ["Repeats", repeat === undefined ? [] : [`${counted(repeat, "run")} of each file`]],
    ["Seed", seed === undefined ? [] : [`${seed} (repeat with --shuffle ${seed})`]],
    ["Time", [duration(durationMs)]],
  ];
  const width = Math.max(...rows.filter(([, values]) => values.length > 0).map(([label]) => label.length));
  return rows.flatMap(([label, values]) => values.map((value) => `${style.muted(label.padEnd(width))}  ${value}`));
}

export function* renderSummary(
  results: Results,
  event: RunFinished,
  remarks: Remarks,
  layout: Layout,
): Generator<string> {
  const { style, root } = layout;
  const { files, cases } = results;
  const slowest = cases
    .filter(({ durationMs }) => durationMs >= SLOW_MS)
    .toSorted((a, b) => b.durationMs - a.durationMs)
    .slice(0, MAX_SLOW);
  const endings = {
    passed: [],
    failed: remarks.offer && cases.some(({ failures }) => failures.length > 0) ? [style.muted(remarks.offer)] : [],
    interrupted: [style.warning("Interrupted.")],
    "no-tests": [style.failed("No tests were found. Check the filters, or use --pass-with-no-tests.")],
  };
  yield* failuresOf(results, layout);
  yield* [
    ...casesOfRunErrors(event).flatMap((each) => renderFailedCase(each, layout)),
    ...block(
      style.warning("Leaked (--fail-on-leaks makes these fail):"),
      [...new Set(files.flatMap((result) => leakLines(result, root)))],
      layout,
    ),
    ...block(style.warning("Obsolete snapshots:"), files.flatMap(obsoleteLines), layout),
    ...block(style.failed("Failed runs:"), repeatLines(cases), layout),
    ...block(style.warning("Flaky:"), cases.filter(isFlaky).map(flakyLine), layout),
    ...cases.filter(isFlaky).flatMap((each) => diagnosisOfFlaky(each, layout)),
    ...block(
      style.muted("Slowest:"),
      slowest.map((test) => `${duration(test.durationMs).padStart(7)}  ${oneLine(titleOf(test))}`),
      layout,
    ),
    ...replacementBlock(files, layout),
    ...(remarks.explainsRuns ? reasonBlocks(files, layout) : []),
    ...(remarks.profile ? renderProfile(remarks.profile, layout) : []),
    ...countLines(event, files, remarks, layout),
    ...endings[event.outcome],
  ];
}
