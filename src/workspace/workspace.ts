// The engine under the command, watch mode and the diagnosis. It prints nothing: events are its only output.
import { type PathChange, changeOf, whyAffected } from "../inputs/affects.ts";
import { DiskView } from "../inputs/fingerprint.ts";
import { type BlindSpot, type Input, isOutsider, isPathKind } from "../inputs/record.ts";
import type { Flags } from "../project/flags.ts";
import type { Options } from "../project/options.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { RunFinished } from "../runner/events.ts";
import type { FileOutcome } from "../runner/file-job.ts";
import type { Pool } from "../runner/pool.ts";
import { fileOfKey, targetKey } from "../runner/project.ts";
import { runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally, hasFailed } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { isFile, isScript } from "../system/files.ts";
import { noop } from "../system/values.ts";
import { Discovery } from "./discover.ts";
import type { WorkspaceEvent } from "./events.ts";
import { Impact } from "./impact.ts";
import { listTests } from "./list.ts";
import { type LoadedConfig, closeServices, loadConfig } from "./loaded-config.ts";
import { OwnWrites, type TimedChange } from "./own-writes.ts";
import { Records } from "./records.ts";
import { RunHistory } from "./run-history.ts";
import { Run, type RunRequest } from "./run.ts";
import { RunningFiles } from "./running-files.ts";
import { type Selection, refuseUnhonouredIn, selectFiles } from "./select.ts";
import { flattened } from "../inputs/nested.ts";

export interface OpenRequest {
  /** It has to be the working directory, as the project's configuration runs in this process. */
  root: string;
  flags: Flags;
  /** It has the variables, and may have started workers ahead. */
  pool: Pool;
  /** For more than one run: workers and the global set-up stay until it is closed. */
  staysOpen?: boolean;
  /** Cancels what is under way, and all that follows. */
  signal: AbortSignal;
  emit(event: WorkspaceEvent): void;
}

export interface Update {
  /** Without what tests have written. */
  changes: TimedChange[];
  /** Whether the configuration was read again. */
  isReloaded: boolean;
  /** Set if every file is affected through the configuration, the global set-up or a tool. */
  sharedCause: Input | BlindSpot | undefined;
  affected: ProjectTarget[];
}

function load({ root, flags, pool, emit }: OpenRequest): Promise<LoadedConfig> {
  const onToolOutput = (bytes: Uint8Array): void => emit({ type: "tool-output", bytes });
  return loadConfig({ root, flags, variables: pool.variables, defaults: pool.defaults, onToolOutput });
}

export class Workspace {
  readonly #history: RunHistory;
  readonly #records: Records;
  readonly #ownWrites: OwnWrites;
  readonly #running = new RunningFiles();
  /** The keys of files whose run was cut short or never began. */
  readonly #unrun = new Set<string>();
  readonly #failing = new Set<string>();
  #config: LoadedConfig;
  #isBroken = false;
  #changes: TimedChange[] = [];
  /** Resolves, once the projects' tools have heard of every change, to whether they can go on. */
  #toolsUpdated = Promise.resolve(true);
  #operation: AbortController | undefined;
  /** When the configuration or a global set-up was at work, since the last run ended. */
  #setUpTimes: [number, number][] = [];
  #found: { filters: string; targets: ProjectTarget[] } | undefined;

  private constructor(
    private readonly request: OpenRequest,
    config: LoadedConfig,
  ) {
    this.#config = config;
    this.#history = new RunHistory(request.root);
    this.#records = new Records(request.root);
    this.#ownWrites = new OwnWrites(request.root);
    request.signal.addEventListener("abort", () => this.cancel());
  }

  static async open(request: OpenRequest): Promise<Workspace> {
    return new Workspace(request, await load(request));
  }

  get options(): Options {
    return this.#config.options;
  }

  get projects(): Project[] {
    return this.#config.projects;
  }

