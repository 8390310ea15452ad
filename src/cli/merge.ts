// `inquest merge`: replays the JSON reports of shards as one run.
import path from "node:path";
import fastGlob from "fast-glob";
import { type JsonReport, readJsonReport } from "../report/json.ts";
import type { RunEvent } from "../runner/events.ts";
import { LogStore } from "../runner/log-store.ts";
import { Tally, forbidFlaky } from "../runner/verdict.ts";
import { statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { isObject } from "../system/values.ts";
import { listed } from "../system/words.ts";
import { concludeCoverage } from "../coverage/verdict.ts";
import type { Opened } from "./open.ts";
import { portableGlob } from "../project/globs.ts";

/** Not every shell expands a glob. */
function expand(operand: string): string[] {
  const matches = statOf(operand) ? [] : fastGlob.sync(portableGlob(operand)).toSorted();
  return matches.length > 0 ? matches : [operand];
}

function requireOneSet(reports: JsonReport[]): void {
  const first = reports[0]!;
  const { shard } = first.started;
  const byIndex = new Map<number | undefined, JsonReport>();
  for (const report of reports) {
    const own = report.started.shard;
    if (reports.length > 1 && !own)
      throw new UsageError(`${report.file} is foreign: it is the report of a whole run, not of a shard. Leave it out.`);
    if (own?.plan !== shard?.plan || own?.count !== shard?.count) {
      throw new UsageError(
        `${report.file} is foreign: it comes from another split than ${first.file}. All shards need the same commit, filters, shard count and timings.`,
      );
    }
    const twin = byIndex.get(own?.index);
    if (twin)
      throw new UsageError(
        `Shard ${own!.index}/${own!.count} is repeated, in ${twin.file} and ${report.file}. Leave one out.`,
      );
    byIndex.set(own?.index, report);
  }
  const missing = Array.from({ length: shard?.count ?? 0 }, (_, index) => index + 1).filter(
    (index) => !byIndex.has(index),
  );
  if (missing.length > 0)
    throw new UsageError(
      `The report of shard ${listed(missing.map((index) => `${index}/${shard!.count}`))} is missing. Pass the reports of all shards.`,
    );
}

/** Each machine may have had the project in another folder. */
function relocate(value: unknown, from: string, to: string): void {
  if (!isObject(value)) return;
  const { file } = value;
  if (typeof file === "string" && file.startsWith(from) && /[\\/]/.test(file.charAt(from.length)))
    value.file = path.join(to, ...file.slice(from.length).split(/[\\/]/));
  // Logs name no place, and may be on disk.
  for (const key in value) if (key !== "output") relocate(value[key], from, to);
}

/** Each shard counted its own workers, processes and time. */
function eventsOfShard({ events, started }: JsonReport): RunEvent[] {
  const shard = started.shard?.index;
  return events.map((event) =>
    event.type === "file-finished" && event.result.execution && shard
      ? { ...event, result: { ...event.result, execution: { ...event.result.execution, shard } } }
      : event,
  );
}

export async function merge({ workspace: { options }, printer }: Opened, operands: string[]): Promise<number> {
  const { reporters, emit } = printer;
  const logs = new LogStore();
  const reports = operands.flatMap(expand).map((file) => readJsonReport(file, logs));
  requireOneSet(reports);
  reporters.refuseOverwriting(reports.map(({ file }) => file));
  const { root } = options;
  for (const { events, started } of reports) if (started.root !== root) relocate(events, started.root, root);
  const events = reports.flatMap(eventsOfShard);
  const endings = events.filter((event) => event.type === "run-finished");
  const coverageParts = events.flatMap((event) => (event.type === "coverage" ? [event.files] : []));
  const isInterrupted = endings.some(({ outcome }) => outcome === "interrupted");
  if (!isInterrupted && coverageParts.length < reports.length && (coverageParts.length > 0 || options.flags.coverage)) {
    throw new UsageError("Not every report holds coverage. Run all shards with --coverage.");
  }

  reporters.isMerging = true;
  const { exitCode } = await printer.report(async ({ listenerFailures, columns }) => {
    const tally = new Tally();
    const files = reports.flatMap(({ started }) => started.files).toSorted();
    emit({
      type: "run-started",
      root,
      files,
      rerun: reports[0]!.started.rerun,
      startedAt: reports.map(({ started }) => started.startedAt).toSorted()[0]!,
    });
    for (const event of events) {
      if (event.type === "file-finished" && options.failsOnFlaky) forbidFlaky(event.result);
      if (event.type === "file-finished") tally.add(event.result);
      if (["file-started", "file-finished", "diagnosis", "warning"].includes(event.type)) emit(event);
    }
    // The report of a whole run has had its thresholds checked already.
    const coverage =
      coverageParts.length > 0
        ? concludeCoverage(coverageParts, options, reports[0]!.started.shard !== undefined && !isInterrupted, columns)
        : undefined;
    if (coverage) emit(coverage.event);

    const finished = tally.conclude({
      errors: [...endings.flatMap(({ errors }) => errors), ...(coverage?.errors ?? []), ...(await listenerFailures!())],
      unfinishedFiles: endings.flatMap(({ unfinishedFiles }) => unfinishedFiles),
      durationMs: Math.max(...endings.map(({ durationMs }) => durationMs)),
      isInterrupted,
      allowsNoTests: options.allowsNoTests || files.length === 0,
    });
    emit(finished);
    return finished;
  });
  return exitCode;
}
