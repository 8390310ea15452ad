// What the parent and a worker tell each other.
import path from "node:path";
import type { Failure, Location, Section } from "../explain/failure.ts";
import type { Leak, NamedFailure, SnapshotCounts, TestStatus } from "./events.ts";
import type { Observations } from "./experiment.ts";
import type { FileProfile } from "./profile.ts";
import type { WorkerSettings } from "./settings.ts";
import type { Recording } from "../inputs/record.ts";
import type { Packed, Row } from "../inputs/table.ts";
import type { PackedUsage, UsageRows } from "../inputs/usage.ts";

/** Lets a spinning worker say where it is. */
export const WORKER_FLAGS = ["--trace-sigint"];

/** Keeps for Inquest's loader the hooks that the project's own preloaded modules register. */
export const EARLY_HOOKS_FLAG = `--require=${path.join(__dirname, "early-hooks.cjs")}`;

const V8_MAJOR = Number.parseInt(process.versions.v8);

/** Any V8 flag slows Node's start by about 20 ms, so these only pay off over many files. An unknown one would be fatal. */
export const LONG_RUN_FLAGS = [
  // Discarded module graphs are left alone while the heap is small, and then collected soon, which keeps memory flat.
  ...(V8_MAJOR <= 14 ? ["--initial-old-space-size=64", "--heap-growing-percent=40"] : []),
  // On Node 20, optimising each file's merely warm functions takes a core from the other workers.
  ...(V8_MAJOR === 11 ? ["--interrupt-budget=1000000", "--min-semi-space-size=16"] : []),
];

/** A worker blocks on this descriptor while the project's tools answer. Each way, a message is a line of JSON. */
export const QUESTION_DESCRIPTOR = 4;

export type Reply = { answer: unknown } | { fault: string };

export interface FileRequest {
  file: string;
  /** From `file:line` filters. */
  lines?: number[];
  /** The ids of the only tests that may run. */
  tests?: string[];
}

export interface WorkerTask {
  /** The worker may stop after any of them. */
  files: (FileRequest & { resume?: Resume })[];
  settings: WorkerSettings;
  /** Its label. */
  project: string | undefined;
  /** Changes when files on disk may have. */
  generation: number;
  /** Under `--bail`, the failures after which the rest of the file is skipped. */
  failuresLeft?: number;
}

export type FileTask = WorkerTask["files"][number] & Omit<WorkerTask, "files">;

/** How to go on with a file whose worker died. An id is a position in the file's tree, such as `0.2`. */
export interface Resume {
  finished: string[];
  failed: string[];
  attemptsUsed: Record<string, number>;
  /** Suites whose set-up killed the worker. */
  brokenSuites: string[];
  /** Tests whose location the parent still lacks. */
  unlocated: string[];
  isSerial: boolean;
}

/** The rows are those that the worker has not sent before. */
export type SentRecording = Packed<Recording> & { rows: Row[]; usage?: SentUsage };

export interface SentUsage {
  packed: PackedUsage;
  rows: UsageRows;
  /** A path that the file has not left as it found it. */
  leftChanged: string | undefined;
}

export interface ScriptCoverage {
  url: string;
  /** The toolchain's, for a module that it compiled. */
  variant?: string;
  functions: {
    functionName: string;
    isBlockCoverage: boolean;
    ranges: { startOffset: number; endOffset: number; count: number }[];
  }[];
}

/** A line of the journal. A `timeout` of 0 means none. */
export type JournalRecord =
  | { type: "file-step"; label: string; timeout: number; isLoading?: boolean }
  /** The way in which the toolchain compiles for this file. */
  | { type: "variant"; variant: string }
  | {
      type: "test";
      id: string;
      publicId: string;
      names: string[];
      tags: string[];
      timeout: number;
      retriesLeft: number;
      attempt: number;
    }
  | { type: "hook"; id: string; suite: string; names: string[]; timeout: number; isSetUp: boolean }
  | { type: "step"; id: string; label: string; timeout: number }
  | { type: "end"; id: string; status?: TestStatus; durationMs?: number; skipReason?: string; failedThrough?: string }
  | { type: "location"; id: string; location: Location | undefined; sharesLine?: boolean }
  | { type: "failure"; id: string; attempt: number; failure: Failure }
  /** More is known about the failure at this index. */
  | { type: "remark"; id: string; attempt: number; index: number; section: Section }
  | { type: "error"; error: NamedFailure }
  | { type: "output"; id: string | undefined; stream: "stdout" | "stderr"; text: string }
  /** Characters that the worker has left out at this point. */
  | { type: "dropped"; id: string | undefined; count: number }
  /** Code left behind by a finished test is running, or with no id, no longer is. */
  | { type: "leftover"; id: string | undefined }
  /** Finished tests whose pending work could still fail them. */
  | { type: "unsettled"; ids: string[] }
  /** The running code is about to end the process. */
  | { type: "dying"; id: string | undefined; location: Location | undefined }
  | { type: "leak"; leak: Leak }
  | { type: "warning"; message: string }
  | { type: "saving-snapshots" }
  | { type: "snapshots"; counts: SnapshotCounts }
  | {
      type: "done";
      durationMs: number;
      mustReplace: boolean;
      /** Unset where the settings ask for a new process anyway. */
      unfitBecause?: string;
      observations?: Observations;
      profile?: FileProfile;
      goesOn: boolean;
      inputs: SentRecording;
      coverage?: ScriptCoverage[];
    };
