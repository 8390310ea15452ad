import { availableParallelism } from "node:os";
import { readCache, writeCache } from "../system/cache.ts";
import type { Launch, RunnerProject } from "./project.ts";
import { WorkerProcess } from "./worker-process.ts";

const LONG_RUN_FILES = 16;

const guessEntry = (): [key: string, input: string] => [`${process.cwd()}/workers`, JSON.stringify(process.argv)];

/** A place for one worker, which is started when needed and kept warm between files and between runs. */
export class Slot {
  /** The project that its worker serves. */
  project: RunnerProject | undefined;
  #kind: string | undefined;
  #worker: WorkerProcess | undefined;

  constructor(
    readonly id: number,
    private readonly start: (launch: Launch | undefined) => WorkerProcess,
  ) {}

  /** With no project, it is the last one's, or one that can still serve most. One of the same `kind` is taken over. */
  worker(project = this.project, kind = project === this.project ? this.#kind : undefined): WorkerProcess {
    const isAlike =
      project === this.project || (this.project !== undefined && kind !== undefined && kind === this.#kind);
    const isUnfit = !isAlike && (this.project !== undefined || project?.launch !== undefined);
    this.#kind = kind;
    if (isUnfit || this.#worker?.isAlive === false) this.retire();
    this.project = project;
    return (this.#worker ??= this.start(project?.launch));
  }

  /** Stops the worker, and leaves its journal to be read. */
  stop(): void {
    this.#worker?.kill();
  }

  retire(): void {
    this.#worker?.dispose();
    this.#worker = undefined;
  }
}

export class Pool {
  /** Tells workers that files may have changed since their last task. */
  generation = 0;
  readonly #slots: Slot[] = [];
  #isLongRun = false;
  #guess: string | undefined;
  /** What each worker starts with, whenever it is started. */
  readonly variables: NodeJS.ProcessEnv;
  /** The names of those that were not given. */
  readonly defaults: string[];

  constructor(given: NodeJS.ProcessEnv) {
    this.variables = { NODE_ENV: "test", ...given };
    this.defaults = given.NODE_ENV === undefined ? ["NODE_ENV"] : [];
  }

  #slotsUpTo(count: number): Slot[] {
    for (let id = this.#slots.length + 1; id <= count; id++)
      this.#slots.push(new Slot(id, (launch) => new WorkerProcess(id, this.variables, this.#isLongRun, launch)));
    return this.#slots.slice(0, count);
  }

  /** Starts workers ahead of need, so that they boot while the parent does something else. */
  warmUp(count: number): void {
    for (const slot of this.#slotsUpTo(count)) slot.worker();
  }

  /** Starts the workers that the same command needed last time, or else one. A wrong guess only costs time. */
  warmUpByGuess(): void {
    this.#guess = readCache(...guessEntry())?.toString() ?? "[1,false]";
    const [count, isLongRun] = JSON.parse(this.#guess) as [number, boolean];
    this.#isLongRun = isLongRun;
    this.warmUp(Math.min(count, availableParallelism()));
  }

  /** Starts the workers for a run, and returns their slots. */
  prepare(workers: number, files: number): Slot[] {
    const count = Math.min(workers, files);
    this.#isLongRun ||= files >= LONG_RUN_FILES;
    this.warmUp(count);
    const needed = JSON.stringify([count, files >= LONG_RUN_FILES]);
    if (this.#guess !== undefined && this.#guess !== needed) writeCache(...guessEntry(), needed);
    this.#guess = undefined;
    return this.#slotsUpTo(count);
  }

  close(): void {
    for (const slot of this.#slots) {
      slot.retire();
      slot.project = undefined;
    }
  }
}
