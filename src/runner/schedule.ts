// Hands files to workers, and sees each through to its result.
import { setMaxListeners } from "node:events";
import type { RunEvent } from "./events.ts";
import { FileJob, type FileOutcome } from "./file-job.ts";
import type { Lane, Pool } from "./pool.ts";
import type { JournalRecord, Target, WorkerTask } from "./protocol.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Tally } from "./verdict.ts";
import { type Follower, supervise } from "./watchdog.ts";

/** Quick files go out in batches of about this long, as a round trip would cost as much as a file. */
const BATCH_MS = 100;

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

class Dispatcher implements Follower {
  job: FileJob | undefined;
  /** What the worker has been given beyond the current file. */
  #batch: Target[] = [];
  #lastDurationMs = Infinity;
  #isStopped = false;
  #mustReplace = false;

  constructor(
    private readonly lane: Lane,
    private readonly queue: Target[],
    private readonly pool: Pool,
    private readonly tally: Tally,
    private readonly schedule: Schedule,
  ) {}

  readonly #stop = (): void => {
    this.#isStopped = true;
    this.lane.stop();
  };

  #batchSize(): number {
    const { bail, onStart, workers } = this.schedule;
    // These two need to act between any two files.
    if (bail !== undefined || onStart) return 1;
    return Math.max(1, Math.floor(Math.min(BATCH_MS / this.#lastDurationMs, this.queue.length / workers / 2)));
  }

  #begin(target: Target): void {
    this.job = new FileJob(target, this.schedule.settings, this.schedule.emit);
    this.schedule.onStart?.(target.file, this.#stop);
  }

  #conclude(job: FileJob): void {
    const { signal, emit, onOutcome } = this.schedule;
    const outcome = job.outcome(this.#isStopped);
    this.job = undefined;
    if (!outcome.isComplete && !signal.aborted) return void this.queue.unshift(job.target);
    this.#lastDurationMs = outcome.result.durationMs;
    onOutcome(job.target, outcome);
    this.tally.add(outcome.result);
    emit({ type: "file-finished", result: outcome.result });
  }

  onRecord(record: JournalRecord): void {
    this.job?.ledger.apply(record);
    if (record.type !== "done" || !this.job) return;
    this.#mustReplace = record.mustReplace;
    // The last file stays open until the worker answers, to take the rest of its raw output.
    if (!record.goesOn) return;
    this.#conclude(this.job);
    this.#begin(this.#batch.shift()!);
  }

  async #runTask(files: WorkerTask["files"]): Promise<void> {
    const { settings, bail } = this.schedule;
    const worker = this.lane.worker();
    const failuresLeft = bail === undefined ? undefined : bail - this.tally.failures;
    const hasHung = await supervise(worker, { files, settings, generation: this.pool.generation, failuresLeft }, this);
    this.queue.unshift(...this.#batch.splice(0));
    const job = this.job!;
    if (job.ledger.done) {
      if (this.#mustReplace || hasHung) this.lane.retire();
      else if (worker.isAlive) worker.journal.rewind();
      return this.#conclude(job);
    }
    const death = await worker.ensureDead();
    this.lane.retire();
    if (!this.#isStopped && job.chargeDeath(death, hasHung))
      return this.#runTask([{ ...job.target, resume: job.ledger.resume }]);
    this.#conclude(job);
  }

  async run(): Promise<void> {
    const { signal, bail = Infinity } = this.schedule;
    signal.addEventListener("abort", this.#stop);
    while (this.queue.length > 0 && !signal.aborted && this.tally.failures < bail) {
      const files = this.queue.splice(0, this.#batchSize());
      this.#isStopped = false;
      this.#batch = files.slice(1);
      this.#begin(files[0]!);
      await this.#runTask(files);
    }
    signal.removeEventListener("abort", this.#stop);
  }
}

/** Runs files until all are done, enough have failed, or the signal fires. */
export async function runFiles(pool: Pool, tally: Tally, schedule: Schedule): Promise<void> {
  const queue = [...schedule.targets];
  const lanes = pool.prepare(schedule.workers, queue.length);
  setMaxListeners(lanes.length + 10, schedule.signal);
  await Promise.all(lanes.map((lane) => new Dispatcher(lane, queue, pool, tally, schedule).run()));
}
