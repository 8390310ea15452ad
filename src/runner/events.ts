// Everything that a reporter can learn about a run. All of it is plain data, and the JSON report is these events.
import type { Failure, Location } from "../explain/failure.ts";
import type { Diagnosis } from "./findings.ts";
import type { RunProfile } from "./profile.ts";
import type { Isolation } from "./settings.ts";

export type RunEvent =
  | RunStarted
  | FileStarted
  | TestStarted
  | TestFinished
  | Progress
  | FileFinished
  | Warning
  | Diagnosing
  | Diagnosed
  | Profiled
  | CoverageCollected
  | RunFinished;

export interface RunStarted {
  type: "run-started";
  /** Files are named relative to this folder; locations are absolute. */
  root: string;
  /** A file that runs in several projects is listed once for each. */
  files: string[];
  /** Says which other runner's settings were taken, and from where. */
  settings?: string;
  /** An ISO 8601 time. */
  startedAt: string;
  /** Set under `--shuffle`. */
  seed?: number;
  shard?: Shard;
  /** How many times each file is to run, under `--repeat`. */
  repeat?: number;
  /** What a command needs to run one of these tests again. */
  rerun?: Rerun;
}

export interface Rerun {
  /** Such as `["npx", "inquest"]`. */
  program: string[];
  flags: string[];
}

export interface Shard {
  index: number;
  count: number;
  /** The same in all shards of one split, and different for any other. */
  plan: string;
}

export interface FileStarted {
  type: "file-started";
  file: string;
  project?: string;
}

export interface TestStarted {
  type: "test-started";
  file: string;
  project?: string;
  id: string;
  names: string[];
  /** From 0. Each retry starts the test again. */
  attempt: number;
}

/** It is provisional: a late error can still fail the test, and `file-finished` has the last word. */
export interface TestFinished {
  type: "test-finished";
  file: string;
  project?: string;
  result: TestResult;
}

/** Provisional counts for a running file: a late error can still fail a test that has returned. */
export interface Progress {
  type: "progress";
  file: string;
  project?: string;
  finished: number;
  failed: number;
  /** Under `--repeat`, the round that the file has just finished. */
  round?: number;
}

/** The final verdicts of one file. */
export interface FileFinished {
  type: "file-finished";
  result: FileResult;
}

export interface Warning {
  type: "warning";
  message: string;
}

/** What `--diagnose` is doing now, to which failure. */
export interface Diagnosing {
  type: "diagnosing";
  file: string;
  project?: string;
  names: string[];
  step: string;
  /** From 1. */
  number: number;
  count: number;
}

export interface Diagnosed {
  type: "diagnosis";
  diagnosis: Diagnosis;
}

export interface Profiled {
  type: "profile";
  profile: RunProfile;
}

export interface CoverageCollected {
  type: "coverage";
  /** Istanbul's coverage objects, by file. */
  files: Record<string, object>;
  /** The reports that are for people, such as the table. The JSON report leaves them out. */
  text?: string;
}

export interface RunFinished {
  type: "run-finished";
  exitCode: number;
  outcome: "passed" | "failed" | "no-tests" | "interrupted";
  counts: Counts;
  /** Reasons for the outcome that belong to no file, such as a missed coverage threshold. */
  errors: NamedFailure[];
  /** Files that `--bail` or an interruption kept from finishing. */
  unfinishedFiles: string[];
  durationMs: number;
}

export interface Counts {
  passed: number;
  failed: number;
  skipped: number;
  todo: number;
  /** Those of `passed` that needed a retry. */
  flaky: number;
  /** The tests of files that did not run, as their results were reused. Unset if there are none. */
  reused?: number;
  /** Failures outside tests. */
  errors: number;
  files: number;
  failedFiles: number;
}

export interface FileResult {
  file: string;
  /** Set where the configuration has several projects. */
  project?: string;
  durationMs: number;
  tests: TestResult[];
  /** Failures outside tests: in loading, in `beforeAll` and `afterAll`, or with no owner. */
  errors: NamedFailure[];
  leaks: Leak[];
  /** What was written outside any test. */
  output: Output;
  snapshots?: SnapshotCounts;
  /** What the file did for which the next one needed a new process. */
  replacedWorker?: string;
  /** Under `--reuse`: the file did not run, and this is the result of an earlier run, without its logs. */
  reused?: true;
  /** Under `--reuse`, why the file had to run: the end of a sentence that begins with "It ran because". */
  ranBecause?: string;
  /** Older reports and reused results lack it. Under `--repeat` it is that of the first round. */
  execution?: Execution;
}

/** Where, when and how a file ran. */
export interface Execution {
  /** The worker's slot, from 1, which tests see as `INQUEST_WORKER_ID`. */
  worker: number;
  /** The process in which the file began. A slot gets a new one whenever its worker is replaced. */
  pid: number;
  /** How many files that process had begun before. */
  order: number;
  /** From the beginning of the run. */
  startMs: number;
  isolate: Isolation;
  /** Set if its tests were shuffled. */
  seed?: number;
  /** In a merged report, the shard to which the slot, the process and the time belong. */
  shard?: number;
}

/** Under `--repeat`, how often something ran, and how often it failed. */
export interface Repeats {
  runs: number;
  failed: number;
}

export type TestStatus = "passed" | "failed" | "skipped" | "todo";

export interface TestResult {
  /** Tells it from every other test of its file, and is what `--test` takes. Older reports lack it. */
  id?: string;
  /** The enclosing suites, then the test. */
  names: string[];
  status: TestStatus;
  durationMs: number;
  tags: string[];
  /** Looked up for tests that failed or were retried, and for `inquest list`. */
  location?: Location;
  /** Set beside the location of a failure if `file:line` would not select this test alone. */
  sharesLine?: boolean;
  failures: Failure[];
  /** The failures of each earlier attempt. */
  retries: Failure[][];
  /** Set when the test failed only because something that is reported elsewhere did. */
  failedThrough?: string;
  skipReason?: string;
  repeats?: Repeats;
  output: Output;
}

export interface NamedFailure {
  /** The enclosing suites, then what failed, such as `beforeAll hook`. */
  names: string[];
  failure: Failure;
  repeats?: Repeats;
}

export interface Output {
  /** In the order in which they were written. */
  chunks: {
    stream: "stdout" | "stderr";
    text: string;
    /** Characters that were left out just before it. */
    gap?: number;
  }[];
  /** Characters beyond the cap, in all. */
  dropped: number;
}

export interface Leak {
  /** Such as `interval` or `server`. */
  kind: string;
  /** The test or hook that created it; empty for the file itself. */
  owner: string[];
  location?: Location;
}

/** The `skipReason` of a test that is in a report without having had its turn. Stored reports hold these values. */
export const CUT_SHORT = { bail: "--bail", interrupted: "interrupted" };

export interface SnapshotCounts {
  written: number;
  updated: number;
  removed: number;
  obsolete: number;
  /** The keys of the obsolete ones, if there are any. */
  obsoleteKeys?: string[];
  /** How many were not there and could not be written, if any. */
  missing?: number;
}

/** What a reporter module exports by default: this, or a function that returns it. */
export interface Reporter {
  onEvent(event: RunEvent): void | Promise<void>;
}
