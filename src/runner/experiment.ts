// What a worker is asked when a file is run again to find out why it failed, and what it answers.
import type { Location } from "../explain/failure.ts";
import type { CaughtError, FrameVariables, Standstill } from "./findings.ts";

export interface Experiment {
  /** Asks for the state in which the test of these names starts. */
  stateBefore?: string[];
  /** Asks for the variables at the throw of the failure that was located here. */
  variablesAt?: Location | "anywhere";
  /** Asks where a test stands when its time is up. */
  followsAwaits?: boolean;
}

/** From a path such as `process.env.TZ` to what is there. */
export type StateSketch = Record<string, string>;

/** The values of a sketch that stand for more than their text. */
export const SKETCHED = { spy: "(a spy)", clock: "(a fake clock)", unread: "(not read)", hidden: "(hidden) " } as const;

export interface Observations {
  state?: StateSketch;
  frames?: FrameVariables[];
  caught?: CaughtError[];
  standstill?: Standstill;
  /** The names of those that the file has loaded. */
  packages?: string[];
}
