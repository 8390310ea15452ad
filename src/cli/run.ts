// One run: from the selected files to the verdict.
import type { NamedFailure, RunFinished } from "../runner/events.ts";
import { type Schedule, runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { defer, getOrCreate } from "../system/values.ts";
import { CoverageCollector } from "./coverage.ts";
import { concludeCoverage } from "./coverage-verdict.ts";
import { inOrder } from "./order.ts";
import { orphanSnapshotsNear } from "./orphan-snapshots.ts";
import type { Project, ProjectTarget } from "./projects.ts";
import type { Selection } from "./select.ts";
import type { Host, Workspace } from "./workspace.ts";

export interface RunRequest extends Selection, Partial<Pick<Schedule<Project>, "onStart" | "onOutcome">> {
  overrides?: Partial<WorkerSettings>;
  /** The keys of those that start before all others. */
  urgent?: ReadonlySet<string>;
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

/** Stops waiting for the user's code when the run is interrupted. */
function unlessAborted(work: Promise<NamedFailure[]>, signal: AbortSignal): Promise<NamedFailure[]> {
  const outcome = defer<NamedFailure[]>();
  const giveUp = (): void => outcome.resolve([]);
  if (signal.aborted) giveUp();
  signal.addEventListener("abort", giveUp);
  work.then(outcome.resolve, outcome.reject);
  return outcome.promise.finally(() => signal.removeEventListener("abort", giveUp));
}

export async function runOnce(
  { pool, interruption }: Host,
  workspace: Workspace,
  request: RunRequest,
): Promise<RunFinished> {
  const { options, reporters, globalSetup, history } = workspace;
  const { root, bail } = options;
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
    seed: options.seed,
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
  for (const { definition } of ready) definition.services?.beforeRun?.();
  for (const phase of phasesOf(ready)) {
    for (const targets of await inOrder(phase, request.targets, request.urgent, workspace)) {
      await runFiles<Project>(pool, tally, {
        root,
        bail,
        emit,
        workers: phase[0]!.workers,
        settingsOf: (project) => settings.get(project)!,
        signal: interruption,
        onStart: request.onStart,
        targets,
        onOutcome(target, outcome): void {
          const { namePattern, tagExpression } = settings.get(target.project)!;
          if (outcome.isComplete) unfinished.delete(target);
          history.record(target, outcome, (namePattern ?? tagExpression ?? target.lines) !== undefined);
          collector?.add(target.project, outcome.coverage ?? []);
          request.onOutcome?.(target, outcome);
        },
      });
    }
  }
  for (const { services } of ready.map(({ definition }) => definition))
    if (services?.afterRun) errors.push(...(await unlessAborted(services.afterRun(), interruption)));
  if (!request.isOneOfMany) {
    pool.close();
    errors.push(...(await globalSetup.tearDown()));
  }
  history.save();

  const coverage =
    collector && !interruption.aborted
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
    isInterrupted: interruption.aborted,
    allowsNoTests: options.allowsNoTests || request.mayBeEmpty,
  });
  if (coverage?.text)
    reporters.sideChannel.write(`${reporters.sideChannel.isTTY ? "\r\x1b[2K" : ""}\n${coverage.text}`);
  await broadcast.finish(finished);
  return finished;
}
