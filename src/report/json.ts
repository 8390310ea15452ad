// The JSON report: a run's events under a version, so that reading one back is a replay.
import type { Output, Reporter, RunEvent, RunFinished, RunStarted } from "../runner/events.ts";
import type { LogStore } from "../runner/log-store.ts";
import { UsageError } from "../system/usage-error.ts";
import { isObject, messageOf, peek } from "../system/values.ts";
import { readJsonFile } from "./json-file.ts";
import { jsonPieces } from "./json-text.ts";
import type { Sink } from "./sink.ts";

const FORMAT = "inquest-report";
const VERSION = 1;

/** These say how a run is getting on, and later events have the final word. */
const PASSING_EVENTS = new Set<RunEvent["type"]>(["test-started", "test-finished", "progress", "diagnosing"]);

/** From an event down to one test, or to one table of a file's coverage. */
const PIECE_DEPTH = 3;

function* reportOf(events: RunEvent[]): Generator<string> {
  yield `{"format":"${FORMAT}","version":${VERSION},"events":[`;
  for (const [index, event] of events.entries()) {
    yield index === 0 ? "\n" : ",\n";
    yield* jsonPieces(event, PIECE_DEPTH);
  }
  yield "\n]}\n";
}

export function createJsonReporter(sink: Sink): Reporter {
  const events: RunEvent[] = [];
  return {
    onEvent(event): void {
      if (!PASSING_EVENTS.has(event.type))
        events.push(event.type === "coverage" ? { ...event, text: undefined } : event);
      if (event.type === "run-finished") sink.write(reportOf(events));
    },
  };
}

export interface JsonReport {
  file: string;
  events: RunEvent[];
  started: RunStarted;
  finished: RunFinished;
}

const hasArrays = (value: unknown, ...keys: string[]): boolean => keys.every((key) => Array.isArray(peek(value, key)));

const isOutput = (value: unknown): value is Output =>
  hasArrays(value, "chunks") && (value as Output).chunks.every((chunk) => typeof chunk?.text === "string");

/** A part of a report is the whole, an event, a file's result, a test, or a list of those. */
function storeLogsIn(part: unknown, logs: LogStore | undefined): void {
  if (Array.isArray(part)) for (const each of part) storeLogsIn(each, logs);
  else if (isObject(part)) {
    if (isOutput(part.output)) part.output = logs?.keep(part.output) ?? { chunks: [], dropped: 0 };
    storeLogsIn([part.events, part.result, part.tests], logs);
  }
}

function parse(file: string, logs: LogStore | undefined): unknown {
  try {
    return readJsonFile(file, (part) => storeLogsIn(part, logs));
  } catch (error) {
    throw new UsageError(
      peek(error, "syscall")
        ? `Cannot read the report ${file}: ${messageOf(error)}. Check the path.`
        : `${file} is truncated or is not JSON: ${messageOf(error)}. Write it again with --reporter json=FILE.`,
    );
  }
}

function isWellFormed(event: RunEvent): boolean {
  if (event?.type === "run-started") return typeof event.root === "string" && hasArrays(event, "files");
  if (event?.type === "run-finished") return hasArrays(event, "errors", "unfinishedFiles");
  if (event?.type === "diagnosis") return hasArrays(event.diagnosis, "names", "notes");
  if (event?.type !== "file-finished") return typeof event?.type === "string";
  return (
    hasArrays(event.result, "tests", "errors", "leaks") &&
    event.result.tests.every(
      (test) => hasArrays(test, "names", "failures", "retries") && hasArrays(test.output, "chunks"),
    )
  );
}

/** What tests logged is left out, unless there is a store for it. */
export function readJsonReport(file: string, logs?: LogStore): JsonReport {
  const report = parse(file, logs);
  const [version, events] = [peek(report, "version"), peek(report, "events") as RunEvent[]];
  if (peek(report, "format") !== FORMAT)
    throw new UsageError(`${file} is not an Inquest report. Write one with --reporter json=FILE.`);
  if (typeof version === "number" && version !== VERSION)
    throw new UsageError(
      `${file} has report version ${version}, but this Inquest reads version ${VERSION}. Upgrade Inquest.`,
    );
  const [started, finished] = Array.isArray(events) && events.every(isWellFormed) ? [events[0], events.at(-1)] : [];
  const truncated = new UsageError(
    `${file} is truncated or damaged: it does not hold a whole run. Run its tests again.`,
  );
  if (version !== VERSION || started?.type !== "run-started" || finished?.type !== "run-finished") throw truncated;
  const accountedFor = new Set([
    ...finished.unfinishedFiles,
    ...events.flatMap((event) => (event.type === "file-finished" ? event.result.file : [])),
  ]);
  if (!started.files.every((each) => accountedFor.has(each))) throw truncated;
  return { file, events, started, finished };
}
