import type { Backtrace, Format } from "../explain/output-settings.ts";
import type { ConsoleLevel, Isolation, Silence, StrayErrorMode } from "../runner/settings.ts";
import type { Dialect } from "./dialects.ts";

export const ENVIRONMENTS = ["node", "jsdom", "happy-dom"] as const;

export type Environment = (typeof ENVIRONMENTS)[number];

export const COVERAGE_REPORTERS = [
  "text",
  "text-summary",
  "lcov",
  "html",
  "cobertura",
  "clover",
  "json",
  "json-summary",
] as const;

/** Percentages below which the run fails. */
export interface CoverageLimits {
  lines?: number;
  statements?: number;
  functions?: number;
  branches?: number;
}

export interface CoverageThreshold extends CoverageLimits {
  /** Each file must meet them by itself. */
  perFile?: boolean;
}

export interface CoverageConfig {
  enabled?: boolean;
  /** Globs of the source files to measure. Those that no test loads count as uncovered. */
  include?: string[];
  exclude?: string[];
  reporters?: (typeof COVERAGE_REPORTERS)[number][];
  directory?: string;
  /** Also reports on the lines changed since this git ref; with `true`, since the pull request's base, or else HEAD. */
  changedLines?: string | boolean;
  thresholds?: CoverageThreshold & {
    /** More of them, each for the files that a glob matches. */
    files?: Record<string, CoverageThreshold>;
    changedLines?: number;
  };
}

/** Paths and globs are relative to the configuration file. Times are in milliseconds, and 0 means no limit. */
export interface Config {
  include?: string[];
  exclude?: string[];
  /** Modules that run before each test file. */
  setup?: string | string[];
  /** Modules that run once, before any worker. Each exports `setup` and `teardown`, or a function that may return its clean-up. */
  globalSetup?: string | string[];
  /** Globs of all that the programs, threads and peers of the tests and the global set-up read. Without it, any file may be. */
  inputs?: string[];
  /** Do not run a file again that has passed, while all that it used is as it was. */
  reuse?: Reuse;
  /** How long such a result lasts. By default a day. */
  reuseMaxAge?: number;
  timeout?: number;
  hookTimeout?: number;
  /** How long a file may load without reaching another module. */
  loadTimeout?: number;
  retry?: number;
  /** Run every file this many times, and report how often each test failed. */
  repeat?: number;
  /** How long `--diagnose` may take. */
  diagnoseTimeout?: number;
  /** `false` evaluates every re-exported module in its turn, used or not. */
  lazyBarrels?: boolean;
  /** What runs another runner's projects. By default Inquest does, and hands over what it cannot host. */
  engine?: Engine;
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
  /** A test that only passes on retry fails the run. */
  failOnFlaky?: boolean;
  /** From the name of a lock to globs of test files. Files that share a lock take turns. */
  locks?: Record<string, string | string[]>;
  /** With `"warn"`, a stray error that the project's own runner would miss is reported, and fails nothing. */
  strayErrors?: StrayErrorMode;
  /** The methods of the console whose call fails a test; `true` is `warn` and `error`. */
  failOnConsole?: boolean | ConsoleLevel | ConsoleLevel[];
  /** Leaves what tests log out of the terminal; with `"passed-only"`, unless they fail. */
  silent?: Silence;
  passWithNoTests?: boolean;
  dialect?: Dialect;
  environment?: Environment;
  /** Passed to jsdom or happy-dom. */
  environmentOptions?: Record<string, unknown>;
  env?: Record<string, string>;
  /** `.env` files. Later ones win, and the environment wins over all. One whose name ends in `?` may be missing. */
  envFiles?: string | string[];
  /** Node's own flags for the workers, such as `--expose-gc`. */
  nodeFlags?: string[];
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
  /** Settings of another runner that Inquest cannot honour, and is to run without. */
  ignoreSettings?: string[];
  /** Each is settings on top of these, or a glob of folders that have a configuration of their own. */
  projects?: (ProjectConfig | string)[];
}

/** These are about the whole run, so a project cannot have its own. */
export const RUN_SETTINGS = [
  "inputs",
  "reuse",
  "reuseMaxAge",
  "bail",
  "failOnFlaky",
  "locks",
  "repeat",
  "diagnoseTimeout",
  "shuffle",
  "reporters",
  "format",
  "backtrace",
  "passWithNoTests",
  "coverage",
  "junit",
  "ignoreSettings",
  "projects",
] as const;

export interface ProjectConfig extends Omit<Config, (typeof RUN_SETTINGS)[number]> {
  name: string;
  /** The folder at which its paths and globs start. */
  root?: string;
}

export const defineConfig = (config: Config): Config => config;

export const ENGINES = ["inquest", "own"] as const;
export type Engine = (typeof ENGINES)[number];

/** `why` also says why each file ran. `verify` runs all, and fails if a wrong result would have been reused. */
export const REUSE_MODES = ["why", "verify"] as const;
export type Reuse = boolean | (typeof REUSE_MODES)[number];
