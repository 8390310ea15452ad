// Keeps the making of a copy within its time, and lets signals in while it goes on.
import { setImmediate as nextTurn } from "node:timers/promises";
import { now } from "../../system/clock.ts";

/** Old versions cannot be run safely. The message ends a sentence that says so, and may add a fix. */
export class NoCopy extends Error {}

const TURN_MS = 20;
/** After this long, the speed so far is taken as a guide. */
const SAMPLE_MS = 3000;
const HOPELESS = 3;

export class Pace {
  readonly #started = now();
  #lastTurn = now();

  constructor(
    private readonly deadline: number,
    private readonly signal: AbortSignal,
  ) {}

  /** `share` is how much of the work is done, if that is known. */
  async check(share?: number): Promise<void> {
    if (now() - this.#lastTurn < TURN_MS) return;
    await nextTurn();
    this.#lastTurn = now();
    this.signal.throwIfAborted();
    const [spent, allowed] = [now() - this.#started, this.deadline - this.#started];
    if (spent > allowed || (share !== undefined && spent > SAMPLE_MS && spent / share > HOPELESS * allowed))
      throw new NoCopy("copying the repository takes too long. --diagnose-timeout allows more.");
  }
}
