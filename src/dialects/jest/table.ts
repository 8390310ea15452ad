// Jest's settings and flags, from version 26 to 30.
import type { FlagRules } from "../../project/arguments.ts";
import { type SettingsTable, words } from "../../project/table.ts";

export const FLAGS: FlagRules = {
  aliases: {
    b: "bail",
    c: "config",
    e: "expand",
    f: "onlyFailures",
    i: "runInBand",
    o: "onlyChanged",
    t: "testNamePattern",
    u: "updateSnapshot",
    w: "maxWorkers",
    env: "testEnvironment",
    coverage: "collectCoverage",
  },
  takesValue: words(`cacheDirectory changedSince config coverageDirectory coverageProvider coverageThreshold filter
    globalSetup globalTeardown globals haste maxConcurrency maxWorkers moduleNameMapper notifyMode openHandlesTimeout
    outputFile preset prettierPath resolver rootDir runner seed shard testEnvironment testEnvironmentOptions
    testFailureExitCode testNamePattern testResultsProcessor testRunner testSequencer testTimeout testURL timers
    transform workerGracefulExitTimeout workerIdleMemoryLimit collectCoverageFrom`),
  lists: ["collectCoverageFrom"],
  takesMany:
    words(`collectCoverageOnlyFrom coveragePathIgnorePatterns coverageReporters ignoreProjects moduleDirectories moduleFileExtensions
    modulePathIgnorePatterns modulePaths projects reporters roots selectProjects setupFiles setupFilesAfterEnv
    snapshotSerializers testMatch testPathIgnorePatterns testPathPattern testPathPatterns testRegex
    transformIgnorePatterns unmockedModulePathPatterns watchPathIgnorePatterns`),
};

const HARMLESS = words(`$schema _ all browser cacheDirectory changedFilesWithAncestor color colors coverageProvider cwd
  dependencyExtractor detectOpenHandles displayName errorOnDeprecated expand extraGlobals forceCoverageMatch forceExit
  id json logHeapUsage mapCoverage name noStackTrace notify notifyMode onlyFailures openHandlesTimeout outputFile replname reporters
  sandboxInjectedGlobals showSeed skipFilter slowTestThreshold testFailureExitCode testLocationInResults
  testResultsProcessor useStderr verbose watch watchAll watchPathIgnorePatterns watchPlugins
  watchman workerGracefulExitTimeout workerIdleMemoryLimit workerThreads`);

const isOtherThan = (pattern: RegExp, reason: string) => (value: unknown) => !pattern.test(String(value)) && reason;
const isOn = (reason: string) => (value: unknown) => Boolean(value) && reason;

const REFUSED: SettingsTable["refused"] = {
  runner: isOtherThan(/(?:^|[\\/])jest-runner(?:[\\/]|$)/, "names a runner of its own, and Inquest is the runner"),
  testRunner: isOtherThan(/jest-circus|jasmine2/, "names a test framework that Inquest does not run"),
  runtime: isOtherThan(/jest-runtime/, "names a module system of its own, and Inquest has its own"),
  moduleLoader: isOtherThan(/jest-runtime/, "names a module system of its own, and Inquest has its own"),
  filter: isOn("names a module that selects the files, which Inquest does not call"),
  findRelatedTests: isOn("selects files by what they import, for which Inquest has the related command"),
  collectTests: isOn("runs no test, for which Inquest has the list command"),

  detectLeaks: isOn("fails files that leak memory, which Inquest does not measure"),
  haste: ({ hasteImplModulePath, hasteMapModulePath }) =>
    Boolean(hasteImplModulePath ?? hasteMapModulePath) &&
    "names modules in a way of its own, which Inquest does not follow",
};

const HONOURED_ALWAYS = words(`bail cache changedSince ci clearMocks collectCoverage collectCoverageFrom config
  coverageDirectory coveragePathIgnorePatterns coverageReporters coverageThreshold fakeTimers globalSetup globalTeardown
  globals lastCommit maxConcurrency maxWorkers moduleDirectories moduleNameMapper modulePathIgnorePatterns modulePaths onlyChanged
  passWithNoTests randomize resetMocks resetModules restoreMocks rootDir roots runInBand runTestsByPath seed setupFiles
  setupFilesAfterEnv shard silent snapshotFormat snapshotSerializers testEnvironment testEnvironmentOptions testMatch
  testNamePattern testPathIgnorePatterns testPathPattern testPathPatterns testRegex testTimeout testURL updateSnapshot`);

/** Inquest's own compiler and resolver do the work of these. */
const BUILT_IN = words(`extensionsToTreatAsEsm injectGlobals moduleFileExtensions prettierPath
  transformIgnorePatterns unmockedModulePathPatterns skipNodeResolution waitForUnhandledRejections`);
const BUILT_IN_TOOL = /ts-jest|babel-jest|@swc(?:-node)?\/jest|esbuild|sucrase/;
const NEEDS_JEST = "only works with Jest 26 or later installed, and in its dialect. Install it, or drop --dialect";

const NEEDING_JEST: SettingsTable["refused"] = {
  ...Object.fromEntries(
    words(
      "automock collectCoverageOnlyFrom ignoreProjects projects resolver selectProjects snapshotResolver testSequencer",
    ).map((name) => [name, isOn(NEEDS_JEST)]),
  ),
  timers: isOtherThan(/^real$/, NEEDS_JEST),
  preset: isOtherThan(BUILT_IN_TOOL, NEEDS_JEST),
  transform: (given) => Object.values(given).some((each) => !BUILT_IN_TOOL.test(String(each))) && NEEDS_JEST,
};

export const TABLE: SettingsTable = {
  honoured: [...HONOURED_ALWAYS, ...BUILT_IN, ...Object.keys(NEEDING_JEST)],
  harmless: HARMLESS,
  refused: REFUSED,
  handedOver: words("runner testRunner runtime moduleLoader filter detectLeaks haste"),
};

export const TABLE_WITHOUT_JEST: SettingsTable = {
  honoured: HONOURED_ALWAYS,
  harmless: [...HARMLESS, ...BUILT_IN],
  refused: { ...REFUSED, ...NEEDING_JEST },
};
