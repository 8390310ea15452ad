// What a tool leaves running can fail after its answer has been given.
import fs from "node:fs";
import type { Failure } from "../../../explain/failure.ts";
import { describeThrown } from "../../../explain/thrown.ts";
import { now, setTimeout } from "../../../system/clock.ts";
import { requestedStatusOf } from "../../../system/exit-request.ts";
import { wrapMethod } from "../../../system/internals.ts";
import { LAST_WORDS_OFFSET, STATUS_DESCRIPTOR } from "./protocol.ts";

const SETTLE_MS = 1000;
const SETTLE_POLL_MS = 5;
/** Handles are left out, as a server or a compiler's own process stays for good. */
const ENDS_BY_ITSELF = /^(?:Timeout|Immediate|FSReq)/;

export const countPendingWork = (): number =>
  process.getActiveResourcesInfo().filter((kind) => ENDS_BY_ITSELF.test(kind)).length;

/** Gives timers and file operations a moment to end. `lasting` of them are not expected to. */
export async function settle(lasting: number): Promise<void> {
  const deadline = now() + SETTLE_MS;
  while (countPendingWork() > lasting && now() < deadline)
    await new Promise((resolve) => setTimeout(resolve, SETTLE_POLL_MS).unref());
}

/** Ends the process where Node or the tool would have, and tells the parent why. */
export function exitOnStrayError(exit: (status: number) => void): void {
  // Vitest answers a rejection with `process.exit`, which says nothing of the cause.
  let rejected: { reason: unknown } | undefined;
  wrapMethod(
    process,
    "emit",
    (emit) =>
      function (this: unknown, event: unknown, ...args: unknown[]): unknown {
        if (event !== "unhandledRejection") return emit.call(this, event, ...args);
        rejected = { reason: args[0] };
        const isHandled: unknown = emit.call(this, event, ...args);
        if (isHandled) rejected = undefined;
        return isHandled;
      },
  );
  process.on("uncaughtException", (error) => {
    const status = requestedStatusOf(error);
    if (status === 0 || (status === undefined && process.listenerCount("uncaughtException") > 1)) return;
    const failure: Failure = rejected
      ? { ...describeThrown(rejected.reason), origin: "unhandled-rejection", context: "an unhandled rejection" }
      : { ...describeThrown(error), origin: "uncaught-exception", context: "an uncaught exception" };
    fs.writeSync(STATUS_DESCRIPTOR, JSON.stringify(failure), LAST_WORDS_OFFSET);
    exit(status ?? 1);
  });
}
