// Runs the same experiment again and again, to tell what always happens from what only sometimes does.
import { now } from "../system/clock.ts";
import { Stopped } from "./lab.ts";
import type { Outcome, Predecessor, Subject, Trial } from "./subject.ts";

/** Fewer show nothing. */
const LEAST = 2;
const USUAL = 5;
/** A test that fails seven times in ten fails this often in a row less than once in a thousand. */
const MOST = 20;
const ENOUGH_IF_MIXED = 10;
/** Quick tests are tried for this long. */
const PATIENCE_MS = 700;

export class Tries {
  readonly trials: Trial[] = [];

  get count(): number {
    return this.trials.length;
  }

  of(...wanted: Outcome[]): number {
    return this.trials.filter(({ outcome }) => wanted.includes(outcome)).length;
  }

  get failed(): number {
    return this.of("fails", "fails otherwise");
  }

  get isMixed(): boolean {
    return this.of("passes") > 0 && this.failed > 0;
  }
}

export async function tryOften(subject: Subject, predecessors: Predecessor[]): Promise<Tries> {
  const tries = new Tries();
  // Other experiments need their share of the time.
  const share = now() + (subject.lab.deadline - now()) / 3;
  let patience = Infinity;
  const wantsMore = (): boolean => {
    if (tries.count < LEAST) return true;
    if (now() > share || tries.of("passes", "fails") === 0) return false;
    return tries.count < USUAL || (now() < patience && tries.count < (tries.isMixed ? ENOUGH_IF_MIXED : MOST));
  };
  try {
    while (wantsMore()) {
      tries.trials.push(await subject.after(predecessors));
      // The first also waits for a worker to start.
      if (tries.count === 1) patience = now() + PATIENCE_MS;
    }
  } catch (error) {
    if (!(error instanceof Stopped) || tries.count < LEAST) throw error;
  }
  return tries;
}
