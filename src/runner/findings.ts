// What `--diagnose` found out about one failure. Each part is there only if an experiment showed it.
import { crc32 } from "node:zlib";
import type { Failure, Location } from "../explain/failure.ts";

export const causeIdOf = (failures: Failure[]): string =>
  crc32(JSON.stringify(failures.map(({ title, summary }) => [title, summary]))).toString(36);

export interface Diagnosis {
  /** The first of the tests that failed in this way. */
  file: string;
  project?: string;
  names: string[];
  /** Tells it from other failures under the same names. */
  cause: string;
  kind?: Kind;
  polluter?: Polluter;
  /** Innermost first. */
  frames?: FrameVariables[];
  change?: BreakingChange;
  /** What could not be told, and what experiments ruled out. */
  notes: string[];
}

export interface Kind {
  name: "always" | "flaky" | "passes-alone";
  failed: number;
  tries: number;
  /** The tries were made after what had run before it, as it does not fail in this way alone. */
  isInContext?: boolean;
}

/** With no names, it is what the file does outside its tests. */
export interface Culprit {
  file: string;
  project?: string;
  names: string[];
}

export interface Polluter {
  culprits: Culprit[];
  /** False if time ran out before each was shown to be needed. */
  isSmallest: boolean;
  /** The arguments of a command that runs just these and the test. */
  command: string[];
  leftBehind: string[];
}

export interface FrameVariables {
  name?: string;
  location: Location;
  variables: { name: string; value: string }[];
  omitted: number;
}

export interface Hunk {
  file: string;
  /** In the file as it is now. */
  line: number;
  removed: string[];
  added: string[];
  fate?: "created" | "deleted";
  /** The file is binary or very long, so it is tried as a whole and no lines are given. */
  isOpaque?: boolean;
}

export interface BreakingChange {
  ref: string;
  hunks: Hunk[];
  /** How many there are in all. */
  among: number;
  isSmallest: boolean;
}
