// A failure as plain data: it crosses processes, is stored in JSON reports, and has one renderer.
import type { Location } from "../system/call-site.ts";

export type { Location };

export type FailureKind = "assertion" | "check" | "error" | "panic" | "timeout" | "crash" | "load" | "leak" | "usage";

/** An error that no code caught. */
export type StrayOrigin = "uncaught-exception" | "unhandled-rejection";

/** What brought a failure about, where its kind does not tell. Logic goes by this, and never by a failure's words. */
export type FailureOrigin =
  | StrayOrigin
  | "unawaited-assertion"
  /** Work that outlived its test or hook. */
  | "leftover-work"
  /** A throw or a rejection of a function that had already called `done`. */
  | "after-done"
  /** `beforeEach`, `afterEach` or `aroundEach`. */
  | "each-hook"
  /** A step that returned, but after its time was up. */
  | "overrun"
  | "process-exit"
  /** A rule of `expect` that the project's runner does not have. */
  | "stricter-expect"
  /** The body of a generator function, which only Jest runs. */
  | "generator"
  /** A count of assertions that was asked for after the test's body. */
  | "late-count"
  /** A pass on retry, in a run that allows none. */
  | "flaky"
  | "forbidden-only"
  | "missing-package";

export const isStray = (origin: FailureOrigin | undefined): origin is StrayOrigin =>
  origin === "uncaught-exception" || origin === "unhandled-rejection";

export interface Failure {
  kind: FailureKind;
  origin?: FailureOrigin;
  /** A stray error of a kind that the project's own runner does not notice. */
  isMissedByRunner?: boolean;
  /** Such as `Assertion failed`, or the name of an error. */
  title: string;
  /** One line that stands for the failure where there is room for no more. */
  summary: string;
  /** How the failure reached its test, when that was not by a plain throw. */
  context?: string;
  location?: Location;
  sections: Section[];
  stack: Frame[];
  causes?: Cause[];
}

export interface Cause {
  label: string;
  failure: Failure;
}

export interface Frame extends Location {
  name?: string;
  /** A frame of Node or of Inquest, shown only in a full backtrace. */
  internal?: boolean;
}

export type Section = SourceSection | CodeFrameSection | TextSection | ComparisonSection;

/** The asserted expression as it was written. */
export interface SourceSection {
  type: "source";
  parts: SourcePart[];
}

export interface SourcePart {
  text: string;
  role: "plain" | "passed" | "failed";
}

export interface CodeFrameSection {
  type: "code-frame";
  firstLine: number;
  lines: string[];
  line: number;
  column: number;
}

export interface TextSection {
  type: "text";
  label?: string;
  text: string;
}

export interface ComparisonSection {
  type: "comparison";
  /** Each side on one line. */
  left: string;
  right: string;
  operator: string;
  /** What the sides are called, when they are not simply left and right. */
  names?: [left: string, right: string];
  /** Absent where a diff makes no sense, as for `<`. */
  diff?: DiffLine[];
  /** Where the sides differ, for values too big to take in at once. */
  paths?: string[];
  notes: string[];
}

export interface DiffLine {
  side: "left" | "right" | "both" | "fold";
  text: string;
}

export const textSection = (text: string, label?: string): TextSection => ({ type: "text", label, text });

/** A failure that the runner itself establishes, with no thrown value behind it. */
export function plainFailure(kind: FailureKind, title: string, text: string, location?: Location): Failure {
  return { kind, title, summary: text.split("\n")[0]!, location, sections: [textSection(text)], stack: [] };
}
