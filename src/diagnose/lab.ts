// Runs experiments, one at a time, since tests may share ports, files and databases.
import type { FileResult } from "../runner/events.ts";
import type { Experiment, Observations } from "../runner/experiment.ts";
import type { FileOutcome } from "../runner/file-job.ts";
import type { RanFile } from "../workspace/run.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { now, wallClock } from "../system/clock.ts";

export type { RanFile };

/** One file of an experiment. With no keys, it runs whole. */
export interface Step {
  ran: RanFile;
  tests?: string[];
}

export type Probe = Omit<Experiment, "tests">;

export interface Reading {
  /** That of the last step. */
  result: FileResult;
  observations: Observations;
}

/** Thrown in place of an experiment that time or the user has cut short. */
export class Stopped extends Error {}

/** An experiment writes nothing of the user's, and takes the first outcome of each test. */
const HANDS_OFF = { updateSnapshots: "none", retry: 0, collectsCoverage: false, isProfiled: false } as const;

const SEARCH_SHARE = 0.75;
const LEAST_GRACE_MS = 1000;

/** A test that is cut short could not put back the files that it has changed. */
const graceFor = ({ writesFiles, result }: RanFile): number =>
  writesFiles ? Math.max(LEAST_GRACE_MS, 2 * result.durationMs) : 0;

const joined = (earlier: Observations, later: Observations | undefined): Observations => ({
  ...later,
  served: [...earlier.served, ...(later?.served ?? [])],
  unserved: earlier.unserved ?? later?.unserved,
  refusedWrite: earlier.refusedWrite ?? later?.refusedWrite,
  hasChildren: earlier.hasChildren || later?.hasChildren,
});

export class Lab {
  /** By the wall clock. Files that have changed since then are the tests' own. */
  readonly openedAt = wallClock();
  /** By `now()`. */
  deadline = Infinity;
  #mustRenew = true;

  constructor(
    private readonly workspace: Workspace,
    private readonly interruption: AbortSignal,
  ) {}

  get isStopped(): boolean {
    return this.interruption.aborted || now() >= this.deadline;
  }

  /** Stops a search early enough for what it has found to be confirmed. */
  async leavingTime<T>(search: () => Promise<T>): Promise<T> {
    const { deadline } = this;
    this.deadline = now() + (deadline - now()) * SEARCH_SHARE;
    return search().finally(() => (this.deadline = deadline));
  }

  async #runStep({ ran, tests }: Step, probe: Probe): Promise<FileOutcome> {
    if (this.isStopped) throw new Stopped();
    const stop = new AbortController();
    const abort = (): void => stop.abort();
    const timer = this.deadline < Infinity ? setTimeout(abort, this.deadline - now() + graceFor(ran)) : undefined;
    this.interruption.addEventListener("abort", abort);
    const settings = { ...ran.settings, ...HANDS_OFF, experiment: { ...probe, tests } };
    const outcome = await this.workspace.tryFile(ran.target, settings, stop.signal);
    clearTimeout(timer);
    this.interruption.removeEventListener("abort", abort);

    if (stop.signal.aborted || !outcome) throw new Stopped();
    return outcome;
  }

  /** Only the last step is observed. */
  async run(steps: Step[], probe: Probe = {}): Promise<Reading> {
    const { standIns, workTree } = probe;
    if (this.#mustRenew) this.workspace.renewWorkers();
    this.#mustRenew = steps.some(({ ran }) => ran.settings.isolate === "none");
    let observations: Observations = { served: [] };
    let outcome: FileOutcome | undefined;
    for (const step of steps) {
      outcome = await this.#runStep(step, step === steps.at(-1) ? probe : { standIns, workTree });
      observations = joined(observations, outcome.observations);
    }
    return { result: outcome!.result, observations };
  }

  /** No later run is to find what experiments have left in a worker. */
  close(): void {
    this.workspace.renewWorkers();
  }
}
