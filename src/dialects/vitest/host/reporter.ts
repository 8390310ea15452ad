// Reports to Inquest from inside the project's own Vitest. It reads the tasks, which all versions have.
import { showPrinted } from "../../../explain/compare.ts";
import { type Failure, textSection } from "../../../explain/failure.ts";
import { stripColor } from "../../../explain/text.ts";
import { describeThrown, isAssertionFailure } from "../../../explain/thrown.ts";
import type { Foreign } from "../../../project/definition.ts";
import { missingInternal } from "../../../system/internals.ts";
import { getOrCreate } from "../../../system/values.ts";
import { send, snapshotCountsOf } from "../../shared/host/own-report.ts";
import type { OwnLog, OwnTest, Place } from "../../shared/own-report.ts";

export interface ReporterOptions {
  /** No flag or variable outranks `update` in every version. */
  freezesSnapshots: boolean;
}

/** A browser's stack names addresses, and Vitest has mapped those to files. */
function errorFrom(error: Foreign): unknown {
  if (typeof error?.message !== "string") return error;
  const frames = error.stacks?.map(({ method, file, line, column }: Foreign) =>
    method ? `    at ${method} (${file}:${line}:${column})` : `    at ${file}:${line}:${column}`,
  );
  const stack = frames?.length ? frames.join("\n") : String(error.stack ?? "");
  const cause = error.cause === undefined ? undefined : errorFrom(error.cause);
  return { name: error.name, message: error.message, stack, cause, constructor: undefined };
}

function failureOf(error: Foreign): Failure {
  const failure = describeThrown(errorFrom(error));
  if (typeof error?.diff !== "string" || typeof error.actual !== "string" || typeof error.expected !== "string")
    return failure;
  const sections = [
    ...failure.sections.filter(({ type }) => type === "code-frame"),
    showPrinted(error.actual, error.expected),
    textSection(stripColor(error.message), "with message"),
  ];
  return { ...failure, sections, ...(!isAssertionFailure(error) && { kind: "assertion", title: "Assertion failed" }) };
}

function testOf({ mode, result = {}, location, tags }: Foreign, names: string[], file: string): OwnTest {
  const status =
    result.state === "pass" ? "passed" : result.state === "fail" ? "failed" : mode === "todo" ? "todo" : "skipped";
  const failures: Failure[] = status === "skipped" ? [] : (result.errors ?? []).map(failureOf);
  // The errors of all attempts are in one list.
  const earlier = failures.splice(
    0,
    status === "passed" ? Infinity : Math.min(result.retryCount ?? 0, failures.length - 1),
  );
  return {
    names,
    status,
    tags,
    failures,
    retries: result.retryCount > 0 ? earlier.map((each) => [each]) : [],
    durationMs: result.duration ?? 0,
    location: location && { file, line: location.line, column: location.column },
  };
}

export class VitestReporter {
  readonly #logs = new Map<string | undefined, OwnLog[]>();
  readonly #sent = new Set<string>();
  readonly #snapshots = new Map<string, Foreign>();
  #vitest: Foreign = {};
  #hasEnded = false;

  constructor(private readonly options: ReporterOptions) {}

  onInit(vitest: Foreign): void {
    this.#vitest = vitest;
    const { snapshotOptions } = vitest.config;
    if (!snapshotOptions?.updateSnapshot) throw missingInternal("snapshotOptions.updateSnapshot", "Vitest");
    if (this.options.freezesSnapshots) snapshotOptions.updateSnapshot = "none";
    const { add } = vitest.snapshot;
    vitest.snapshot.add = (counts: Foreign): unknown =>
      add.call(vitest.snapshot, (this.#snapshots.set(counts.filepath, counts), counts));
  }

  /** Inquest judges the thresholds, on the coverage of all projects. */
  onCoverage(): void {
    for (const options of [this.#vitest.config.coverage, this.#vitest.coverageProvider?.options])
      if (options) options.thresholds = undefined;
  }

  onUserConsoleLog({ taskId, type, content }: Foreign): void {
    getOrCreate(this.#logs, taskId, () => []).push({ stream: type, text: content });
  }

  #sendTask(task: Foreign, names: string[], place: Place): void {
    const logs = this.#logs.get(task.id);
    this.#logs.delete(task.id);
    if (!task.tasks) return send({ type: "test", ...place, test: { ...testOf(task, names, place.file), logs } });
    if (logs) send({ type: "log", ...place, logs });
    for (const error of task.result?.errors ?? [])
      send({ type: "error", ...place, names: [...names, "outside any test"], failure: failureOf(error) });
    for (const child of task.tasks) this.#sendTask(child, [...names, child.name], place);
  }

  #sendFile(task: Foreign): void {
    if (this.#sent.has(task.id)) return;
    this.#sent.add(task.id);
    const place = { file: task.filepath, project: task.projectName ?? "", holdsTypeTests: task.meta?.typecheck };
    this.#sendTask(task, [], place);
    const isUpdating = this.#vitest.config.snapshotOptions.updateSnapshot === "all";
    const snapshots = snapshotCountsOf(this.#snapshots.get(task.filepath) ?? {}, isUpdating);
    send({ type: "file-end", ...place, durationMs: task.result?.duration ?? 0, snapshots });
  }

  onTestModuleEnd({ task }: Foreign): void {
    this.#sendFile(task);
  }

  onTestRunEnd(modules: Foreign[], errors: Foreign[]): void {
    this.onFinished(
      modules.map(({ task }) => task),
      errors,
    );
  }

  /** Before version 3, this is the only call. */
  onFinished(files: Foreign[] = [], errors: Foreign[] = []): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    for (const task of files) this.#sendFile(task);
    for (const error of this.#vitest.config.dangerouslyIgnoreUnhandledErrors ? [] : errors)
      send({ type: "error", file: "", names: ["unhandled error"], failure: failureOf(error) });
    send({ type: "end" });
  }
}
