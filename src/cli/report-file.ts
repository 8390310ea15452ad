// Writes a report, and says why if that fails.
import { writeAtomically } from "../system/atomic-write.ts";
import type { Pieces } from "../system/pieces.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";

const NO_ROOM = "Make room, or write it to another place.";
const HELD = "Close the program that has it open, or write it to another place.";
const ADVICE: Record<string, string> = {
  ENOSPC: NO_ROOM,
  EDQUOT: NO_ROOM,
  EFBIG: NO_ROOM,
  EBUSY: HELD,
  EPIPE: "The program that reads it has to read to the end.",
  ...(process.platform === "win32" && { EPERM: HELD }),
};

/** `place` is a path, or words such as "to standard output". */
export function unwrittenReport(place: string, error: unknown): UsageError {
  const advice = ADVICE[String(peek(error, "code"))] ?? "Check where it goes.";
  const reason = error instanceof UsageError ? error.message : `${messageOf(error).split(",")[0]}. ${advice}`;
  return new UsageError(`Cannot write the report ${place}: ${reason}`);
}

export function writeReportFile(file: string, text: Pieces): void {
  try {
    writeAtomically(file, text);
  } catch (error) {
    throw unwrittenReport(file, error);
  }
}
