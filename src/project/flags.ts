// What a command line, or another user of a workspace, can say. It outranks the configuration.
import type { Backtrace, Format } from "../explain/output-settings.ts";
import type { ConsoleLevel, Isolation, Silence, StrayErrorMode } from "../runner/settings.ts";
import type { CoverageConfig, Engine, Environment, Reuse } from "./config.ts";
import type { Dialect } from "./dialects.ts";

/** What only the flags of other runners can say. */
interface BorrowedFlags {
  /** `name` is tried on the full name alone, with these flags or else those of the project's runner. */
  fullName?: { flags: string | undefined };
  pathPatterns?: string[];
  ignoredPathPatterns?: string[];
  /** Whether missing snapshots fail, whatever the variable CI says. */
  ci?: boolean;
  recursive?: boolean;
  /** The operands are `related`. */
  findsRelated?: boolean;
  allowOnly?: boolean;
  /** As the setting `timeout`. Unlike `--timeout`, it leaves a runner's own limit for hooks alone. */
  testTimeout?: number;
  hookTimeout?: number;
  maxConcurrency?: number;
  /** For a run that is shuffled. */
  seed?: number;
  verbose?: boolean;
  clearScreen?: boolean;
  coverageDirectory?: string;
  coverageReporters?: CoverageConfig["reporters"];
}

/** A flag of the project's own runner, which goes where those of the test script go. */
export interface RunnerFlag {
  words: string[];
  /** It bears on how a test runs, and not on which do or on what is written. */
  decidesRun: boolean;
}

export interface Flags extends BorrowedFlags {
  runnerFlags?: RunnerFlag[];
  /** Where the command was started, if that is below the project's root. */
  startFolder?: string;
  name?: string;
  /** Ids, as `runner/test-id.ts` gives them. */
  test?: string[];
  tag?: string;
  project?: string[];
  exclude?: string[];
  changed?: string | true;
  /** The source files, each perhaps with a line, whose tests are to run. */
  related?: string[];
  inputs?: string[];
  reuse?: Reuse;
  reuseMaxAge?: number;
  lastFailed?: boolean;
  shard?: { index: number; count: number };
  shardTimings?: string[];
  replay?: string;
  watch?: boolean;
  workers?: number;
  isolate?: Isolation;
  timeout?: number;
  retry?: number;
  bail?: number | true;
  repeat?: number;
  shuffle?: number | boolean;
  soft?: boolean;
  update?: boolean;
  failOnLeaks?: boolean;
  failOnFlaky?: boolean;
  strayErrors?: StrayErrorMode;
  failOnConsole?: boolean | ConsoleLevel[];
  silent?: Silence;
  passWithNoTests?: boolean;
  inspectBrk?: number | true;
  lazyBarrels?: boolean;
  diagnose?: boolean;
  diagnoseTimeout?: number;
  since?: string;
  profile?: boolean;
  reporter?: string[];
  format?: Format;
  color?: boolean;
  backtrace?: Backtrace;
  coverage?: boolean;
  changedLines?: string | true;
  config?: string;
  setup?: string[];
  require?: string[];
  ignoreSetting?: string[];
  compare?: boolean;
  engine?: Engine;
  /** How `--compare` starts Inquest. */
  frozenSnapshots?: boolean;
  compiler?: "project" | "built-in";
  dialect?: Dialect;
  environment?: Environment;
}

export const SHARD_ADVICE = "Give i/n with i from 1 to n, such as 2/3.";

export function parseShard(text: string): Flags["shard"] {
  const [index, count] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  return index && count && index <= count && count <= 10_000 ? { index, count } : undefined;
}

export const ONE_REPORT =
  "--replay takes one report. Merge those of shards first: inquest merge shard-*.json --reporter json=all.json";
