// `--repeat`: the files run again and again from their start, and reporters hear of each one once.
import type { FileResult, RunEvent } from "../runner/events.ts";
import type { FileOutcome } from "../runner/file-job.ts";
import type { Pool } from "../runner/pool.ts";
import { keyOf } from "../runner/project.ts";
import { foldRound } from "../runner/repeats.ts";
import type { Schedule } from "../runner/schedule.ts";
import { Tally } from "../runner/verdict.ts";
import type { Project } from "../project/projects.ts";

export type Listeners = Pick<Schedule<Project>, "emit" | "onOutcome">;

export interface Rounds extends Listeners {
  count: number;
  /** Whether the files leave something in their workers, which the next round must not find. */
  needsNewWorkers: boolean;
  bail: number | undefined;
  signal: AbortSignal;
  /** Runs every file once. */
  runRound(tally: Tally, listeners: Listeners): Promise<void>;
}

export async function runRounds(pool: Pool, tally: Tally, rounds: Rounds): Promise<void> {
  const { count, bail = Infinity, signal, emit } = rounds;
  const results = new Map<string, FileResult>();
  const everyRound = new Tally();
  for (let round = 1; round <= count && !signal.aborted && everyRound.failures < bail; round++) {
    if (round > 1 && rounds.needsNewWorkers) pool.close();
    await rounds.runRound(everyRound, {
      emit(event: RunEvent): void {
        if (
          event.type === "warning" ||
          event.type.startsWith("test-") ||
          (round === 1 && event.type !== "file-finished")
        )
          emit(event);
      },
      onOutcome(target, outcome: FileOutcome): void {
        const { file, project } = outcome.result;
        const result = foldRound(results.get(keyOf(file, project)), outcome.result, round);
        results.set(keyOf(file, project), result);
        const failed = result.errors.length + result.tests.filter(({ status }) => status === "failed").length;
        emit({ type: "progress", file, project, finished: result.tests.length, failed, round });
        rounds.onOutcome(target, { ...outcome, result, coverage: round === 1 ? outcome.coverage : undefined });
      },
    });
  }
  for (const result of results.values()) {
    tally.add(result);
    emit({ type: "file-finished", result });
  }
}
