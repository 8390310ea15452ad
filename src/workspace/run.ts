// One run: from the selected files to the verdict.
import { CoverageCollector } from "../coverage/collector.ts";
import { concludeCoverage } from "../coverage/verdict.ts";
import { gitChanges } from "../inputs/git.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { NamedFailure, Rerun, RunFinished } from "../runner/events.ts";
import type { FileOutcome } from "../runner/file-job.ts";
import { LogStore } from "../runner/log-store.ts";
import type { Pool } from "../runner/pool.ts";
import { ProfileSum } from "../runner/profile.ts";
import { type Schedule, runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally, forbidFlaky, hasFailed } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { defer } from "../system/values.ts";
import { Discovery } from "./discover.ts";
import { focusedAmong } from "./focus.ts";
import { handOver, noticeOf } from "./hand-over/hand-over.ts";
import { runOtherCommands } from "./hand-over/other-commands.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { warningOfNestedConfigs } from "./nested-configs.ts";
import { lockFinder, warningsOfLocks } from "./locks.ts";
import { inOrder, phasesOf, workersFor } from "./order.ts";
import { orphanSnapshotsNear, removeOrphanSnapshots } from "./orphan-snapshots.ts";
import type { Finished, Records } from "./records.ts";
import type * as Reusing from "./reuse/reuse.ts";
import { departuresOf } from "./replay.ts";
import { type Listeners, runRounds } from "./rounds.ts";
import type { RunHistory } from "./run-history.ts";
import type { Selection } from "./select.ts";
import { plainFailure } from "../explain/failure.ts";
import { isIdInside } from "../runner/test-id.ts";

/** A file of a run, as a diagnosis needs it. */
export interface RanFile {
  target: ProjectTarget;
  /** Those with which it ran. */
  settings: WorkerSettings;
  result: FileOutcome["result"];
  writesFiles: boolean;
}

export interface RunRequest extends Selection {
  overrides?: Partial<WorkerSettings>;
  /** The keys of those that start before all others. */
  urgent?: ReadonlySet<string>;
  /** The user wants to see these run, so no result is reused. */
  isForced?: boolean;
  /** Asks for an event at the start and the end of each test. */
  reportsTests?: boolean;
  /** Is passed on to the reporters. */
  rerun?: Rerun;
  /** The width of the coverage table. */
  columns?: number;
  /** Called if a test has failed, if only at first, while the global set-up still stands. */
  onFailures?(files: RanFile[]): Promise<void>;
  /** What has failed on the side of those who listen, such as a reporter. It counts in the verdict. */
  listenerFailures?(): Promise<NamedFailure[]>;
}

export interface RunContext extends Pick<Schedule<Project>, "emit" | "signal" | "onStart" | "onOutcome"> {
  config: LoadedConfig;
  pool: Pool;
  history: RunHistory;
  records: Records;
  /** More runs follow, so the workers and the global set-up stay. */
  isOneOfMany: boolean;
  /** Wraps the global set-up, which may write files by way of other programs. */
  whileSettingUp<T>(work: () => Promise<T>): Promise<T>;
}

const isHosted = (project: Project): boolean => !project.handOver;

/** Stops waiting for the user's code when the run is interrupted. */
function unlessAborted(work: Promise<NamedFailure[]>, signal: AbortSignal): Promise<NamedFailure[]> {
  const outcome = defer<NamedFailure[]>();
  const giveUp = (): void => outcome.resolve([]);
  if (signal.aborted) giveUp();
  signal.addEventListener("abort", giveUp);
  work.then(outcome.resolve, outcome.reject);
  return outcome.promise.finally(() => signal.removeEventListener("abort", giveUp));
}

export class Run {
  readonly #started: number;
  readonly #tally = new Tally();
  readonly #logs = new LogStore();
  readonly #errors: NamedFailure[] = [];
  readonly #unfinished: Set<ProjectTarget>;
  readonly #projects: Project[];
  readonly #settings = new Map<Project, WorkerSettings>();
  readonly #ran = new Map<ProjectTarget, RanFile>();
  readonly #finished = new Map<ProjectTarget, Finished>();
  /** The projects that an `only` in one of their files narrows. */
  readonly #focused = new Set<Project>();
  readonly #foundIds: string[] = [];
  readonly #coverage: CoverageCollector | undefined;
  #profiles: ProfileSum | undefined;
  #reuse: Reusing.Reuse | undefined;
  /** Those that have no result to reuse. */
  #toRun: ProjectTarget[];

