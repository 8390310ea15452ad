// Sees one file through to its result: watches its worker, and replaces the worker if it dies.
import { plainFailure } from "../explain/failure.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { explainCrash, explainHang } from "./death.ts";
import type { FileResult, RunEvent } from "./events.ts";
import { FileLedger } from "./file-ledger.ts";
import type { Lane } from "./pool.ts";
import type { FileTask, Inputs, ScriptCoverage } from "./protocol.ts";
import type { WorkerProcess } from "./worker-process.ts";

const POLL_MS = 100;
/** A worker enforces timeouts itself while it can. This is how long the parent waits for that. */
const GRACE_MS = 1000;
const START_TIMEOUT_MS = 60_000;
/** Bounds a file that kills its worker at a new place each time, for ever. */
const MAX_WORKERS_PER_FILE = 500;

export interface FileOutcome {
  result: FileResult;
  isComplete: boolean;
  inputs?: Inputs;
  coverage?: ScriptCoverage[];
}

type Emit = (event: RunEvent) => void;

/** Returns whether the worker had to be stopped. */
async function supervise(worker: WorkerProcess, task: FileTask, ledger: FileLedger, onPoll: () => void): Promise<boolean> {
  let hasHung = false;
  let lastPoll = now();
  const drain = (): void => {
    try {
      worker.journal.drain((record) => ledger.apply(record));
    } catch {
      // Only a test that writes to a descriptor that is not its own can do this.
      ledger.apply({ type: "error", error: { names: ["results"], failure: plainFailure("crash", "Crashed", "The worker's results were overwritten.") } });
      worker.kill();
    }
  };
  const poll = setInterval(() => {
    // Time for which the parent itself was held up, as by Ctrl-Z, does not count against a test.
    ledger.clock += Math.min(now() - lastPoll, POLL_MS * 3);
    lastPoll = now();
    drain();
    onPoll();
    const isOverdue = ledger.activities.every(({ timeout, since }) => timeout > 0 && ledger.clock - since > timeout + GRACE_MS);
    if (!isOverdue || hasHung || task.settings.ignoresTimeouts) return;
    hasHung = true;
    worker.interrupt();
  }, POLL_MS);
  worker.onRawOutput = (stream, text) => {
    if (task.settings.inspectPort !== undefined) process.stderr.write(text);
    else if (!hasHung) ledger.addOutput(undefined, stream, text);
  };
  await worker.run(task);
  clearInterval(poll);
  drain();
  return hasHung;
}

export async function runFile(lane: Lane, firstTask: FileTask, emit: Emit, signal: AbortSignal): Promise<FileOutcome> {
  const file = relativeTo(firstTask.settings.loader.root, firstTask.file);
  const ledger = new FileLedger(START_TIMEOUT_MS);
  let reported = 0;
  const reportProgress = (): void => {
    if (reported < ledger.finishedCount) emit({ type: "progress", file, finished: (reported = ledger.finishedCount), failed: ledger.failedCount });
  };
  emit({ type: "file-started", file });
  const started = now();

  for (let task = firstTask, workers = 1; !signal.aborted; task = { ...task, resume: ledger.resume }, workers++) {
    const worker = lane.worker();
    const hasHung = await supervise(worker, task, ledger, reportProgress);
    if (ledger.done) {
      if (ledger.done.mustReplace || hasHung) lane.retire();
      else if (worker.isAlive) worker.journal.rewind();
      break;
    }
    // Neither answered nor dead is no state to go on from.
    const killer = setTimeout(() => worker.kill(), GRACE_MS);
    const death = await worker.death;
    clearTimeout(killer);
    lane.retire();
    if (signal.aborted) break;
    const canResume = ledger.charge(({ label, timeout }, location) => (hasHung ? explainHang(death, label, timeout, task) : explainCrash(death, location)));
    if (!canResume || workers >= MAX_WORKERS_PER_FILE) break;
  }

  for (const message of ledger.warnings) emit({ type: "warning", message });
  const isComplete = ledger.done !== undefined || !signal.aborted;
  return { result: ledger.result(file, now() - started, !isComplete), isComplete, inputs: ledger.done?.inputs, coverage: ledger.done?.coverage };
}
