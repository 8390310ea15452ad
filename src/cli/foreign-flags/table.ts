// What a flag means where the project's own runner does not take it, as in a project of another.
// It has every flag of Jest, Vitest and Mocha that Inquest does not spell the same way. A test holds this against their own lists.
// A key lists names in camel case. `name.*` stands for all flags of a section that are not listed themselves.
import os from "node:os";
import path from "node:path";
import { COVERAGE_REPORTERS } from "../../project/config.ts";
import { workersFrom } from "../../project/definition.ts";
import { UsageError } from "../../system/usage-error.ts";
import { noop } from "../../system/values.ts";
import { escapeRegExp, listed, toMilliseconds } from "../../system/words.ts";
import {
  type ForeignFlag,
  type Line,
  advise,
  badValue,
  optional,
  regExpOf,
  renamed,
  toggle,
  valued,
  whenOff,
  whenOn,
  wholeNumberOf,
} from "./foreign-flag.ts";

function setWorkers(value: string, line: Line, flag: string): void {
  if (!/^\d+%?$/.test(value)) throw badValue(flag, value, "a number, or a share of the cores such as 50%");
  line.words.push(`--workers=${workersFrom(value, os.availableParallelism())}`);
}

function millisecondsOf(time: string | boolean, flag: string): number {
  if (time !== false && !/^[\d.]+ ?(?:ms|s|m|h)?$/.test(String(time)))
    throw badValue(flag, time === true ? "" : time, "a whole number of milliseconds, or a time such as 2s");
  return time ? Math.ceil(toMilliseconds(String(time))) : 0;
}

function setName(pattern: string, flags: string | undefined, line: Line, flag: string): void {
  line.words.push(`--name=${regExpOf(pattern, flag)}`);
  line.flags.fullName = { flags };
}

const fixedName = (text: string, line: Line, flag: string): void => setName(escapeRegExp(text), "", line, flag);

export const hasGrep = ({ given }: Line): boolean => given.some((word) => /^(?:-[gf]|--f?grep)(?:=|$)/.test(word));

const ambiguous = (flag: string, value: string, ways: string): UsageError =>
  new UsageError(`${flag} ${value} means different things to different runners. Write ${ways}.`);

const SELECTION: Record<string, ForeignFlag> = {
  testNamePattern: valued((pattern, line, flag) => setName(pattern, undefined, line, flag)),
  "grep g": valued((value, line, flag) => {
    const [, pattern = value, flags = ""] = /^\/(.*)\/([gimsuy]*)$/s.exec(value) ?? [];
    setName(pattern, flags.replace(/[gy]/g, ""), line, flag);
  }),
  fgrep: valued(fixedName),
  invert: toggle((isOn, line) => (line.invertsName = isOn)),
  "testPathPattern testPathPatterns": valued(
    (pattern, { flags }, flag) => (flags.pathPatterns ??= []).push(regExpOf(pattern, flag)),
    "many",
  ),
  testPathIgnorePatterns: valued(
    (pattern, { flags }, flag) => (flags.ignoredPathPatterns ??= []).push(regExpOf(pattern, flag)),
    "many",
  ),
  recursive: toggle((isOn, { flags }) => (flags.recursive = isOn)),
  ignore: renamed("--exclude"),
  "spec dir": valued((filter, line) => line.words.push(filter)),
  "onlyChanged o": whenOn("--changed="),
  changedSince: renamed("--changed"),
  lastCommit: whenOn("--changed=HEAD~1"),
  "findRelatedTests related": toggle((isOn, { flags }) => (flags.findsRelated = isOn)),
  onlyFailures: whenOn("--last-failed"),
  selectProjects: renamed("--project", "many"),
  ignoreProjects: valued((name, line) => line.words.push(`--project=!${name}`), "many"),
  tagsFilter: valued((expression, { flags }) => (flags.tag = `${flags.tag ? `${flags.tag} and ` : ""}(${expression})`)),
  passWithNoTests: toggle((isOn, { flags }) => (flags.passWithNoTests = isOn)),
  failZero: toggle((isOn, { flags }) => (flags.passWithNoTests = !isOn)),
  allowOnly: toggle((isOn, { flags }) => (flags.allowOnly = isOn)),
  forbidOnly: toggle((isOn, { flags }) => (flags.allowOnly = !isOn)),
};

