// `--replay`: the files and tests of a report, on the workers that had them.
// A report is data. It only chooses among the files that discovery finds, and gives no setting but a seed and an isolation.
import path from "node:path";
import { fileTitleOf } from "../report/cases.ts";
import { type JsonReport, readJsonReport } from "../report/json.ts";
import { CUT_SHORT, type Execution, type FileResult } from "../runner/events.ts";
import { type Pin, keyOf } from "../runner/project.ts";
import { ISOLATIONS } from "../runner/settings.ts";
import { isFile, relativeTo } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { counted, listed } from "../system/words.ts";
import type { Discovery } from "./discover.ts";
import { type Flags, ONE_REPORT } from "../project/flags.ts";
import type { ProjectTarget } from "../project/projects.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { TestIds } from "../runner/test-id.ts";

const MAX_NAMED = 20;
const CLASHES: Partial<Record<keyof Flags, string>> = {
  test: "--test",
  shard: "--shard",
  changed: "--changed",
  lastFailed: "--last-failed",
  shuffle: "--shuffle",
  watch: "--watch",
  compare: "--compare",
};

export function refuseClashWithReplay(flags: Flags): void {
  const clash = Object.entries(CLASHES).find(([name]) => (flags[name as keyof Flags] ?? false) !== false);
  if (clash)
    throw new UsageError(`--replay cannot be used with ${clash[1]}, as the report says what runs. Drop one of them.`);
}

const some = (names: string[]): string =>
  listed(names.length > MAX_NAMED ? [...names.slice(0, MAX_NAMED), `${names.length - MAX_NAMED} more`] : names);

const isWhole = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isSeed = (value: unknown): boolean => value === undefined || Number.isFinite(value);

const isSound = ({ worker, pid, isolate, seed, shard = 0 }: Execution): boolean =>
  [worker, pid, shard].every(isWhole) && worker > 0 && ISOLATIONS.includes(isolate) && isSeed(seed);

function resultsOf({ file: report, events, started }: JsonReport): FileResult[] {
  const results = events.flatMap((event) => (event.type === "file-finished" ? event.result : []));
  const isReadable = ({ file, project = "", tests, execution }: FileResult): boolean =>
    [file, project, ...tests.flatMap(({ names }) => names)].every((each) => typeof each === "string") &&
    (execution === undefined || (execution !== null && isSound(execution)));
  if (isSeed(started.seed) && results.every(isReadable)) return results;
  throw new UsageError(`--replay: ${report} is damaged. Write it again with --reporter json=FILE.`);
}

/** For a report that does not say: a file that starts takes the first worker that is free. */
function guessWorkers({ events }: JsonReport): Map<string, number> {
  const workers = new Map<string, number>();
  const busy = new Set<number | undefined>();
  for (const event of events) {
    if (event.type === "file-finished") busy.delete(workers.get(keyOf(event.result.file, event.result.project)));
    if (event.type !== "file-started") continue;
    const key = keyOf(event.file, event.project);
    let worker = workers.get(key) ?? 1;
    while (!workers.has(key) && busy.has(worker)) worker++;
    workers.set(key, worker);
    busy.add(worker);
  }
  return workers;
}

/** `starts` counts the processes of each slot so far, since Windows soon gives a new one the id of an old one. */
function pinOf(
  { file, project, execution }: FileResult,
  guesses: Map<string, number>,
  starts: Map<string, number>,
): Pin {
  const worker = execution?.worker ?? guesses.get(keyOf(file, project)) ?? 1;
  const process = JSON.stringify([project, execution?.shard, worker, execution?.pid]);
  if (execution?.order === 0) starts.set(process, (starts.get(process) ?? 0) + 1);
  return { worker, process: `${process}${starts.get(process) ?? 0}` };
}

/** A file that failed before it had any test runs whole. */
function testsOf({ tests, errors }: FileResult): string[] | undefined {
  if (tests.length === 0 && errors.length > 0) return undefined;
  const ids = new TestIds();
  // An older report has no ids. Its tests stand in the order of their declaration.
  const named = tests.map(({ id, names, skipReason = "" }) => ({
    id: typeof id === "string" ? id : ids.next(names),
    skipReason,
  }));
  return named.filter(({ skipReason }) => !Object.values(CUT_SHORT).includes(skipReason)).map(({ id }) => id);
}

function explainAbsence(absent: FileResult[], { options, projects }: LoadedConfig): string[] {
  const reasonOf = ({ file, project }: FileResult): string =>
    !projects.some(({ label }) => label === project)
      ? "their project is gone or not selected"
      : isFile(path.resolve(options.root, file))
        ? "they are not among the project's test files (name one as a filter to run it)"
        : "they are gone";
  return [...new Set(absent.map(reasonOf))].map((reason) => {
    const titles = absent.filter((each) => reasonOf(each) === reason).map(fileTitleOf);
    return `These files of the report do not run, as ${reason}: ${some(titles)}`;
  });
}

export function selectReplay(
  file: string,
  loaded: LoadedConfig,
  discovery: Discovery,
  filters: string[],
): { targets: ProjectTarget[]; seed: number | undefined } {
  const { options, warnings } = loaded;
  if (filters.some((filter) => filter.endsWith(".json"))) throw new UsageError(ONE_REPORT);

  const report = readJsonReport(file);
  const results = resultsOf(report);
  const keyOfTarget = (target: ProjectTarget): string =>
    keyOf(relativeTo(options.root, target.file), target.project.label);
  const wanted = discovery.targets(filters, true, options.root);
  const candidates = new Map(wanted.map((target) => [keyOfTarget(target), target]));
  const known = new Set([...candidates.keys(), ...discovery.all().map(keyOfTarget)]);
  const [guesses, starts] = [guessWorkers(report), new Map<string, number>()];
  // A worker finishes its files in the order in which it starts them.
  const targets = results.flatMap((result): ProjectTarget | [] => {
    const { execution } = result;
    const target = candidates.get(keyOf(result.file, result.project));
    const pin = pinOf(result, guesses, starts);
    if (!target) return [];
    candidates.delete(keyOfTarget(target));
    const isolate = options.flags.isolate ?? execution?.isolate ?? target.project.settings.isolate;
    const overrides = { isolate, seed: execution ? execution.seed : report.started.seed };
    return { ...target, tests: testsOf(result), pin, overrides };
  });
  const absences = explainAbsence(
    results.filter((result) => !known.has(keyOf(result.file, result.project))),
    loaded,
  );
  if (targets.length === 0)
    throw new UsageError(
      [`--replay: no file of ${file} is left to run. Check the folder and the commit.`, ...absences].join("\n"),
    );
  warnings.push(...absences);
  const { repeat } = report.started;
  if (isWhole(repeat) && options.flags.repeat === undefined)
    warnings.push(`${file} ran each file ${repeat} times. Add --repeat ${repeat} to do the same.`);
  if (results.some(({ execution, reused }) => !execution && !reused))
    warnings.push(
      `${file} lacks the worker, the process and the isolation of each file, as an older Inquest wrote it. Files, tests, order and seed are replayed; the grouping on workers is a guess.`,
    );
  return { targets, seed: report.started.seed };
}

/** Warnings, where the tests that ran are not those of the report. */
export function departuresOf({ tests }: ProjectTarget, result: FileResult): string[] {
  const found = new Set(result.tests.map(({ id }) => id));
  const missed = result.errors.length > 0 ? [] : (tests ?? []).filter((id) => !found.has(id));
  return missed.length > 0
    ? [`${fileTitleOf(result)} no longer has ${counted(missed.length, "test")} of the report: ${some(missed)}`]
    : [];
}