  /** The keys of the files that failed when they last ran here. */
  get failing(): string[] {
    return [...this.#failing].filter((key) => isFile(fileOfKey(key)));
  }

  /** Every path that a file is known to depend on, or to have looked for. */
  get inputPaths(): Set<string> {
    const { latest, shared } = this.#records;
    const inputs = new Set([...latest.values(), shared].flatMap((record) => record?.inputs ?? []));
    return new Set(
      flattened(inputs)
        .filter(({ kind }) => isPathKind(kind))
        .map(({ kind, name }) => name + (kind === "listing" ? "/*" : "")),
    );
  }

  /** Adds to the warnings of the next run or list. */
  warn(message: string): void {
    this.#config.warnings.push(message);
  }

  /** The test files that match the filters. With `isStrict`, a filter that matches none is an error. */
  find(filters: string[], isStrict = false): ProjectTarget[] {
    const targets = new Discovery(this.#config).targets(filters, isStrict);
    this.#found = { filters: JSON.stringify(filters), targets };
    return targets;
  }

  /** Every test file of the selected projects, whatever the flags leave out. */
  findAll(): ProjectTarget[] {
    return new Discovery(this.#config).all();
  }

  /** Those of `find` that the flags select, such as `--changed` and `--shard`. */
  select(filters: string[], isLenient = this.options.allowsNoTests): Promise<Selection> {
    return selectFiles(this.#config, { history: this.#history, records: this.#records }, filters, isLenient);
  }

  async #cancellable<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const operation = (this.#operation = new AbortController());
    if (this.request.signal.aborted) operation.abort();
    return work(operation.signal).finally(() => (this.#operation = undefined));
  }

  /** Ends the run or the listing that is under way. A run still gives its last event. */
  cancel(): void {
    this.#operation?.abort();
  }

  list(targets: ProjectTarget[]): Promise<void> {
    return this.#cancellable(async (signal) => {
      const listing = await listTests(targets, this.#config, this.request.pool, signal);
      if (!signal.aborted) this.request.emit({ type: "listed", listing, warnings: this.#config.warnings.splice(0) });
    });
  }

  readonly #whileSettingUp = <T>(work: () => Promise<T>): Promise<T> => {
    const from = now();
    return work().finally(() => this.#setUpTimes.push([from, now()]));
  };

  #noteOutcome({ inputs }: FileOutcome, startedAt: number): void {
    this.#ownWrites.noteWrites(inputs.writes);
    if (inputs.blindSpots.some(isOutsider)) this.#ownWrites.noteBlindTime(startedAt);
  }

  #afterRun(targetCount: number): void {
    const { writes = [], blindSpots = [] } = this.#records.shared ?? {};
    this.#ownWrites.noteWrites(writes);
    for (const times of this.#setUpTimes.splice(0))
      if (blindSpots.some(isOutsider)) this.#ownWrites.noteBlindTime(...times);
    if (!this.request.signal.aborted) this.request.pool.warmUp(Math.min(this.options.workers, targetCount));
  }

  run(request: RunRequest): Promise<RunFinished> {
    const { pool, emit, staysOpen = false } = this.request;
    refuseUnhonouredIn(this.#config, request.targets);
    if (staysOpen) pool.generation++;
    if (this.#changes.length === 0) this.#ownWrites.forgetOld();
    for (const target of staysOpen ? request.targets : []) this.#unrun.add(targetKey(target));
    const onOutcome = (target: ProjectTarget, outcome: FileOutcome): void => {
      const key = targetKey(target);
      if (outcome.isComplete) this.#unrun.delete(key);
      if (hasFailed(outcome.result)) this.#failing.add(key);
      else if (outcome.isComplete) this.#failing.delete(key);
      this.#noteOutcome(outcome, this.#running.remove(target));
    };
    return this.#cancellable(async (signal) => {
      const context = {
        config: this.#config,
        history: this.#history,
        records: this.#records,
        isOneOfMany: staysOpen,
        whileSettingUp: this.#whileSettingUp,
        onStart: staysOpen ? this.#running.add.bind(this.#running) : undefined,
        onOutcome: staysOpen ? onOutcome : noop,
        pool,
        emit,
        signal,
      };
      const finished = await new Run(context, request).toEnd();
      if (staysOpen) this.#afterRun(this.#found?.targets.length ?? request.targets.length);
      return finished;
    });
  }

  /** Runs one file under the given settings, with no event and no trace in the records. */
  async tryFile(
    target: ProjectTarget,
    settings: WorkerSettings,
    signal: AbortSignal,
  ): Promise<FileOutcome | undefined> {
    const [started, outcomes] = [now(), [] as FileOutcome[]];
    await runFiles(this.request.pool, new Tally(), {
      targets: [{ ...target, pin: undefined }],
      root: this.request.root,
      started,
      workers: 1,
      signal,
      settingsOf: () => settings,
      emit: noop,
      onOutcome: (_, outcome) => outcomes.push(outcome),
    });
    if (outcomes[0]) this.#noteOutcome(outcomes[0], started);
    return outcomes[0];
  }

  /** The next file finds nothing that earlier ones have left in a worker. */
  renewWorkers(): void {
    this.request.pool.close();
  }

  /** Takes note of changes at any time, also during a run. Returns whether one is an edit of code. */
  notify(changes: TimedChange[]): boolean {
    this.#changes.push(...changes);
    this.request.pool.generation++;
    const updates = this.#config.services.map((each) => each.update?.(changes) ?? true);
    this.#toolsUpdated = Promise.all([this.#toolsUpdated, ...updates]).then((results) => results.every(Boolean));
    const edits = changes.filter((change) => isScript(change.file) && !this.#ownWrites.isOwn(change));
    void this.#running.restartOutdated(edits, this.#records.latest);
    return edits.length > 0;
  }

  /** `update` for a user of `tryFile`. Returns false if the changes outdate the configuration or a tool. */
  async absorb(changes: PathChange[]): Promise<boolean> {
    this.notify(changes.map((change) => ({ ...change, at: now() })));
    this.#changes = [];
    return (await this.#toolsUpdated) && !whyAffected(await this.#config.sharedInputs.gather(), changeOf(changes));
  }

  async #reload(affectsAll: boolean): Promise<void> {
    await this.close();
    this.#records.beforeReload(!affectsAll);
    if (affectsAll) this.#failing.clear();
    [this.#toolsUpdated, this.#found, this.#isBroken] = [Promise.resolve(true), undefined, true];
    this.#config = await this.#whileSettingUp(() => load(this.request));
    this.#isBroken = false;
  }

  /**
   * Catches up with the changes that it has been told of, and says which of the files that match the filters they affect.
   * If the configuration no longer loads it rejects, and tries again after the next change.
   */
  async update(filters: string[]): Promise<Update | undefined> {
    const disk = new DiskView();
    const changes = this.#changes.splice(0).filter((change) => !this.#ownWrites.isOwn(change, disk));
    if (changes.length === 0) return undefined;
    const impact = new Impact(changes, this.#ownWrites.presumedAmong(changes), this.#config, this.#records);
    if (changes.some(({ kind }) => kind !== "changed")) this.#found = undefined;
    const targets = (): ProjectTarget[] =>
      this.#found?.filters === JSON.stringify(filters) ? this.#found.targets : this.find(filters);
    const isInOrder = !this.#isBroken && (await this.#toolsUpdated);
    const sharedCause = isInOrder
      ? await impact.onEveryFile((file) => targets().some((each) => each.file === file))
      : undefined;
    const affectsAll = !isInOrder || sharedCause !== undefined;
    const affected = new Set(affectsAll ? [] : (await impact.among(targets(), this.#unrun)).map(targetKey));
    const isReloaded = affectsAll || impact.outdatesProcesses;
    if (isReloaded) await this.#reload(affectsAll);
    return {
      changes: impact.edits.length > 0 ? impact.edits : changes,
      isReloaded,
      sharedCause,
      affected: targets().filter((target) => affectsAll || affected.has(targetKey(target))),
    };
  }

  /** Ends the workers, the global set-up and the project's tools. */
  async close(): Promise<void> {
    this.request.pool.close();
    const errors = await this.#config.globalSetup.tearDown();
    if (errors.length > 0) this.request.emit({ type: "teardown-failed", errors });
    closeServices(this.#config.services);
  }
}