const RUNNING: Record<string, ForeignFlag> = {
  run: toggle((isOn, { flags }) => isOn && (flags.watch = false)),
  watchAll: whenOn("--watch"),
  ci: toggle((isOn, { flags }) => (flags.ci = isOn)),
  "runInBand sort S": whenOn("--workers=1"),
  "fileParallelism parallel p threads": whenOff("--workers=1"),
  "maxWorkers jobs j": valued(setWorkers),
  maxConcurrency: valued((value, { flags }, flag) => (flags.maxConcurrency = wholeNumberOf(value, flag, 1))),
  isolate: optional(/^[a-z]+$/, (level, line) =>
    line.words.push(`--isolate=${level === true ? "modules" : level || "none"}`),
  ),
  "timeout timeouts": optional(/^(?!-)/, (time, { flags }, flag) => (flags.timeout = millisecondsOf(time, flag))),
  testTimeout: optional(/^(?!-)/, (time, { flags }, flag) => (flags.testTimeout = millisecondsOf(time, flag))),
  hookTimeout: valued((value, { flags }, flag) => (flags.hookTimeout = wholeNumberOf(value, flag))),
  "retries retry.count": renamed("--retry"),
  "bail b": optional(
    /^\d+$/,
    (count, { flags }, flag) =>
      (flags.bail = typeof count === "boolean" ? Number(count) : wholeNumberOf(count || "1", flag)),
  ),
  "randomize sequence.shuffle": toggle((isOn, { flags }) => (flags.shuffle = isOn)),
  "seed sequence.seed": valued((value, { flags }, flag) => {
    if (!/^-?\d{1,15}$/.test(value)) throw badValue(flag, value, "a whole number");
    flags.seed = Number(value);
  }),
  updateSnapshot: whenOn("--update"),
  "update u": optional(undefined, (kind, { flags }, flag) => {
    if (kind === "new" || kind === "none") flags.ci = kind === "none";
    else if (kind === "all" || typeof kind === "boolean") flags.update = kind !== false;
    else throw badValue(flag, kind, "all, new or none");
  }),
  file: renamed("--setup"),
  setupFilesAfterEnv: renamed("--setup", "many"),
  "testEnvironment env": valued((name, line) =>
    line.words.push(`--environment=${name.replace(/^jest-environment-/, "")}`),
  ),
  dom: whenOn("--environment=happy-dom"),
  V: whenOn("--version"),
};

function addCoverageReporter(name: string, { flags }: Line, flag: string): void {
  const reporter = COVERAGE_REPORTERS.find((each) => each === name.replace(/^lcovonly$/, "lcov"));
  if (!reporter) throw badValue(flag, name, listed(COVERAGE_REPORTERS, "or"));
  (flags.coverageReporters ??= []).push(reporter);
}

