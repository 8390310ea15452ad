// What other runners can ask of coverage beyond Inquest's own settings.
import { toArray } from "../system/values.ts";
import { COVERAGE_REPORTERS, type CoverageConfig, type CoverageLimits, type CoverageThreshold } from "./config.ts";
import type { Foreign } from "./definition.ts";
import { matcherFor } from "./globs.ts";

const METRICS = ["lines", "statements", "functions", "branches"] as const;

export interface Threshold {
  /** Percentages. A negative number is the most that may be uncovered. */
  limits: CoverageLimits;
  /** Names the files that it is about, if not all. */
  label?: string;
  covers?(file: string): boolean;
  isPerFile?: boolean;
  /** It is missed if it covers no file. */
  needsFiles?: boolean;
}

export interface CoverageRules {
  /** Replaces Inquest's default exclusions. By absolute path with forward slashes. */
  measures?(file: string): boolean;
  /** Files that no test loads are left out. */
  onlyLoaded?: boolean;
  /** Where such files are looked for, if not everywhere. */
  findsUnloaded?(file: string): boolean;
  thresholds: Threshold[];
  /** It counts lines and V8's blocks, and not statements and their branches. */
  countsLines?: boolean;
  /** Beside `countsLines`: lines that compile to nothing are left out. */
  skipsEmptyLines?: boolean;
  /** Beside `countsLines`: the top level of a module is not one of its branches. */
  skipsModuleBranch?: boolean;
  /** In these files, an `if` without an `else` is one branch and not two. */
  skipsImplicitElse?(file: string): boolean;
  /** What runs in the tests' child processes and threads counts. */
  countsChildren?: boolean;
  /** It comes from a tool in the test script, so a run of some of the tests is not held to its thresholds. */
  isForWholeScript?: boolean;
  /** The options of each reporter that the project lists, by Istanbul's name for it. */
  reportOptions?: Record<string, Foreign>;
}

export const limitsFrom = (given: Foreign): Threshold["limits"] =>
  Object.fromEntries(
    METRICS.flatMap((metric) => (given[metric] === undefined ? [] : [[metric, Number(given[metric])]])),
  );

/** Those of Inquest's own configuration, whose globs start at `base`. */
export function ownThresholds({ thresholds = {} }: CoverageConfig, base: string): Threshold[] {
  const from = (given: CoverageThreshold): Threshold => ({ limits: limitsFrom(given), isPerFile: given.perFile });
  const byGlob = Object.entries(thresholds.files ?? {}).map(([glob, given]) => ({
    ...from(given),
    label: glob,
    covers: matcherFor([glob], base),
    needsFiles: true,
  }));
  return [from(thresholds), ...byGlob];
}

/** Istanbul's reporters, as far as Inquest has them. */
export function reportersFrom(given: unknown): CoverageConfig["reporters"] {
  const names = toArray<unknown>(given).flatMap((reporter) => {
    const name = String(toArray(reporter)[0]);
    return name === "lcovonly" ? "lcov" : name === "html-spa" ? "html" : name;
  });
  return given === undefined ? undefined : COVERAGE_REPORTERS.filter((name) => names.includes(name));
}

export const reportOptionsFrom = (given: unknown): CoverageRules["reportOptions"] =>
  Object.fromEntries(
    toArray<unknown>(given)
      .map((reporter) => toArray<unknown>(reporter))
      .map(([name, options = {}]) => [name, options]),
  );
