// One run: from the selected files to the verdict.
import type { DiagnosisRequest } from "../diagnose/diagnose.ts";
import type { RanFile } from "../diagnose/lab.ts";
import type { NamedFailure, RunFinished } from "../runner/events.ts";
import { ProfileSum } from "../runner/profile.ts";
import { type Schedule, runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { defer, getOrCreate } from "../system/values.ts";
import { CoverageCollector } from "../coverage/collector.ts";
import { concludeCoverage } from "../coverage/verdict.ts";
import { diagnoseRun } from "../cli/diagnosis.ts";
import type { Options } from "../project/options.ts";
import { inOrder } from "./order.ts";
import { orphanSnapshotsNear } from "./orphan-snapshots.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import { departuresOf } from "./replay.ts";
import { type Listeners, runRounds } from "./rounds.ts";
import type { Selection } from "./select.ts";
import type { Host, Workspace } from "./workspace.ts";

/** A report from a far bigger machine must not swamp this one. */
const MAX_REPLAY_WORKERS = 32;

export interface RunRequest extends Selection, Partial<Pick<Schedule<Project>, "onStart" | "onOutcome">> {
  overrides?: Partial<WorkerSettings>;
  /** The keys of those that start before all others. */
  urgent?: ReadonlySet<string>;
  /** Is filled with what a later diagnosis needs. */
  ran?: Map<ProjectTarget, RanFile>;
  onWrites?: DiagnosisRequest["onWrites"];
  /** More runs follow, so the global set-up stays. */
  isOneOfMany?: boolean;
}

/** Projects run together if they are of one group and allow as many workers. */
function phasesOf(projects: Project[]): Project[][] {
  const phases = new Map<string, Project[]>();
  const groupOf = ({ definition }: Project): number => definition.group ?? 0;
  for (const project of projects.toSorted((a, b) => groupOf(a) - groupOf(b) || b.workers - a.workers))
    getOrCreate(phases, `${groupOf(project)}/${project.workers}`, () => []).push(project);
  return [...phases.values()];
}

/** A replay takes as many workers as its report had, unless the command says otherwise. */
function workersFor(project: Project, targets: ProjectTarget[], { flags, isDebugging }: Options): number {
  if (!targets[0]?.pin || flags.workers !== undefined || isDebugging || project.definition.isOneProcess)
    return project.workers;
  return Math.min(
    MAX_REPLAY_WORKERS,
    targets.reduce((most, { pin }) => Math.max(most, pin!.worker), 1),
  );
}

/** Stops waiting for the user's code when the run is interrupted. */
function unlessAborted(work: Promise<NamedFailure[]>, signal: AbortSignal): Promise<NamedFailure[]> {
  const outcome = defer<NamedFailure[]>();
  const giveUp = (): void => outcome.resolve([]);
  if (signal.aborted) giveUp();
  signal.addEventListener("abort", giveUp);
  work.then(outcome.resolve, outcome.reject);
  return outcome.promise.finally(() => signal.removeEventListener("abort", giveUp));
}

export async function runOnce(host: Host, workspace: Workspace, request: RunRequest): Promise<RunFinished> {
  const { options, reporters, globalSetup, history } = workspace;
  const { pool, interruption } = host;
  const { root, bail, repeat, flags } = options;
  if (!flags.diagnose)
    reporters.offer = flags.watch ? "To find out why, press d." : "To find out why, run again with --diagnose.";
  const started = request.isOneOfMany ? now() : now() - process.uptime() * 1000;
  const broadcast = await reporters.open();
  const { emit } = broadcast;
  const warn = (message: string): void => emit({ type: "warning", message });
  const unfinished = new Set(request.targets);
  const namesOf = (targets: Iterable<ProjectTarget>): string[] =>
    [...targets].map(({ file }) => relativeTo(root, file));
  emit({
    type: "run-started",
    root,
    files: namesOf(unfinished),
    settings: workspace.origin,
    startedAt: new Date().toISOString(),
    seed: options.flags.replay === undefined ? options.seed : request.seed,
    repeat: repeat > 1 ? repeat : undefined,
    shard: request.shard,
  });
  // In watch mode, once is enough.
  workspace.origin = undefined;
  for (const message of workspace.warnings.splice(0)) warn(message);
  for (const file of request.isOneOfMany ? [] : orphanSnapshotsNear(request.targets.map((target) => target.file)))
    warn(
      `${relativeTo(root, file)} is obsolete: its test file is gone. Delete it, or move it to where the test is now.`,
    );

  const projects = [...new Set(request.targets.map(({ project }) => project))];
  const errors = [...(await unlessAborted(globalSetup.setUp(projects), interruption))];
  const ready = errors.length > 0 ? [] : projects;
  // The next `--changed` can leave out more if this one notes what each file has loaded.
  const overrides = { ...(options.flags.changed !== undefined && { reportsModules: true }), ...request.overrides };
  const settings = new Map(ready.map((each) => [each, { ...globalSetup.settingsOf(each), ...overrides }]));
  const collector = options.coverage.enabled ? new CoverageCollector(workspace) : undefined;
  const tally = new Tally();
  const ran = request.ran ?? (flags.diagnose ? new Map<ProjectTarget, RanFile>() : undefined);
  const profiles = flags.profile ? new ProfileSum(now() - started, request.isOneOfMany === true) : undefined;
  const onOutcome: Listeners["onOutcome"] = (target, outcome) => {
    const { namePattern, tagExpression } = settings.get(target.project)!;
    if (outcome.isComplete && (namePattern ?? tagExpression ?? target.lines) === undefined)
      for (const message of departuresOf(target, outcome.result)) warn(message);
    if (outcome.isComplete) unfinished.delete(target);
    // An inline snapshot that one round writes moves the lines of the next.
    if (repeat > 1 && target.lines && outcome.result.tests.length > 0)
      Object.assign(target, { lines: undefined, tests: outcome.result.tests.map(({ names }) => names) });
    history.record(target, outcome, (namePattern ?? tagExpression ?? target.lines ?? target.tests) !== undefined);
    collector?.add(target.project, outcome.coverage ?? []);
    if (outcome.profile) profiles?.add(outcome.profile);
    ran?.set(target, {
      target,
      result: outcome.result,
      writesFiles: (outcome.inputs?.writes.length ?? 0) > 0,
      settings: { ...settings.get(target.project)!, ...target.overrides },
    });
    request.onOutcome?.(target, outcome);
  };
  const runRound = async (roundTally: Tally, listeners: Listeners): Promise<void> => {
    for (const phase of phasesOf(ready)) {
      for (const targets of await inOrder(phase, request.targets, request.urgent, workspace)) {
        await runFiles<Project>(pool, roundTally, {
          ...listeners,
          root,
          started,
          bail,
          targets,
          workers: workersFor(phase[0]!, targets, options),
          settingsOf: (project) => settings.get(project)!,
          signal: interruption,
          onStart: request.onStart,
        });
      }
    }
  };
  for (const { definition } of ready) definition.services?.beforeRun?.();
  if (repeat === 1) await runRound(tally, { emit, onOutcome });
  else {
    const needsNewWorkers = request.targets.some(({ pin, project }) => pin || project.settings.isolate === "none");
    await runRounds(pool, tally, {
      count: repeat,
      needsNewWorkers,
      bail,
      signal: interruption,
      emit,
      onOutcome,
      runRound,
    });
  }
  for (const { services } of ready.map(({ definition }) => definition))
    if (services?.afterRun) errors.push(...(await unlessAborted(services.afterRun(), interruption)));
  if (profiles) emit({ type: "profile", profile: profiles.profile });
  const isDiagnosed = flags.diagnose && tally.failures > 0 && !interruption.aborted;
  if (isDiagnosed) await diagnoseRun(host, workspace, { run: [...ran!.values()], emit, onWrites: request.onWrites });
  // The verdicts were in before the diagnosis began.
  const isInterrupted = (): boolean => interruption.aborted && !isDiagnosed;
  if (!request.isOneOfMany) {
    pool.close();
    errors.push(...(await globalSetup.tearDown()));
  }
  history.save();

  const coverage =
    collector && !isInterrupted()
      ? concludeCoverage(
          await collector.convert(request.targets, warn),
          options,
          !request.shard && !request.isOneOfMany,
        )
      : undefined;
  if (coverage) emit(coverage.event);
  await broadcast.flush();
  const finished = tally.conclude({
    errors: [...errors, ...(coverage?.errors ?? []), ...broadcast.errors],
    unfinishedFiles: namesOf(unfinished),
    durationMs: now() - started,
    isInterrupted: isInterrupted(),
    allowsNoTests: options.allowsNoTests || request.mayBeEmpty,
  });
  if (coverage?.text)
    reporters.sideChannel.write(`${reporters.sideChannel.isTTY ? "\r\x1b[2K" : ""}\n${coverage.text}`);
  await broadcast.finish(finished);
  return finished;
}
