// The JSON report: a run's events under a version, so that reading one back is a replay.
import type { Reporter, RunEvent, RunFinished, RunStarted } from "../runner/events.ts";
import { readText } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";
import type { Sink } from "./sink.ts";

const FORMAT = "inquest-report";
const VERSION = 1;

/** These say how a run is getting on, and later events have the final word. */
const PASSING_EVENTS = new Set<RunEvent["type"]>(["progress", "diagnosing"]);

/** JSON leaves these control characters as they are, and a terminal would act on them. */
export const toJsonText = (value: object): string =>
  JSON.stringify(value).replace(/[\x7f-\x9f]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`);

export function createJsonReporter(sink: Sink): Reporter {
  const lines: string[] = [];
  return {
    onEvent(event): void {
      if (!PASSING_EVENTS.has(event.type))
        lines.push(toJsonText(event.type === "coverage" ? { ...event, text: undefined } : event));
      if (event.type === "run-finished")
        sink.write(`{"format":"${FORMAT}","version":${VERSION},"events":[\n${lines.join(",\n")}\n]}\n`);
    },
  };
}

export interface JsonReport {
  file: string;
  events: RunEvent[];
  started: RunStarted;
  finished: RunFinished;
}

function parse(file: string): unknown {
  let text: string;
  try {
    text = readText(file);
  } catch (error) {
    throw new UsageError(`Cannot read the report ${file}: ${messageOf(error)}. Check the path.`);
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(
      `${file} is truncated or is not JSON: ${messageOf(error)}. Write it again with --reporter json=FILE.`,
    );
  }
}

const hasArrays = (value: unknown, ...keys: string[]): boolean => keys.every((key) => Array.isArray(peek(value, key)));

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

export function readJsonReport(file: string): JsonReport {
  const report = parse(file);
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