  constructor(
    private readonly context: RunContext,
    private readonly request: RunRequest,
  ) {
    const { config, isOneOfMany } = context;
    const { options, projects } = config;
    const { changed } = options.flags;
    const scope = {
      options,
      projects,
      tests: () => new Discovery(config).all(),
      globalSetup: config.globalSetup.filesOf(),
      only:
        options.coverage.enabled && changed !== undefined
          ? new Set(gitChanges(options.root, changed).changes.map(({ file }) => file))
          : undefined,
    };
    this.#started = isOneOfMany ? now() : now() - process.uptime() * 1000;
    this.#unfinished = new Set(request.targets);
    this.#toRun = request.targets;
    this.#projects = [...new Set(request.targets.map(({ project }) => project))];
    this.#coverage = options.coverage.enabled ? new CoverageCollector(scope) : undefined;
  }

  readonly #warn = (message: string): void => this.context.emit({ type: "warning", message });

  #namesOf(targets: Iterable<ProjectTarget>): string[] {
    return [...targets].map(({ file }) => relativeTo(this.context.config.options.root, file));
  }

  #announce(): void {
    const { config, emit } = this.context;
    const { root, repeat, flags, seed } = config.options;
    const { targets, shard, rerun } = this.request;
    emit({
      type: "run-started",
      root,
      files: this.#namesOf(targets),
      settings: config.origin,
      startedAt: new Date().toISOString(),
      seed: flags.replay === undefined ? seed : this.request.seed,
      repeat: repeat > 1 ? repeat : undefined,
      shard,
      rerun,
    });
    // In watch mode, once is enough.
    config.origin = undefined;
    for (const message of config.warnings.splice(0)) this.#warn(message);
    const nested = warningOfNestedConfigs(targets, root);
    if (nested) this.#warn(nested);
    for (const message of warningsOfLocks(targets, config.options)) this.#warn(message);
    for (const project of this.#projects) if (project.handOver) this.#warn(noticeOf(project));
    for (const { settings, definition } of this.#projects.filter(isHosted))
      if (settings.isolate === "none" && definition.neverSharesBecause)
        this.#warn(`Isolation "none" cannot share modules between files here: ${definition.neverSharesBecause}.`);
  }

  async #tendOrphanSnapshots(): Promise<void> {
    const { config, isOneOfMany } = this.context;
    const { root } = config.options;
    for (const file of await removeOrphanSnapshots(this.#projects.filter(isHosted)))
      this.#warn(`${relativeTo(root, file)} was removed: its test file is gone.`);
    for (const file of isOneOfMany ? [] : orphanSnapshotsNear(this.request.targets.map((target) => target.file)))
      this.#warn(
        `${relativeTo(root, file)} is obsolete: its test file is gone. Delete it, or move it to where the test is now.`,
      );
  }

  #isFiltered({ project, lines }: ProjectTarget): boolean {
    const { namePattern, tagExpression } = this.#settings.get(project)!;
    return (namePattern ?? tagExpression ?? lines) !== undefined;
  }

  #isPartial(target: ProjectTarget): boolean {
    return this.#isFiltered(target) || target.tests !== undefined || this.#focused.has(target.project);
  }

  #takeReused(target: ProjectTarget, outcome: FileOutcome): void {
    const { result, coverage = [], inputs: recording } = outcome;
    this.#unfinished.delete(target);
    if (this.context.isOneOfMany) this.#finished.set(target, { target, recording, isWhole: false, hasFailed: false });
    this.#coverage?.add(target.project, coverage);
    this.context.onOutcome(target, outcome);
    this.#tally.add(result);
  }

  async #reuseResults(): Promise<void> {
    const { config, history, pool, emit, isOneOfMany } = this.context;
    const { targets, isForced, reportsTests = false } = this.request;
    const { reuse: mode, repeat } = config.options;
    if (repeat > 1 || !this.#projects.some(({ settings }) => settings.marksCalls)) return;
    const { Reuse, eventsOfReused }: typeof Reusing = require("./reuse/reuse.ts");
    this.#reuse = await Reuse.open(config);
    // These ask for something that only a run can give.
    const isAskedToRun = (target: ProjectTarget): boolean => {
      const { seed, updateSnapshots } = this.#settings.get(target.project)!;
      return this.#isPartial(target) || target.pin !== undefined || seed !== undefined || updateSnapshots === "all";
    };
    if (!mode || isForced) return;
    const reused = await this.#reuse.plan(
      targets.filter((each) => !isAskedToRun(each)),
      history,
      isOneOfMany,
    );
    for (const [target, outcome] of reused) {
      this.#takeReused(target, outcome);
      for (const event of eventsOfReused(outcome, reportsTests)) emit(event);
    }
    this.#toRun = targets.filter((target) => !reused.has(target));
    if (this.#toRun.length === 0) pool.prepare(0, 0);
  }

  readonly #onOutcome = (target: ProjectTarget, outcome: FileOutcome): void => {
    const { result, isComplete, inputs } = outcome;
    const settings = this.#settings.get(target.project)!;
    const isPartial = this.#isPartial(target);
    if (this.context.config.options.failsOnFlaky) forbidFlaky(result);
    this.#reuse?.add(target, outcome, isComplete && !isPartial && !target.pin);
    if (isComplete && !this.#isFiltered(target) && target.pin)
      for (const message of departuresOf(target, result)) this.#warn(message);
    if (target.tests) for (const { id } of result.tests) this.#foundIds.push(id!);
    if (isComplete) this.#unfinished.delete(target);
    // An inline snapshot that one round writes moves the lines of the next.
    if (this.context.config.options.repeat > 1 && target.lines && result.tests.length > 0)
      Object.assign(target, { lines: undefined, tests: result.tests.map(({ id }) => id!) });
    this.context.history.record(target, outcome, isPartial);
    this.#finished.set(target, {
      target,
      recording: inputs,
      isWhole: isComplete && !isPartial,
      hasFailed: hasFailed(result),
    });
    this.#coverage?.add(target.project, outcome.coverage ?? []);
    if (outcome.profile) this.#profiles?.add(outcome.profile);
    if (this.request.onFailures && !target.project.handOver)
      this.#ran.set(target, {
        target,
        result,
        writesFiles: inputs.writes.length > 0,
        settings: { ...settings, ...target.overrides },
      });
    this.context.onOutcome(target, outcome);
  };

  async #runOnEngine(tally: Tally, listeners: Listeners): Promise<void> {
    const { config, pool, history, signal, onStart } = this.context;
    const { root, bail } = config.options;
    const locksOf = lockFinder(config.options);
    const waiting = new Set(this.#toRun.map(({ project }) => project));
    for (const phase of phasesOf([...waiting].filter(isHosted))) {
      for (const targets of await inOrder(phase, this.#toRun, this.request.urgent, root, history)) {
        await runFiles<Project>(pool, tally, {
          ...listeners,
          root,
          started: this.#started,
          reportsTests: this.request.reportsTests,
          logs: this.#logs,
          bail,
          targets,
          workers: workersFor(phase[0]!, targets, config.options),
          settingsOf: (project) => this.#settings.get(project)!,
          locksOf,
          signal,
          onStart,
        });
      }
    }
  }

  #settingsOf(project: Project): WorkerSettings {
    const own = this.context.config.globalSetup.settingsOf(project);
    const settings = { ...own, env: { ...own.env, ...this.#coverage?.variables }, ...this.request.overrides };
    return this.#focused.has(project) ? { ...settings, rules: { ...settings.rules, runsOnlyMarked: true } } : settings;
  }

  async #findFocus(): Promise<void> {
    const { config, pool, signal } = this.context;
    const focused = await focusedAmong(this.request.targets, pool, {
      root: config.options.root,
      started: this.#started,
      signal,
      settingsOf: (project) => this.#settings.get(project)!,
    });
    for (const { project } of focused) {
      this.#focused.add(project);
      this.#settings.set(project, this.#settingsOf(project));
    }
    if (focused.length > 0) this.#warn(`.only in ${this.#namesOf(focused).join(", ")} skips the tests of other files.`);
  }

  /** Returns whether the engine's projects are ready to run. */
  async #setUp(): Promise<boolean> {
    const { config, signal, whileSettingUp } = this.context;
    const hosted = this.#projects.filter(isHosted);
    const errors = await unlessAborted(
      whileSettingUp(() => config.globalSetup.setUp(hosted)),
      signal,
    );
    this.#errors.push(...errors);
    for (const project of this.#projects) this.#settings.set(project, this.#settingsOf(project));
    return errors.length === 0;
  }

  readonly #runRound = async (tally: Tally, listeners: Listeners): Promise<void> => {
    const { config, signal } = this.context;
    const { globalSetup, options } = config;
    const targets = this.request.targets.filter(({ project }) => project.handOver);
    if (targets.length === 0) return this.#runOnEngine(tally, listeners);
    const runHanded = (): Promise<void> =>
      handOver(targets, {
        ...{ ...listeners, config, tally, signal },
        reportsTests: this.request.reportsTests,
        settingsOf: (project) => this.#settings.get(project)!,
        onError: (error) => this.#errors.push(error),
        coverageVariables: this.#coverage?.variables ?? {},
        onCoverage: (files) => this.#coverage?.addMeasured(files),
      });
    // The other runner runs the global set-up again, and two of those may need the same port or database.
    const hasSetUp = globalSetup.filesOf().length > 0;
    const isOrdered = options.workers === 1 || this.#projects.some(({ definition }) => definition.group);
    if (!hasSetUp && !isOrdered) return void (await Promise.all([this.#runOnEngine(tally, listeners), runHanded()]));
    if (await this.#setUp()) await this.#runOnEngine(tally, listeners);
    this.#errors.push(...(await globalSetup.tearDown()));
    await runHanded();
  };

  /** A command that names a test must not pass without it. */
  #missedTests(): NamedFailure[] {
    const isFound = (wanted: string): boolean => this.#foundIds.some((id) => id === wanted || isIdInside(id, wanted));
    const missed =
      this.#foundIds.length > 0 ? (this.context.config.options.flags.test ?? []).filter((id) => !isFound(id)) : [];
    return missed.map((id) => ({
      names: ["--test"],
      failure: plainFailure(
        "usage",
        "No such test",
        `No test has the id "${id}". "inquest list --reporter json" gives the ids.`,
      ),
    }));
  }

  async #runTests(): Promise<void> {
    const { config, pool, signal, emit, isOneOfMany } = this.context;
    const { targets } = this.request;
    const { repeat, bail, flags } = config.options;
    if (!(await this.#setUp())) return;
    await this.#findFocus();
    await this.#reuseResults();
    const ready = this.#projects.filter(isHosted);
    this.#profiles = flags.profile ? new ProfileSum(now() - this.#started, isOneOfMany) : undefined;

    const listeners = { emit, onOutcome: this.#onOutcome };
    for (const { definition } of ready) definition.services?.beforeRun?.();
    if (repeat === 1) await this.#runRound(this.#tally, listeners);
    else {
      const needsNewWorkers = targets.some(({ pin, project }) => pin || project.settings.isolate === "none");
      await runRounds(pool, this.#tally, {
        ...listeners,
        count: repeat,
        needsNewWorkers,
        bail,
        signal,
        runRound: this.#runRound,
      });
    }
    if (!signal.aborted && this.#tally.failures === 0) this.#errors.push(...this.#missedTests());
    for (const { services } of ready.map(({ definition }) => definition))
      if (services?.afterRun) this.#errors.push(...(await unlessAborted(services.afterRun(), signal)));
    if (this.#profiles) emit({ type: "profile", profile: this.#profiles.profile });
  }

  async #concludeCoverage(collector: CoverageCollector): Promise<void> {
    const { config, emit, isOneOfMany } = this.context;
    const { targets, shard, columns, isWholeScript } = this.request;
    const isPart = shard !== undefined || config.options.flags.related !== undefined;
    const isJudged = !isPart && !isOneOfMany && (isWholeScript || !config.options.top.coverage?.isForWholeScript);
    const parts = await collector.convert(targets, this.#warn);
    const { event, errors } = concludeCoverage(parts, config.options, isJudged, columns);
    this.#errors.push(...errors);
    emit(event);
  }

  async toEnd(): Promise<RunFinished> {
    const { config, pool, history, records, signal, emit, isOneOfMany } = this.context;
    const { onFailures, listenerFailures, mayBeEmpty } = this.request;
    this.#announce();
    await this.#tendOrphanSnapshots();
    await this.#runTests();
    // Once the verdicts are in, an interruption only ends the diagnosis.
    const suspects = this.#tally.failures + this.#tally.counts.flaky;
    const isDiagnosed = onFailures !== undefined && suspects > 0 && this.#ran.size > 0 && !signal.aborted;
    const isInterrupted = (): boolean => signal.aborted && !isDiagnosed;
    const hasRecords = isOneOfMany || this.#finished.size > 0;
    if (hasRecords)
      await unlessAborted(
        records.add([...this.#finished.values()], config).then(() => []),
        signal,
      );
    if (isDiagnosed && (await this.#setUp())) await onFailures([...this.#ran.values()]);
    if (!isOneOfMany) {
      pool.close();
      this.#errors.push(...(await config.globalSetup.tearDown()));
    }
    if (this.#reuse && !signal.aborted) await this.#reuse.keep(this.#errors.length > 0);
    this.#errors.push(...(this.#reuse?.errors ?? []));
    if (this.request.isWholeScript && !signal.aborted && this.#tally.failures < (config.options.bail ?? Infinity))
      this.#errors.push(...(await runOtherCommands(config, signal, this.#warn)));
    if (this.#coverage && !isInterrupted()) await this.#concludeCoverage(this.#coverage);
    this.#coverage?.discard();
    const finished = this.#tally.conclude({
      errors: [...this.#errors, ...((await listenerFailures?.()) ?? [])],
      unfinishedFiles: this.#namesOf(this.#unfinished),
      durationMs: now() - this.#started,
      isInterrupted: isInterrupted(),
      allowsNoTests: config.options.allowsNoTests || mayBeEmpty,
    });
    emit(finished);
    history.save();
    if (hasRecords) records.save();
    if (!signal.aborted) await Promise.all(config.services.map((each) => each.remember?.()));
    return finished;
  }
}
