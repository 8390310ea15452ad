import { clearTimeout, now, setTimeout } from "../../system/clock.ts";
import { fakeClockIfAny } from "./fake-timers.ts";
import type { WaitOptions } from "./types.ts";

class NotYet extends Error {}

/** Calls `attempt` until it stops throwing. Fake timers advance by the interval each time. */
export async function waitFor<T>(
  attempt: () => T,
  options: WaitOptions | number = {},
  isFinal: (error: unknown) => boolean = () => false,
): Promise<Awaited<T>> {
  const { timeout = 1000, interval = 50 } = typeof options === "number" ? { timeout: options } : options;
  const deadline = now() + timeout;
  const timedOut = new Error(`Timed out after ${timeout} ms of waiting.`);
  let lastError: unknown = timedOut;
  let timer: NodeJS.Timeout | undefined;
  const expiry = new Promise<undefined>((resolve) => (timer = setTimeout(() => resolve(undefined), timeout)));
  try {
    do {
      try {
        fakeClockIfAny()?.tick(interval);
        const finished = await Promise.race([Promise.resolve(attempt()).then((value) => ({ value })), expiry]);
        if (!finished) break;
        return finished.value;
      } catch (error) {
        if (isFinal(error)) throw error;
        if (!(error instanceof NotYet)) lastError = error;
      }
      await new Promise((resolve) => setTimeout(resolve, Math.min(interval, Math.max(0, deadline - now()))));
    } while (now() < deadline);
    throw lastError;
  } finally {
    clearTimeout(timer);
  }
}

/** Calls `attempt` until it gives something truthy. A throw ends the wait. */
export function waitUntil(attempt: () => unknown, options?: WaitOptions | number): Promise<unknown> {
  const truthy = async (): Promise<unknown> => (await attempt()) || Promise.reject(new NotYet());
  return waitFor(truthy, options, (error) => !(error instanceof NotYet));
}
