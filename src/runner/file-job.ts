// One file on its way to a result, across as many workers as it takes.
import type { Frame } from "../explain/failure.ts";
import { SourceReader } from "../loader/source-reader.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { explainCrash, explainHang, stackOfHang } from "./death.ts";
import type { Execution, FileResult, RunEvent } from "./events.ts";
import type { Observations } from "./experiment.ts";
import type { LogStore } from "./log-store.ts";
import { ResultBuilder, type TestListener } from "./result-builder.ts";
import type { FileProfile } from "./profile.ts";
import type { Target } from "./project.ts";
import type { ScriptCoverage } from "./protocol.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Death } from "./worker-process.ts";
import type { Recording } from "../inputs/record.ts";
import type { Usage } from "../inputs/usage.ts";

const START_TIMEOUT_MS = 60_000;
/** Bounds a file that kills its worker at a new place each time, for ever. */
const MAX_DEATHS = 500;

export interface FileOutcome {
  result: FileResult;
  isComplete: boolean;
  inputs: Recording;
  /** Set if its modules had marks. `leftChanged` is a path that it has not left as it found it. */
  usage?: Usage & { leftChanged: string | undefined };
  warnings?: string[];
  coverage?: ScriptCoverage[];
  observations?: Observations;
  profile?: FileProfile;
}

export class FileJob {
  readonly builder: ResultBuilder;
  /** What the last of its workers recorded. */
  recorded: Pick<FileOutcome, "inputs" | "usage"> | undefined;
  readonly #name: string;
  readonly #started = now();
  #deaths = 0;
  #reported = 0;

  constructor(
    readonly target: Target,
    private readonly settings: WorkerSettings,
    readonly execution: Execution,
    private readonly emit: (event: RunEvent) => void,
    root: string,
    readonly reportsTests: boolean,
    logs: LogStore | undefined,
  ) {
    this.#name = relativeTo(root, target.file);
    const place = { file: this.#name, project: target.project.label };
    const listener: TestListener = {
      onTestStart: ({ id, names }, attempt) => emit({ type: "test-started", ...place, id: id!, names, attempt }),
      onTestEnd: (test) => emit({ type: "test-finished", ...place, result: structuredClone(test) }),
    };
    this.builder = new ResultBuilder(START_TIMEOUT_MS, reportsTests ? listener : undefined, logs);
    emit({ type: "file-started", ...place });
  }

  reportProgress(): void {
    const { finishedCount: finished } = this.builder;
    if (this.#reported < finished)
      this.emit({
        type: "progress",
        file: this.#name,
        project: this.target.project.label,
        finished,
        failed: this.builder.failedCount,
      });
    this.#reported = finished;
  }

  #stackOf(hang: Death): Promise<Frame[]> {
    const reader = new SourceReader(this.settings.loader, this.target.project.tools);
    Object.assign(reader.compiler, { entry: this.target.file, marksCalls: this.settings.marksCalls });
    return stackOfHang(hang, reader, this.builder.variant);
  }

  /** Returns whether the rest of the file can run in another worker. */
  async chargeDeath(death: Death, hasHung: boolean): Promise<boolean> {
    const stack = hasHung ? await this.#stackOf(death) : undefined;
    const canResume = this.builder.charge(({ label, timeout }, location) =>
      stack ? explainHang(stack, label, timeout) : explainCrash(death, location),
    );
    return canResume && ++this.#deaths < MAX_DEATHS;
  }

  outcome(isInterrupted: boolean): FileOutcome {
    const { done, warnings } = this.builder;
    for (const message of warnings) this.emit({ type: "warning", message });
    const isComplete = done !== undefined || !isInterrupted;
    const durationMs = done && this.#deaths === 0 ? done.durationMs : Math.round(now() - this.#started);
    return {
      result: {
        project: this.target.project.label,
        ...this.builder.result(this.#name, durationMs, !isComplete),
        execution: this.execution,
      },
      isComplete,
      ...(this.#deaths === 0 && this.recorded
        ? this.recorded
        : { inputs: { inputs: [], writes: [], ...this.recorded?.inputs, blindSpots: ["death"] } }),
      warnings,
      coverage: done?.coverage,
      observations: done?.observations,
      profile: done?.profile,
    };
  }
}
