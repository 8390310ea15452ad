// One file on its way to a result, across as many workers as it takes.
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { explainCrash, explainHang } from "./death.ts";
import type { FileResult, RunEvent } from "./events.ts";
import { FileLedger } from "./file-ledger.ts";
import type { Inputs, ScriptCoverage, Target } from "./protocol.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Death } from "./worker-process.ts";

const START_TIMEOUT_MS = 60_000;
/** Bounds a file that kills its worker at a new place each time, for ever. */
const MAX_DEATHS = 500;

export interface FileOutcome {
  result: FileResult;
  isComplete: boolean;
  inputs?: Inputs;
  coverage?: ScriptCoverage[];
}

export class FileJob {
  readonly ledger = new FileLedger(START_TIMEOUT_MS);
  readonly #name: string;
  readonly #started = now();
  #deaths = 0;
  #reported = 0;

  constructor(
    readonly target: Target,
    private readonly settings: WorkerSettings,
    private readonly emit: (event: RunEvent) => void,
  ) {
    this.#name = relativeTo(settings.loader.root, target.file);
    emit({ type: "file-started", file: this.#name });
  }

  reportProgress(): void {
    const { finishedCount: finished } = this.ledger;
    if (this.#reported < finished)
      this.emit({ type: "progress", file: this.#name, finished, failed: this.ledger.failedCount });
    this.#reported = finished;
  }

  /** Returns whether the rest of the file can run in another worker. */
  chargeDeath(death: Death, hasHung: boolean): boolean {
    const canResume = this.ledger.charge(({ label, timeout }, location) =>
      hasHung
        ? explainHang(death, label, timeout, this.target.file, this.settings.loader)
        : explainCrash(death, location),
    );
    return canResume && ++this.#deaths < MAX_DEATHS;
  }

  outcome(isInterrupted: boolean): FileOutcome {
    const { done, warnings } = this.ledger;
    for (const message of warnings) this.emit({ type: "warning", message });
    const isComplete = done !== undefined || !isInterrupted;
    const durationMs = done && this.#deaths === 0 ? done.durationMs : Math.round(now() - this.#started);
    return {
      result: this.ledger.result(this.#name, durationMs, !isComplete),
      isComplete,
      inputs: done?.inputs,
      coverage: done?.coverage,
    };
  }
}
