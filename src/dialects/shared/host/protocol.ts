// What the parent and a process that holds a project's own tools tell each other.
import type { Failure } from "../../../explain/failure.ts";
import type { Recording } from "../../../inputs/record.ts";

export const POLL_MS = 500;

export interface HostRecording extends Recording {
  hasAskedGit: boolean;
  /** Tests may need the process to be there. */
  hasServer: boolean;
}

export interface Call {
  id: number;
  method: string;
  args: unknown[];
}

export type Return = { id: number } & ({ result: unknown } | { failure: Failure; message: string } | { usage: string });

/** A host may keep what it is doing on this descriptor, where the parent can read it even if the host is stuck. */
export const STATUS_DESCRIPTOR = 4;
export const STATUS_BYTES = 1024;
/** Behind the status, a host that an error ends leaves its failure as JSON. A message might not arrive before the exit does. */
export const LAST_WORDS_OFFSET = STATUS_BYTES;

export const overdueMessage = (activity: string, timeout: number): string =>
  `${activity} did not finish within ${timeout / 1000} s. If it needs longer, raise --timeout above that.`;
