// Gives what a tool has left running a moment to fail in, before the run has its verdict.
import timers from "node:timers";
import promisedTimers from "node:timers/promises";
import { now, setTimeout } from "../../../system/clock.ts";
import { wrapMethod } from "../../../system/internals.ts";
import type { AnyFunction } from "../../../system/values.ts";

const SETTLE_MS = 1000;
const POLL_MS = 5;

/** Intervals, long timers and handles are not waited for, as a server or a pool has them for good. */
export function watchPendingWork(): () => Promise<void> {
  let lastDue = 0;
  const notingDelayAt = (position: number) => (original: AnyFunction) =>
    function (this: unknown, ...args: unknown[]): unknown {
      const delay = Number(args[position]) || 0;
      if (delay <= SETTLE_MS) lastDue = Math.max(lastDue, now() + delay);
      return original.apply(this, args);
    };
  wrapMethod(globalThis, "setTimeout", notingDelayAt(1));
  wrapMethod(timers, "setTimeout", notingDelayAt(1));
  wrapMethod(promisedTimers, "setTimeout", notingDelayAt(0));
  const isPending = (kind: string): boolean =>
    kind === "Timeout" ? now() < lastDue + POLL_MS : kind === "Immediate" || kind.startsWith("FSReq");
  return async () => {
    const deadline = now() + SETTLE_MS + POLL_MS;
    while (process.getActiveResourcesInfo().some(isPending) && now() < deadline)
      await new Promise((resolve) => setTimeout(resolve, POLL_MS).unref());
  };
}