const OUTPUT: Record<string, ForeignFlag> = {
  verbose: toggle((isOn, { flags }) => (flags.verbose = isOn)),
  R: renamed("--reporter"),
  reporters: renamed("--reporter", "many"),
  "outputFile outputFile.*": valued((file, line, flag) => line.outputFiles.set(flag.split(".")[1] ?? "", file)),
  "reporterOption reporterOptions O": valued((option, line, flag) => {
    const file = /^(?:output|mochaFile)=([^,]+)$/.exec(option)?.[1];
    if (!file)
      throw badValue(flag, option, "output=FILE, or write --reporter NAME=FILE; reporters have no other options");
    line.outputFiles.set("", file);
  }),
  colors: toggle((isOn, { flags }) => (flags.color = isOn)),
  C: whenOn("--no-color"),
  fullTrace: whenOn("--backtrace=full"),
  noStackTrace: whenOn("--backtrace=off"),
  stackTrace: whenOff("--backtrace=off"),
  clearScreen: toggle((isOn, { flags }) => (flags.clearScreen = isOn)),
  "collectCoverage coverage.enabled": toggle((isOn, { flags }) => (flags.coverage = isOn)),
  "coverageDirectory coverage.reportsDirectory": valued(
    (folder, { flags }) => (flags.coverageDirectory = path.resolve(folder)),
  ),
  coverageReporters: valued(addCoverageReporter, "many"),
  "coverage.reporter": valued(addCoverageReporter),
};

/** Letters that the runners use for different things. What follows tells which is meant. */
const LETTERS: Record<string, ForeignFlag> = {
  i: toggle((isOn, line) => (hasGrep(line) ? (line.invertsName = isOn) : isOn && line.words.push("--workers=1"))),
  w: optional(/^(?:\d\d?|\d+%)$/, (value, line, flag) =>
    typeof value === "string" ? setWorkers(value, line, flag) : (line.flags.watch = value),
  ),
  c: optional(/^(?!-)/, (value, line, flag) => {
    if (typeof value === "boolean") line.flags.color = value;
    else if (/config|rc\.|^vite|^jest|\.json$/.test(path.basename(value))) line.words.push(`--config=${value}`);
    else throw ambiguous(flag, value, "--config FILE or --color");
  }),
  f: optional(/^(?!-)/, (value, line, flag) => {
    if (typeof value === "boolean") line.flags.lastFailed = value;
    else if (/[\\/]|\.[cm]?[jt]sx?$/.test(value)) throw ambiguous(flag, value, "--last-failed or --fgrep TEXT");
    else fixedName(value, line, flag);
  }),
};

/** Inquest does these anyway, or they only tune the other runner's own machinery and change no verdict. */
const HARMLESS: Record<string, ForeignFlag> = {
  [`all exit forceExit detectOpenHandles detectAsyncLeaks runTestsByPath cache watchman workerThreads useStderr
    showSeed expand e expandSnapshotDiff inlineDiffs hideSkippedTests includeTaskLocation testLocationInResults
    failHookAffectedTests waitForUnhandledRejections enableSourceMaps skipFilter coverage.clean coverage.cleanOnRerun
    coverage.reportOnFailure`]: toggle(noop),
  [`slow s slowTestThreshold minWorkers openHandlesTimeout teardownTimeout workerGracefulExitTimeout workerIdleMemoryLimit
    vmMemoryLimit coverageProvider coverage.provider coverage.processingConcurrency`]: valued(noop),
  pool: valued((name, _, flag) => {
    if (!/^(?:forks|threads|vmForks|vmThreads)$/.test(name))
      throw badValue(flag, name, "none: tests run in processes, and --workers and --isolate say how");
  }),
};

const IN_SETTINGS = "Put it in the runner's configuration or in the test script, which Inquest reads";
const OTHERS_IN_SETTINGS = "The rest belongs in the runner's configuration or in the test script, which Inquest reads.";
const setting = (own: string): ForeignFlag => advise(`${IN_SETTINGS}. In inquest.config, ${own}.`);

