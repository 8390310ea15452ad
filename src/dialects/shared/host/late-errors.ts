// What a tool leaves running can fail after its answer has been given.
import fs from "node:fs";
import type { Failure } from "../../../explain/failure.ts";
import { describeThrown } from "../../../explain/thrown.ts";
import { requestedStatusOf } from "../../../system/exit-request.ts";
import { LAST_WORDS_OFFSET, STATUS_DESCRIPTOR } from "./protocol.ts";

/** Ends the process where Node or the tool would have, and tells the parent why. */
export function exitOnStrayError(exit: (status: number) => void, isRejectionFatal: boolean): void {
  const end = (error: unknown, isRejection: boolean): void => {
    const failure: Failure = isRejection
      ? { ...describeThrown(error), origin: "unhandled-rejection", context: "an unhandled rejection" }
      : { ...describeThrown(error), origin: "uncaught-exception", context: "an uncaught exception" };
    fs.writeSync(STATUS_DESCRIPTOR, JSON.stringify(failure), LAST_WORDS_OFFSET);
    exit(1);
  };
  if (isRejectionFatal)
    process.on("unhandledRejection", (reason) => requestedStatusOf(reason) === 0 || end(reason, true));
  process.on("uncaughtException", (error, origin) => {
    const status = requestedStatusOf(error);
    const isExcused = status === undefined ? process.listenerCount("uncaughtException") > 1 : status === 0;
    if (!isExcused) end(error, origin === "unhandledRejection");
  });
}
