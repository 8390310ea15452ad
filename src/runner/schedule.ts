// Hands files to workers, and sees each through to its result.
import { setMaxListeners } from "node:events";
import { now } from "../system/clock.ts";
import type { RunEvent } from "./events.ts";
import { FileJob, type FileOutcome } from "./file-job.ts";
import { Locks } from "./locks.ts";
import type { LogStore } from "./log-store.ts";
import type { Slot, Pool } from "./pool.ts";
import type { RunnerProject, Target } from "./project.ts";
import type { JournalRecord, Resume, WorkerTask } from "./protocol.ts";
import { type Queue, queueOf } from "./queue.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Tally } from "./verdict.ts";
import { type Follower, supervise } from "./watchdog.ts";
import type { WorkerProcess } from "./worker-process.ts";

/** Quick files go out in batches of about this long, as a round trip would cost as much as a file. */
const BATCH_MS = 100;

export interface Schedule<Project extends RunnerProject = RunnerProject> {
  /** In the order in which they start, as far as workers can stay with a project. */
  targets: Target<Project>[];
  /** Results name their files relative to it. */
  root: string;
  /** When the run began, by `now()`. */
  started: number;
  workers: number;
  bail?: number;
  /** Whether somebody listens for the start and the end of each test. */
  reportsTests?: boolean;
  /** Without it, all logs stay in memory. */
  logs?: LogStore;
  signal: AbortSignal;
  settingsOf(project: Project): WorkerSettings;
  locksOf?(target: Target): string[];
  emit(event: RunEvent): void;
  onOutcome(target: Target<Project>, outcome: FileOutcome): void;
  /** Given a way to stop a running file that has become outdated, and start it again. */
  onStart?(target: Target<Project>, restart: () => void): void;
}

class Dispatcher implements Follower {
  job: FileJob | undefined;
  /** What the worker has been given beyond the current file. */
  #batch: Target[] = [];
  #worker: WorkerProcess | undefined;
  #lastDurationMs = Infinity;
  #isStopped = false;
  #mustReplace = false;

  constructor(
    private readonly slot: Slot,
    private readonly queue: Queue,
    private readonly pool: Pool,
    private readonly tally: Tally,
    private readonly schedule: Schedule,
  ) {}

  readonly #stop = (): void => {
    this.#isStopped = true;
    this.slot.stop();
  };

  /** A file that saves its inline snapshots is itself the edit, and has only its result left to give. */
  readonly #restart = (): void => {
    this.#worker?.journal.drain((record) => this.onRecord(record));
    if (this.job && !this.job.builder.hasSavedSnapshots) this.#stop();
  };

  #batchSize(): number {
    const { bail, onStart, workers } = this.schedule;
    // These two need to act between any two files.
    if (bail !== undefined || onStart) return 1;
    return Math.max(1, Math.floor(Math.min(BATCH_MS / this.#lastDurationMs, this.queue.length / workers / 2)));
  }

  #settingsOf({ project, overrides }: Target): WorkerSettings {
    return { ...this.schedule.settingsOf(project), ...overrides };
  }

  #begin(target: Target, startMs: number): void {
    const { emit, root, logs } = this.schedule;
    const [worker, settings] = [this.#worker!, this.#settingsOf(target)];
    const execution = {
      worker: this.slot.id,
      pid: worker.pid,
      order: worker.filesBegun++,
      startMs: Math.round(startMs * 10) / 10,
      isolate: settings.isolate,
      seed: settings.seed,
    };
    this.job = new FileJob(target, settings, execution, emit, root, this.schedule.reportsTests ?? false, logs);
    this.schedule.onStart?.(target, this.#restart);
  }

  #conclude(job: FileJob): void {
    const { signal, emit, onOutcome } = this.schedule;
    const outcome = job.outcome(this.#isStopped);
    this.job = undefined;
    if (!outcome.isComplete && !signal.aborted) return this.queue.putBack([job.target]);
    this.#lastDurationMs = outcome.result.durationMs;
    if (this.queue.hasWorkFor(this.slot)) outcome.result.replacedWorker = job.builder.done?.unfitBecause;
    onOutcome(job.target, outcome);
    this.tally.add(outcome.result);
    emit({ type: "file-finished", result: outcome.result });
  }

  onRecord(record: JournalRecord): void {
    this.job?.builder.apply(record);
    if (record.type !== "done" || !this.job) return;
    this.#mustReplace = record.mustReplace;
    this.job.recorded = this.#worker!.unpack(record.inputs);
    // The last file stays open until the worker answers, to take the rest of its raw output.
    if (!record.goesOn) return;
    // The journal is read some time after it was written, so the clock would be late.
    const endMs = this.job.execution.startMs + record.durationMs;
    this.#conclude(this.job);
    this.#begin(this.#batch.shift()!, endMs);
  }

  async #runTask(targets: Target[], resume?: Resume): Promise<void> {
    const { bail } = this.schedule;
    const { project } = targets[0]!;
    const settings = this.#settingsOf(targets[0]!);
    const mayShare = project.workerKind !== undefined && settings.isolate === "modules";
    const kind = mayShare ? project.workerKind + JSON.stringify(settings.env) : undefined;
    const worker = (this.#worker = this.slot.worker(project, kind));
    if (resume) worker.filesBegun++;
    else this.#begin(targets[0]!, now() - this.schedule.started);
    const task: WorkerTask = {
      files: targets.map(({ file, lines, tests }) => ({ file, lines, tests, resume })),
      settings,
      project: project.label,
      generation: this.pool.generation,
      failuresLeft: bail === undefined ? undefined : bail - this.tally.failures,
    };
    worker.tools = project.tools;
    const hasHung = await supervise(worker, task, this);
    this.queue.putBack(this.#batch.splice(0));
    const job = this.job!;
    if (job.builder.done) {
      if (this.#mustReplace || hasHung) this.slot.retire();
      else if (worker.isAlive) worker.journal.rewind();
      return this.#conclude(job);
    }
    const death = await worker.ensureDead();
    this.slot.retire();
    if (!this.#isStopped && (await job.chargeDeath(death, hasHung)) && !this.#isStopped)
      return this.#runTask([job.target], job.builder.resume);
    this.#conclude(job);
  }

  async run(locks: Locks | undefined): Promise<void> {
    const { signal, bail = Infinity } = this.schedule;
    signal.addEventListener("abort", this.#stop);
    const mayGoOn = (): boolean => !signal.aborted && this.tally.failures < bail;
    while (this.queue.hasWorkFor(this.slot) && mayGoOn()) {
      const files = this.queue.take(this.slot, this.#batchSize());
      const run = async (): Promise<void> => {
        this.#isStopped = false;
        this.#batch = files.slice(1);
        if (mayGoOn()) await this.#runTask(files);
      };
      await (locks?.holding(files, run) ?? run());
    }
    signal.removeEventListener("abort", this.#stop);
  }
}

/** Runs files until all are done, enough have failed, or the signal fires. */
export async function runFiles<Project extends RunnerProject>(
  pool: Pool,
  tally: Tally,
  schedule: Schedule<Project>,
): Promise<void> {
  const slots = pool.prepare(schedule.workers, schedule.targets.length);
  const locks = schedule.locksOf && new Locks(schedule.locksOf);
  const queue = queueOf(schedule.targets, slots, locks);
  setMaxListeners(slots.length + 10, schedule.signal);
  await Promise.all(slots.map((slot) => new Dispatcher(slot, queue, pool, tally, schedule).run(locks)));
}
