// One run: from the selected files to the verdict.
import type { NamedFailure, RunFinished } from "../runner/events.ts";
import type { Target } from "../runner/protocol.ts";
import { type Schedule, runFiles } from "../runner/schedule.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { Tally } from "../runner/verdict.ts";
import { now } from "../system/clock.ts";
import { relativeTo } from "../system/files.ts";
import { shuffled } from "../system/random.ts";
import { defer } from "../system/values.ts";
import { CoverageCollector, concludeCoverage } from "./coverage.ts";
import { Discovery } from "./discover.ts";
import type { Selection } from "./select.ts";
import type { Host, Workspace } from "./workspace.ts";

const initialEnv = { ...process.env };

export interface RunRequest extends Selection, Partial<Pick<Schedule, "onStart" | "onOutcome">> {
  overrides?: Partial<WorkerSettings>;
  /** Start before all others. */
  urgent?: ReadonlySet<string>;
  /** More runs follow, so the global set-up stays. */
  isOneOfMany?: boolean;
}

function inOrder({ targets, urgent }: RunRequest, { options, history }: Workspace): Target[] {
  const { seed } = options.settings;
  const ordered =
    seed !== undefined
      ? shuffled(targets, seed, ({ file }) => relativeTo(options.root, file))
      : options.workers > 1
        ? history.longestFirst(targets)
        : targets;
  return urgent ? ordered.toSorted((a, b) => Number(urgent.has(b.file)) - Number(urgent.has(a.file))) : ordered;
}

/** Workers start before the configuration and the global set-up have run, and must be told what those set. */
export function settingsFor({ options }: Workspace, overrides?: Partial<WorkerSettings>): WorkerSettings {
  const changed = Object.entries(process.env).filter(([name, value]) => initialEnv[name] !== value);
  return {
    ...options.settings,
    env: { ...Object.fromEntries(changed), ...options.settings.env } as Record<string, string>,
    ...overrides,
  };
}

/** Stops waiting for the global set-up when the run is interrupted. */
function unlessAborted(setUp: Promise<NamedFailure[]>, signal: AbortSignal): Promise<NamedFailure[]> {
  const outcome = defer<NamedFailure[]>();
  const giveUp = (): void => outcome.resolve([]);
  signal.addEventListener("abort", giveUp);
  setUp.then(outcome.resolve, outcome.reject);
  return outcome.promise.finally(() => signal.removeEventListener("abort", giveUp));
}

export async function runOnce(
  { pool, interruption }: Host,
  workspace: Workspace,
  request: RunRequest,
): Promise<RunFinished> {
  const { options, reporters, globalSetup, history } = workspace;
  const { root, workers, bail } = options;
  const started = request.isOneOfMany ? now() : now() - process.uptime() * 1000;
  const broadcast = await reporters.open();
  const { emit } = broadcast;
  const warn = (message: string): void => emit({ type: "warning", message });
  const unfinished = new Set(request.targets.map(({ file }) => relativeTo(root, file)));
  emit({
    type: "run-started",
    root,
    files: [...unfinished],
    startedAt: new Date().toISOString(),
    seed: options.settings.seed,
    shard: request.shard,
  });
  for (const message of workspace.warnings.splice(0)) warn(message);

  const hasGlobalSetup = unfinished.size > 0 && options.globalSetup.length + options.globalTeardown.length > 0;
  const errors = hasGlobalSetup ? [...(await unlessAborted(globalSetup.setUp(), interruption))] : [];
  const settings = settingsFor(workspace, request.overrides);
  const collector = settings.collectsCoverage ? new CoverageCollector(options) : undefined;
  const tally = new Tally();
  const isFiltered = settings.namePattern !== undefined || settings.tagExpression !== undefined;
  await runFiles(pool, tally, {
    workers,
    settings,
    bail,
    emit,
    signal: interruption,
    onStart: request.onStart,
    targets: errors.length > 0 ? [] : inOrder(request, workspace),
    onOutcome(target, outcome): void {
      if (outcome.isComplete) unfinished.delete(outcome.result.file);
      history.record(target.file, outcome, isFiltered || target.lines !== undefined);
      collector?.add(outcome.coverage ?? []);
      request.onOutcome?.(target, outcome);
    },
  });
  if (!request.isOneOfMany) {
    pool.close();
    errors.push(...(await globalSetup.tearDown()));
  }
  history.save();

  const testFiles = (): string[] => [...new Discovery(options).all(), ...request.targets.map(({ file }) => file)];
  const coverage =
    collector && !interruption.aborted
      ? concludeCoverage([await collector.convert(testFiles(), warn)], options, !request.shard && !request.isOneOfMany)
      : undefined;
  if (coverage) emit(coverage.event);
  await broadcast.flush();
  const finished = tally.conclude({
    errors: [...errors, ...(coverage?.errors ?? []), ...broadcast.errors],
    unfinishedFiles: [...unfinished],
    durationMs: now() - started,
    isInterrupted: interruption.aborted,
    allowsNoTests: options.allowsNoTests || request.mayBeEmpty,
  });
  if (coverage?.text)
    reporters.sideChannel.write(`${reporters.sideChannel.isTTY ? "\r\x1b[2K" : ""}\n${coverage.text}`);
  await broadcast.finish(finished);
  return finished;
}
