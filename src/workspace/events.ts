// All that a workspace tells its user.
import type { Location } from "../explain/failure.ts";
import type { NamedFailure, RunEvent } from "../runner/events.ts";

export type WorkspaceEvent = RunEvent | ToolOutput | Listed | TeardownFailed;

/** What the project's own tools print. */
export interface ToolOutput {
  type: "tool-output";
  bytes: Uint8Array;
}

/** The global teardown has failed between runs, or as the workspace closed. */
export interface TeardownFailed {
  type: "teardown-failed";
  errors: NamedFailure[];
}

export interface Listed {
  type: "listed";
  listing: Listing;
  warnings: string[];
}

export interface Listing {
  /** Files are named relative to this folder; locations are absolute. */
  root: string;
  projects: ListedProject[];
}

export interface ListedProject {
  /** Set where the configuration has several. */
  name?: string;
  root: string;
  dialect: string;
  files: ListedFile[];
  /** Its own runner runs it, so its files are listed without their tests. */
  isHandedOver?: boolean;
}

export interface ListedFile {
  file: string;
  tests: ListedTest[];
  /** Why the file, or a suite of it, did not load. */
  errors: NamedFailure[];
}

export interface ListedTest {
  /** What `--test` takes. */
  id: string;
  /** The enclosing suites, then the test. */
  names: string[];
  tags: string[];
  location?: Location;
  /** Set if it is not going to run. */
  mode?: "skip" | "todo";
}
