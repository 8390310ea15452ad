// What the reporter hands to the page. Both sides compile this file, so it knows neither Node nor the DOM.
import type { StyledText } from "./styled-text.ts";

/** In the order in which the page lists them. An `error` is a failure outside any test. */
export const STATES = ["error", "failed", "flaky", "passed", "skipped", "todo"] as const;

export type State = (typeof STATES)[number];

export const DATA_ELEMENT_ID = "report-data";

/** An index into `Report.texts`. */
export type TextId = number;

export interface Report {
  title: string;
  outcome: "passed" | "failed" | "no-tests" | "interrupted";
  /** An ISO 8601 time. */
  startedAt: string;
  durationMs: number;
  facts: Fact[];
  notices: Notice[];
  files: ReportFile[];
  entries: Entry[];
  /** For each distinct failure, the indexes of the entries that have it. */
  causes: number[][];
  /** Set under `--profile`. */
  profile?: TextId;
  /** Each is a list of indexes into `lines`. Failures share most of their lines, and a smaller file opens sooner. */
  texts: number[][];
  lines: StyledText[];
}

export interface Fact {
  label: string;
  value: string;
}

/** Something about the run that is no verdict, such as its warnings. */
export interface Notice {
  title: string;
  lines: string[];
  /** It is also named above every view. */
  isWarning: boolean;
}

export interface ReportFile {
  /** Empty for the failures that belong to no file. */
  name: string;
  project?: string;
  durationMs: number;
  hasFailed: boolean;
  /** What it wrote outside its tests. */
  output?: TextId;
  /** Older reports lack it. */
  slot?: Slot;
}

export interface Slot {
  shard?: number;
  worker: number;
  pid: number;
  startMs: number;
}

/** A test, or a failure outside tests. */
export interface Entry {
  /** The same in every run, so that a link outlives its report. */
  id: string;
  /** An index into `Report.files`. */
  file: number;
  names: string[];
  state: State;
  durationMs: number;
  line?: number;
  tags?: string[];
  /** One line on why it failed, was skipped or did not run again. */
  summary?: string;
  repeats?: { runs: number; failed: number };
  failure?: TextId;
  /** The failures of each earlier attempt. */
  attempts?: TextId[];
  output?: TextId;
  diagnosis?: TextId;
  /** The ids of the tests after which it fails. */
  polluters?: string[];
  /** The command that runs it after them. */
  reproduce?: string;
  /** The id of the error outside tests through which it failed, such as that of a `beforeAll` hook. */
  through?: string;
  /** An index into `Report.causes`. */
  cause?: number;
  rerun?: string;
}

export const textOf = ({ texts, lines }: Report, id: TextId): StyledText =>
  texts[id]!.map((line) => lines[line]).join("\n");

export const HEADLINES: Record<Report["outcome"], string> = {
  passed: "Passed",
  failed: "Failed",
  "no-tests": "No tests",
  interrupted: "Interrupted",
};
