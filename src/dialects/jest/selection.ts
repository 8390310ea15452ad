// Which files Jest takes for tests, and which it measures. Paths are absolute, with forward slashes.
import path from "node:path";
import picomatch from "picomatch";
import { relativeTo, toPosix } from "../../system/files.ts";
import { toArray } from "../../system/values.ts";
import { type CoverageRules, type Threshold, limitsFrom, reportOptionsFrom } from "../../project/coverage.ts";
import type { Foreign } from "../../project/definition.ts";

/** The last glob that has a say decides. If all are negated, what none excludes is in. */
function globMatcher(globs: string[]): (file: string) => boolean {
  const tests = globs.map((glob) => ({ isNegated: /^!(?!\()/.test(glob), matches: picomatch(glob, { dot: true }) }));
  return (file) => {
    const decisive = tests.findLast(({ isNegated, matches }) => matches(file) !== isNegated);
    return decisive ? !decisive.isNegated : tests.length > 0 && tests.every(({ isNegated }) => isNegated);
  };
}

/** Jest's patterns are for paths as the system spells them. */
export function patternMatcher(patterns: unknown, flags = ""): (file: string) => boolean {
  const all = toArray<any>(patterns).map((each) => new RegExp(each.source ?? each, flags));
  return (file) => all.some((each) => each.test(file) || each.test(path.normalize(file)));
}

export function testMatcher({ testMatch = [], testRegex = [] }: Foreign): (file: string) => boolean {
  const [byGlob, byPattern] = [globMatcher(testMatch), patternMatcher(testRegex)];
  return (file) => (testMatch.length === 0 || byGlob(file)) && (testRegex.length === 0 || byPattern(file));
}

/** `flags` are those of the script, with its operands as `_`. */
export function acceptorFor(config: Foreign, flags: Foreign, cwd: string): (file: string) => boolean {
  const isTest = testMatcher(config);
  const isIgnored = patternMatcher([...config.testPathIgnorePatterns, ...config.modulePathIgnorePatterns]);
  const filters = [flags._, flags.testPathPattern, flags.testPathPatterns].flatMap((each) => toArray<string>(each));
  const named = filters.map((each) => toPosix(path.resolve(cwd, each)));
  const isValid = (pattern: string): boolean => {
    try {
      return Boolean(new RegExp(pattern));
    } catch {
      // Jest then runs every test.
      return false;
    }
  };
  const isMatch = flags.runTestsByPath
    ? () => false
    : patternMatcher(filters.every(isValid) ? filters.map((each) => each.replace(/^\.\//, "/")) : [""], "i");
  return (file) => isTest(file) && !isIgnored(file) && (filters.length === 0 || named.includes(file) || isMatch(file));
}

/** A path's files are judged together and a glob's one by one. `global` is for the files that are left. */
function thresholdsOf({ global, ...groups }: Foreign, cwd: string): Threshold[] {
  const own = Object.entries<Foreign>(groups).map(([label, limits]): Threshold => {
    const prefix = toPosix(path.resolve(cwd, label)) + (/[\\/]$/.test(label) ? "/" : "");
    const isPerFile = picomatch.scan(label).isGlob;
    const covers = isPerFile ? picomatch(prefix) : (file: string): boolean => file.startsWith(prefix);
    return { label, isPerFile, needsFiles: true, covers: (file) => covers(file), limits: limitsFrom(limits) };
  });
  return [{ limits: limitsFrom(global ?? {}), covers: (file) => !own.some(({ covers }) => covers!(file)) }, ...own];
}

/** Transformers that leave it to Jest to put in the counters. */
const WITHOUT_COUNTERS = /\/(?:ts-jest|jest-preset-angular|@swc\/jest|next\/dist\/build\/swc)\//;

/** Jest maps such counters back to the source, and from version 27 to 29 it drops a branch that has no place there. */
function losesImplicitElse(configs: Foreign[], major: number | undefined): CoverageRules["skipsImplicitElse"] {
  if (major === undefined || major < 27 || major > 29) return undefined;
  return (file) =>
    configs.some(({ transform }) => {
      const [, transformer = ""] =
        toArray<string[]>(transform).find(([pattern]) => patternMatcher(pattern)(file)) ?? [];
      return WITHOUT_COUNTERS.test(toPosix(transformer));
    });
}

/** `major` is unset where Jest is not installed. */
export function coverageRulesOf(global: Foreign, configs: Foreign[], cwd: string, major?: number): CoverageRules {
  // Up to Jest 28, a list of files outranks the globs.
  const only = global.collectCoverageOnlyFrom && Object.keys(global.collectCoverageOnlyFrom).map(toPosix);
  const wanted = only ? [] : toArray<string>(global.collectCoverageFrom);
  const isWanted = globMatcher(wanted);
  const judges = configs.map((config) => {
    const [isTest, isIgnored] = [testMatcher(config), patternMatcher(config.coveragePathIgnorePatterns)];
    const { setupFiles, setupFilesAfterEnv, globalSetup, globalTeardown } = config;
    const support = [setupFiles, setupFilesAfterEnv, globalSetup, globalTeardown]
      .flatMap((each) => toArray<string>(each ?? undefined))
      .map(toPosix);
    return (file: string): boolean =>
      !isTest(file) &&
      !isIgnored(file) &&
      !support.includes(file) &&
      (!only || only.includes(file)) &&
      (wanted.length === 0 || isWanted(relativeTo(config.rootDir, path.normalize(file))));
  });
  return {
    onlyLoaded: wanted.length === 0,
    countsLines: global.coverageProvider === "v8",
    skipsImplicitElse: losesImplicitElse(configs, major),
    findsUnloaded: (file) => configs.some(({ roots }) => roots.some((root: string) => file.startsWith(toPosix(root)))),
    measures: (file) => !/\/__mocks__\/|\.d\.[cm]?ts$/.test(file) && judges.some((judge) => judge(file)),
    reportOptions: reportOptionsFrom(global.coverageReporters),
    thresholds: thresholdsOf(global.coverageThreshold ?? {}, cwd),
  };
}
