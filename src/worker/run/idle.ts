// Tells when the process has nothing left to do.
import { clearTimeout, setTimeout } from "../../system/clock.ts";
import { wrapMethod } from "../../system/internals.ts";
import { openResources, untracked } from "../observe/resources.ts";

const PROBE_MS = 25;
const PAUSE_MS = 200;
/** Some work is invisible, such as a signal on its way or a collection of garbage. */
const STUCK_AFTER_MS = 1000;
/** An interval or a handle that is not referenced may be housekeeping, or may yet end the wait. */
const STUCK_DESPITE_HANDLES_MS = 30_000;

const channel = process.channel as unknown as { ref(): void; unref(): void };
const idleListeners = new Set<() => void>();

/** Node emits `beforeExit` exactly when nothing is pending, whatever kind of work it might have been. */
export function interceptIdle(): void {
  wrapMethod(
    process,
    "emit",
    (emit) =>
      function (this: unknown, event: unknown, ...args: unknown[]) {
        if (event !== "beforeExit" || idleListeners.size === 0) return emit.call(this, event, ...args);
        for (const listener of idleListeners) listener();
        return true;
      },
  );
}

export function becomesIdleWithin(ms: number): Promise<boolean> {
  return new Promise((resolve) => {
    const onIdle = (): void => finish(true);
    const finish = (isIdle: boolean): void => {
      idleListeners.delete(onIdle);
      clearTimeout(timer);
      if (idleListeners.size === 0) channel.ref();
      resolve(isIdle);
    };
    const timer = untracked(() => setTimeout(() => finish(false), ms).unref());
    idleListeners.add(onIdle);
    channel.unref();
  });
}

/** Oldest first. */
const waits: (() => void)[] = [];
let idleMs = 0;
let isProbing = false;

function isStuck(): boolean {
  const open = openResources();
  if (open.some(({ kind }) => kind === "timer")) return false;
  return idleMs >= (open.length > 0 ? STUCK_DESPITE_HANDLES_MS : STUCK_AFTER_MS);
}

async function probe(): Promise<void> {
  isProbing = true;
  while (waits.length > 0) {
    await new Promise((resolve) => untracked(() => setTimeout(resolve, PAUSE_MS).unref()));
    idleMs = waits.length > 0 && (await becomesIdleWithin(PROBE_MS)) ? idleMs + PAUSE_MS : 0;
    // The newest goes first, as the others may be waiting for it.
    if (idleMs > 0 && isStuck()) waits.at(-1)?.();
  }
  isProbing = false;
}

/** For a wait with no time limit: calls `giveUp` if nothing is left that could end it. Returns what cancels that. */
export function whenStuck(giveUp: () => void): () => void {
  const cancel = (): void => {
    if (waits.includes(onStuck)) waits.splice(waits.indexOf(onStuck), 1);
    idleMs = 0;
  };
  const onStuck = (): void => (cancel(), giveUp());
  waits.push(onStuck);
  idleMs = 0;
  if (!isProbing) void probe();
  return cancel;
}