const ADVICE: Record<string, ForeignFlag> = {
  "listTests collectTests dryRun listTags": advise('"inquest list" prints the tests and their tags, and runs none.'),
  "changedFilesWithAncestor coverage.changed": advise("--changed [ref] runs the tests that changed files affect."),
  json: advise("--reporter json[=FILE] writes a JSON report, in a format of Inquest's own."),
  testResultsProcessor: advise("--reporter ./module.js hands the results to a module of yours."),
  mergeReports: advise('"inquest merge" combines the reports that --reporter json=FILE writes.'),
  "listReporters listInterfaces": advise("inquest --help lists the reporters, and the runners for --dialect."),
  "inspect inspect.*": advise("--inspect-brk [port] waits for a debugger."),
  "debug showConfig": advise('The first line of a run says whose settings apply, and "inquest list" what they select.'),
  "root rootDir package": advise("Start inquest in that folder, or name its configuration with --config FILE."),
  projects: advise("--project NAME selects among the projects of the configuration."),
  "clearCache cacheDirectory": advise(
    "INQUEST_CACHE_DIR names the cache, node_modules/.cache/inquest by default. It is safe to delete.",
  ),
  "execArgv nodeOption n": advise("Give Node's flags in NODE_OPTIONS, or in the test script."),
  "ui open api api.* standalone notify notifyMode growl": advise(
    "--watch reruns tests in the terminal. Mocha's interface is read from its configuration.",
  ),
  "browser browser.*": advise("Tests run in Node. --environment jsdom or happy-dom gives them a DOM."),
  "watchFiles watchIgnore watchExtensions watchPathIgnorePatterns": advise(
    "--watch follows what each test imports and reads, and needs no list.",
  ),
  "diff diff.*": advise("--format pretty or compact says how differences are shown."),
  "disableConsoleIntercept printConsoleTrace": advise(
    "--reporter verbose shows all output under its test, and --fail-on-console where a call is.",
  ),
  "detectLeaks logHeapUsage": advise(
    "Memory is not measured. --fail-on-leaks fails tests that leave timers or handles.",
  ),
  "allowUncaught dangerouslyIgnoreUnhandledErrors": advise(
    "An uncaught error fails its test. Mark one that is expected with { panics: … }, or stop at it with --inspect-brk.",
  ),
  "testFailureExitCode passOnFailingTestSuite posixExitCodes": advise(
    "The exit status is 0 for a pass, 1 for a failure, 2 for bad usage and 130 for an interruption. Map it in the shell.",
  ),
  "sequence sequence.*": advise(`--shuffle [seed] runs files and tests in random order. ${OTHERS_IN_SETTINGS}`),
  "retry.*": advise(`--retry N tries a failed test again. ${OTHERS_IN_SETTINGS}`),
  "poolOptions.* singleThread": advise("--workers N and --isolate LEVEL say how files are spread over processes."),
  "runner testRunner filter": advise(
    "Inquest is the runner, and takes filters as arguments. --compare also runs the project's own.",
  ),
  setupFiles: advise("--setup FILE runs a module before each test file."),
  "testMatch testRegex roots extension moduleFileExtensions": setting('"include" says which files are tests'),
  "globalSetup globalTeardown": setting('it is "globalSetup"'),
  "clearMocks resetMocks restoreMocks": setting("it has the same name"),
  "moduleNameMapper modulePaths moduleDirectories resolver": setting('"alias" and "conditions" steer imports'),
  testEnvironmentOptions: setting('it is "environmentOptions"'),
  "collectCoverageFrom coveragePathIgnorePatterns coverageThreshold coverage.*": setting(
    '"coverage" has "include", "exclude" and "thresholds"',
  ),
  [`automock errorOnDeprecated globals global haste injectGlobals modulePathIgnorePatterns preset prettierPath resetModules
    snapshotSerializers testSequencer transform transformIgnorePatterns unmockedModulePathPatterns mode typecheck
    typecheck.* expect expect.* attachmentsDir configLoader strictTags experimental experimental.* asyncOnly A checkLeaks
    delay forbidPending`]: advise(`${IN_SETTINGS}.`),
};

export const FOREIGN_FLAGS: ReadonlyMap<string, ForeignFlag> = new Map(
  [SELECTION, RUNNING, OUTPUT, LETTERS, HARMLESS, ADVICE]
    .flatMap((section) => Object.entries(section))
    .flatMap(([names, rule]) => names.split(/\s+/).map((name) => [name, rule] as const)),
);
