// What the diagnosis and the process in the copy say to each other. Paths are those of the copy.
import type { PathChange } from "../../inputs/affects.ts";
import type { Flags } from "../../project/flags.ts";
import type { FileResult } from "../../runner/events.ts";
import type { WorkerSettings } from "../../runner/settings.ts";

export interface Opening {
  flags: Flags;
  variables: NodeJS.ProcessEnv;
  /** The real folders of which there is a copy. */
  originals: string[];
}

export interface CopyStep {
  file: string;
  project: string | undefined;
  tests: string[] | undefined;
  /** What the real run has settled. The other settings come from the configuration in the copy. */
  settings: Partial<WorkerSettings>;
  /** By the global set-up. */
  provided: unknown;
}

export interface CopyRequest {
  opening: Opening;
  changes: PathChange[];
  steps: CopyStep[];
}

export interface CopyRun {
  type: "ran";
  /** That of the last step. */
  result: FileResult;
  mayHaveWritten: boolean;
  /** A real file that was used in place of its copy. */
  reached: string | undefined;
  /** Those that the configuration in the copy would have set. */
  variables: Record<string, string>;
}

/** A process is outdated by a change to what it has read once and remembers. */
export type CopyReply = CopyRun | { type: "outdated" } | { type: "fault"; message: string };
