import type { RunEvent } from "./events.ts";
import type { Lane, Pool } from "./pool.ts";
import { type FileOutcome, runFile } from "./run-file.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Tally } from "./verdict.ts";

export interface Target {
  file: string;
  lines?: number[];
}

export interface Schedule {
  /** In the order in which they start. */
  targets: Target[];
  workers: number;
  settings: WorkerSettings;
  bail?: number;
  signal: AbortSignal;
  emit(event: RunEvent): void;
  onOutcome(target: Target, outcome: FileOutcome): void;
  /** Given a way to stop a running file that has become outdated, and start it again. */
  onStart?(file: string, restart: () => void): void;
}

/** Runs files until all are done, enough have failed, or the signal fires. */
export async function runFiles(pool: Pool, tally: Tally, schedule: Schedule): Promise<void> {
  const { settings, bail, signal, emit } = schedule;
  const queue = schedule.targets.toReversed();

  async function runOne(lane: Lane, target: Target): Promise<void> {
    const controller = new AbortController();
    const stop = (): void => {
      controller.abort();
      lane.stop();
    };
    signal.addEventListener("abort", stop);
    schedule.onStart?.(target.file, stop);
    const failuresLeft = bail === undefined ? undefined : bail - tally.failures;
    const outcome = await runFile(lane, { ...target, settings, generation: pool.generation, failuresLeft }, emit, controller.signal);
    signal.removeEventListener("abort", stop);
    if (!outcome.isComplete && !signal.aborted) return void queue.push(target);
    schedule.onOutcome(target, outcome);
    tally.add(outcome.result);
    emit({ type: "file-finished", result: outcome.result });
  }

  async function work(lane: Lane): Promise<void> {
    while (queue.length > 0 && !signal.aborted && tally.failures < (bail ?? Infinity)) await runOne(lane, queue.pop()!);
  }

  const count = Math.min(schedule.workers, queue.length);
  pool.warmUp(count);
  await Promise.all(pool.lanes(count).map(work));
}
