// What Inquest's reporters tell it from inside a project's own runner: one record on each line of a file.
import type { Failure, Location } from "../../explain/failure.ts";
import type { SnapshotCounts, TestStatus } from "../../runner/events.ts";

export const REPORT_VARIABLE = "INQUEST_OWN_REPORT";

export interface Place {
  /** Absolute. It is empty for what belongs to no file. */
  file: string;
  /** As `ProjectDefinition.ownName`, where the runner has projects. */
  project?: string;
  /** Its tests are judged by a type checker. */
  holdsTypeTests?: boolean;
}

export interface OwnLog {
  stream: "stdout" | "stderr";
  text: string;
}

export interface OwnTest {
  names: string[];
  status: TestStatus;
  durationMs: number;
  location?: Location;
  tags?: string[];
  failures: Failure[];
  retries?: Failure[][];
  logs?: OwnLog[];
}

export type OwnRecord =
  /** A later record with the same key replaces this one. */
  | (Place & { type: "test"; test: OwnTest; key?: number })
  | (Place & { type: "error"; names: string[]; failure: Failure })
  | (Place & { type: "log"; logs: OwnLog[] })
  /** Not every runner can tell. */
  | (Place & { type: "file-end"; durationMs: number; snapshots?: SnapshotCounts })
  /** Without it, the runner has died on the way. */
  | { type: "end" };
