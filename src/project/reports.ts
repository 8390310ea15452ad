// Reports that another runner's configuration asks for. A pipeline may be waiting for their files.
import type { JunitStyle } from "../runner/junit-style.ts";

export interface ConfiguredReport {
  /** `jest-json` is what Jest's `--json` and Vitest's `json` reporter write. */
  format: "junit" | "tap" | "jest-json" | "html";
  /** Absolute. */
  file: string;
  junit?: JunitStyle;
}

export const unwrittenReport = (name: string): string =>
  `The reporter ${name} does not run under Inquest, so what it writes will be missing. Inquest's own are chosen by --reporter.`;

export const isTrue = (value: unknown): boolean => String(value) === "true";
