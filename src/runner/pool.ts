import { WorkerProcess } from "./worker-process.ts";

/** A place for one worker, which is started when needed and kept warm between files and between runs. */
export class Lane {
  #worker: WorkerProcess | undefined;

  constructor(private readonly id: number) {}

  worker(): WorkerProcess {
    if (this.#worker?.isAlive === false) this.retire();
    return (this.#worker ??= new WorkerProcess(this.id));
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
  readonly #lanes: Lane[] = [];

  lanes(count: number): Lane[] {
    while (this.#lanes.length < count) this.#lanes.push(new Lane(this.#lanes.length + 1));
    return this.#lanes.slice(0, count);
  }

  /** Starts workers ahead of need, so that they boot while the parent does something else. */
  warmUp(count: number): void {
    for (const lane of this.lanes(count)) lane.worker();
  }

  close(): void {
    for (const lane of this.#lanes) lane.retire();
  }
}
