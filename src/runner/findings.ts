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
  /** What was thrown and caught before the failure, oldest first. */
  caught?: CaughtError[];
  standstill?: Standstill;
  /** The first with which it fails. */
  commit?: Commit;
  change?: BreakingChange;
  /** Where it fails with old files too: the packages that it loads, and that have changed since. */
  upgrades?: Upgrade[];
  /** What could not be told, and what experiments ruled out. */
  notes: string[];
}

export interface Kind {
  name: "always" | "flaky" | "passes-alone";
  failed: number;
  tries: number;
  /** The tries were made after what had run before it, as it does not fail in this way alone. */
  isInContext?: boolean;
  /** It had passed on retry, and each try went by its first attempt. */
  isFirstAttempt?: boolean;
}

/** With no names, it is what the file does outside its tests. */
export interface Culprit {
  file: string;
  project?: string;
  names: string[];
  /** The test's. Older reports lack it. */
  id?: string;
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

export interface CaughtError {
  /** Its name and message. */
  summary: string;
  thrownAt?: Location;
  caughtAt?: Location;
  /** Of the frame that threw it. */
  variables: FrameVariables["variables"];
}

export interface SourceLine {
  location: Location;
  text: string;
}

/** Where a test was when its time ran out. */
export interface Standstill {
  /** The project's `await`s that were pending, outermost first. */
  awaits: SourceLine[];
  /** Where the promise was made that the last of them waits for. */
  promise?: SourceLine;
  /** The requests that an HTTP server of the process had not answered to the end, such as `GET /orders`. */
  responses?: string[];
}

export interface Commit {
  /** Abbreviated. */
  id: string;
  subject: string;
}

export interface Upgrade {
  name: string;
  from: string;
  to: string;
  /** Unset if it is not committed. */
  commit?: Commit;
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
