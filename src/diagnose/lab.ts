// Runs experiments, one at a time, since tests may share ports, files and databases.
import type { FileResult } from "../runner/events.ts";
import type { Experiment, Observations } from "../runner/experiment.ts";
import type { FileOutcome } from "../runner/file-job.ts";
import type { RanFile } from "../workspace/run.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { MAX_DELAY_MS, now } from "../system/clock.ts";
import { noop, peek } from "../system/values.ts";
import { type CopyOutcome, DisposableCopy } from "./copy/disposable-copy.ts";
import { Pace } from "./copy/pace.ts";
import type { CopyStep } from "./copy/protocol.ts";
import type { Versions } from "./work-tree-diff.ts";

export type { RanFile };

/** One file of an experiment. With no ids, it runs whole. */
export interface Step {
  ran: RanFile;
  tests?: string[];
}

export interface Probe extends Experiment {
  /** With these, it runs in a copy of the repository. */
  old?: { top: string; versions: Versions };
}

export interface Reading {
  /** That of the last step, unless the configuration in the copy does not load. */
  result: FileResult | undefined;
  observations: Observations;
  inCopy?: CopyOutcome;
}

/** Thrown in place of an experiment that time or the user has cut short. */
export class Stopped extends Error {}

/** An experiment writes nothing of the user's, and takes the first outcome of each test. */
const HANDS_OFF = { updateSnapshots: "none", retry: 0, collectsCoverage: false, isProfiled: false } as const;

const SEARCH_SHARE = 0.75;
const COPYING_SHARE = 0.7;
const LEAST_GRACE_MS = 1000;

/** A test that is cut short could not put back the files that it has changed. */
const graceFor = ({ writesFiles, result }: RanFile): number =>
  writesFiles ? Math.max(LEAST_GRACE_MS, 2 * result.durationMs) : 0;

/**
 * The global set-up is not run again, as it may hold a port or a database. Variables stay today's, as an old
 * configuration might name a database that tests must no longer touch.
 */
function stepForCopy({ ran: { target, settings }, tests }: Step): CopyStep {
  const { env, isolate, seed, namePattern, tagExpression, compat } = settings;
  return {
    file: target.file,
    project: target.project.label,
    tests: tests ?? target.tests,
    settings: { env, isolate, seed, namePattern, tagExpression, ...HANDS_OFF, experiment: {} },
    provided: peek(compat, "provided"),
  };
}

export class Lab {
  /** That of the failure at hand, by `now()`. */
  deadline = Infinity;
  #mustRenew = true;
  #copy: Promise<DisposableCopy> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly interruption: AbortSignal,
    /** That of the whole diagnosis. */
    readonly end: number,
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

  async #inTime<T>(graceMs: number, work: (signal: AbortSignal) => Promise<T | undefined>): Promise<T> {
    if (this.isStopped) throw new Stopped();
    const stop = new AbortController();
    const abort = (): void => stop.abort(new Stopped());
    const timer = setTimeout(abort, Math.min(this.deadline - now() + graceMs, MAX_DELAY_MS));
    this.interruption.addEventListener("abort", abort);
    const outcome = await work(stop.signal).finally(() => {
      clearTimeout(timer);
      this.interruption.removeEventListener("abort", abort);
    });
    if (stop.signal.aborted || !outcome) throw new Stopped();
    return outcome;
  }

  #runStep({ ran, tests }: Step, experiment: Experiment): Promise<FileOutcome> {
    const target = { ...ran.target, tests: tests ?? ran.target.tests };
    const settings = { ...ran.settings, ...HANDS_OFF, experiment };
    return this.#inTime(graceFor(ran), (signal) => this.workspace.tryFile(target, settings, signal));
  }

  /** One copy serves all failures, so its time is not taken from the share of the first. */
  async #openCopy(top: string): Promise<DisposableCopy> {
    const started = now();
    const pace = new Pace(started + (this.end - started) * COPYING_SHARE, this.interruption);
    try {
      return await DisposableCopy.open(this.workspace, top, pace);
    } catch (error) {
      throw this.interruption.aborted ? new Stopped() : error;
    } finally {
      this.deadline = Math.min(this.end, this.deadline + now() - started);
    }
  }

  async #runInCopy(steps: Step[], { top, versions }: NonNullable<Probe["old"]>): Promise<Reading> {
    if (this.isStopped) throw new Stopped();
    // Without isolation, a worker may still hold a port.
    if (this.#mustRenew) this.workspace.renewWorkers();
    const copy = await (this.#copy ??= this.#openCopy(top));
    const inCopy = await this.#inTime(0, (signal) => copy.run(steps.map(stepForCopy), versions, signal));
    return { result: inCopy.type === "ran" ? inCopy.result : undefined, observations: {}, inCopy };
  }

  /** Only the last step is observed. */
  async run(steps: Step[], { old, ...experiment }: Probe = {}): Promise<Reading> {
    if (old) return this.#runInCopy(steps, old);
    if (this.#mustRenew) this.workspace.renewWorkers();
    this.#mustRenew = steps.some(({ ran }) => ran.settings.isolate === "none");
    let outcome: FileOutcome | undefined;
    for (const step of steps) outcome = await this.#runStep(step, step === steps.at(-1) ? experiment : {});
    return { result: outcome!.result, observations: outcome!.observations ?? {} };
  }

  /** No later run is to find what experiments have left in a worker. */
  async close(): Promise<void> {
    this.workspace.renewWorkers();
    await this.#copy?.then((copy) => copy.close(), noop);
  }
}
