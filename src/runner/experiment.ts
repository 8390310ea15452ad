// What a worker is asked when a file is run again to find out why it failed, and what it answers.
import type { Location } from "../explain/failure.ts";
import type { FrameVariables } from "./findings.ts";

export interface WorkTree {
  top: string;
  /** A time of the wall clock. What has changed since then was written by the tests. */
  since: number;
}

export interface Experiment {
  /** Texts to read in place of these files. Null stands for a file that is not there. */
  standIns?: Record<string, string | null>;
  /** What must not be overwritten while there are stand-ins. */
  workTree?: WorkTree;
  /** Asks for the state in which the test of these names starts. */
  stateBefore?: string[];
  /** Asks for the variables at the throw of the failure that was located here. */
  variablesAt?: Location | "anywhere";
}

/** From a path such as `process.env.TZ` to what is there. */
export type StateSketch = Record<string, string>;

/** The values of a sketch that stand for more than their text. */
export const SKETCHED = { spy: "(a spy)", clock: "(a fake clock)", unread: "(not read)", hidden: "(hidden) " } as const;

export interface Observations {
  state?: StateSketch;
  frames?: FrameVariables[];
  /** Those of the stand-ins that were read. */
  served: string[];
  /** A file or folder that has another version, but was read in a way that gave the disk's. */
  unserved?: string;
  refusedWrite?: string;
  /** A process or a thread was started, which reads the disk by itself. */
  hasChildren?: boolean;
}
