import type { LoaderOptions } from "../loader/options.ts";
import type { Experiment } from "./experiment.ts";

export const ISOLATIONS = ["modules", "process", "none"] as const;

export type Isolation = (typeof ISOLATIONS)[number];

export const CONSOLE_LEVELS = ["debug", "log", "info", "warn", "error"] as const;

export type ConsoleLevel = (typeof CONSOLE_LEVELS)[number];

/** Whose output the terminal leaves out: nobody's, every test's, or that of tests that did not fail. */
export type Silence = boolean | "passed-only";

export const STRAY_ERROR_MODES = ["fail", "warn"] as const;

export type StrayErrorMode = (typeof STRAY_ERROR_MODES)[number];

/** Any unhandled rejection, a throw after `done()`, or whatever arrives once the file's tests have ended. */
export type MissedStray = "unhandled-rejection" | "after-done" | "after-tests";

/** Where runners differ in how they run a tree of tests. A dialect switches on those that it needs. */
export interface EngineRules {
  failsEmptyFiles?: boolean;
  failsEmptySuites?: boolean;
  runsTestsBeforeSuites?: boolean;
  /** The script's name filter, if its runner tries it on the full name alone. */
  fullNameFilter?: { pattern: string | undefined; flags: string };
  /** A failed test is tried again once the others of its suite have run. */
  defersRetries?: boolean;
  /** The runner lets a file's root hooks reach other files, which isolation does not. */
  warnsOfLoneRootHooks?: boolean;
  /** The stray errors that the runner does not notice. By default, those after a file's tests. */
  missedStrays?: MissedStray[];
  /** Applies to filters on names and on pieces of paths. */
  filtersIgnoreCase?: boolean;
  /** The runner never times out code that does not yield. Where no timeout is set, such code gets this long. */
  blockingTimeout?: number;
  /** An `only` anywhere in the run keeps the tests of other files from running. */
  focusesAcrossFiles?: boolean;
  /** In a file with no `only`, no test runs. */
  runsOnlyMarked?: boolean;
}

/** What a worker needs to know about its project. It is plain data, sent with each file. */
export interface WorkerSettings {
  loader: LoaderOptions;
  /** Chooses the worker's adapter. */
  dialect: string;
  rules: EngineRules;
  isolate: Isolation;
  /** The working directory of the tests. */
  cwd: string;
  setup: string[];
  env: Record<string, string>;
  environment: string;
  environmentOptions: Record<string, unknown>;
  /** Unset, each dialect has its own default. Zero turns a limit off. */
  timeout?: number;
  hookTimeout?: number;
  loadTimeout: number;
  ignoresTimeouts: boolean;
  retry: number;
  maxConcurrency: number;
  namePattern?: string;
  tagExpression?: string;
  seed?: number;
  failOnLeaks: boolean;
  strayErrors: StrayErrorMode;
  failOnConsole: ConsoleLevel[];
  silent: Silence;
  forbidOnly: boolean;
  allowsEmptyFiles: boolean;
  updateSnapshots: "all" | "new" | "none";
  clearMocks: boolean;
  resetMocks: boolean;
  restoreMocks: boolean;
  unstubEnvs: boolean;
  unstubGlobals: boolean;
  collectsCoverage: boolean;
  /** Records which functions of the project's modules each file runs. */
  marksCalls: boolean;
  listsOnly: boolean;
  isProfiled: boolean;
  experiment?: Experiment;
  inspectPort?: number;
  /** The dialect's own settings, which only its adapter reads. */
  compat: object;
}
