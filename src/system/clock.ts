// Taken before any test loads, because tests replace timers and clocks.
export const { setTimeout, clearTimeout, setImmediate, setInterval, clearInterval } = globalThis;

export const { nextTick } = process;

const { hrtime } = process;

/** Milliseconds on a monotonic clock. */
export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

export const wallClock: () => number = Date.now;

/** The longest delay that `setTimeout` accepts. */
export const MAX_DELAY_MS = 2 ** 31 - 1;
