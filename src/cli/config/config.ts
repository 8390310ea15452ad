import type { Backtrace, Format } from "../../explain/output-settings.ts";
import type { Dialect, Environment, Isolation } from "../../runner/settings.ts";

export const COVERAGE_REPORTERS = [
  "text",
  "text-summary",
  "lcov",
  "html",
  "cobertura",
  "json",
  "json-summary",
] as const;

export interface CoverageConfig {
  enabled?: boolean;
  /** Globs of the source files to measure. Those that no test loads count as uncovered. */
  include?: string[];
  exclude?: string[];
  reporters?: (typeof COVERAGE_REPORTERS)[number][];
  directory?: string;
  /** Percentages below which the run fails. */
  thresholds?: { lines?: number; statements?: number; functions?: number; branches?: number };
}

/** Paths and globs are relative to the configuration file. Times are in milliseconds, and 0 means no limit. */
export interface Config {
  include?: string[];
  exclude?: string[];
  /** Modules that run before each test file. */
  setup?: string | string[];
  /** Modules that run once, before any worker. Each exports `setup` and `teardown`, or a function that may return its clean-up. */
  globalSetup?: string | string[];
  timeout?: number;
  hookTimeout?: number;
  /** How long a file may load without reaching another module. */
  loadTimeout?: number;
  retry?: number;
  /** Stop after this many failures; `true` is 1. */
  bail?: number | boolean;
  /** A seed, or `true` for a new one each time. */
  shuffle?: number | boolean;
  workers?: number;
  isolate?: Isolation;
  /** How many concurrent tests of one suite run at once. */
  maxConcurrency?: number;
  /** As for `--reporter`, such as `"junit=reports/junit.xml"`. */
  reporters?: string | string[];
  format?: Format;
  backtrace?: Backtrace;
  soft?: boolean;
  failOnLeaks?: boolean;
  passWithNoTests?: boolean;
  dialect?: Dialect;
  environment?: Environment;
  /** Passed to jsdom or happy-dom. */
  environmentOptions?: Record<string, unknown>;
  env?: Record<string, string>;
  /** From the start of a specifier to a path or a package. */
  alias?: Record<string, string>;
  /** More conditions for package `exports` and `imports`. */
  conditions?: string[];
  clearMocks?: boolean;
  resetMocks?: boolean;
  restoreMocks?: boolean;
  unstubEnvs?: boolean;
  unstubGlobals?: boolean;
  coverage?: boolean | CoverageConfig;
  /** `fileAttribute` adds what GitLab wants and the Jenkins schema forbids. It is on under `GITLAB_CI`. */
  junit?: { fileAttribute?: boolean };
}

export const defineConfig = (config: Config): Config => config;
