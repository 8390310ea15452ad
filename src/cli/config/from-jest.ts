import os from "node:os";
import path from "node:path";
import { toPosix } from "../../system/files.ts";
import { toArray } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";
import { type Foreign, type Project, SCRIPT, type Warn, coverageFrom, warnOfUnread, workersFrom } from "./project.ts";

const DEFAULT_MATCH = [`**/__tests__/**/*.${SCRIPT}`, `**/?(*.)+(spec|test).${SCRIPT}`];
/** Inquest does the work of these itself. */
const BUILT_IN_TRANSFORM = /ts-jest|babel-jest|@swc(?:-node)?\/jest|esbuild|sucrase/;
const HARMLESS = `$schema displayName verbose silent cache cacheDirectory reporters notify notifyMode watchman watchPlugins watchPathIgnorePatterns coverageProvider
  transformIgnorePatterns extensionsToTreatAsEsm moduleFileExtensions errorOnDeprecated detectOpenHandles forceExit logHeapUsage slowTestThreshold testLocationInResults
  workerIdleMemoryLimit workerThreads prettierPath injectGlobals testSequencer testResultsProcessor openHandlesTimeout showSeed`;

export function fromJest(jest: Foreign, folder: string, source: string, warn: Warn): Project {
  const {
    rootDir = ".",
    roots,
    testMatch,
    testRegex,
    testPathIgnorePatterns,
    modulePathIgnorePatterns,
    moduleNameMapper = {},
    modulePaths,
    moduleDirectories,
    setupFiles,
    setupFilesAfterEnv,
    globalSetup,
    globalTeardown,
    testEnvironment,
    testEnvironmentOptions: { customExportConditions, ...environmentOptions } = {} as Foreign,
    testTimeout,
    clearMocks,
    resetMocks,
    restoreMocks,
    resetModules,
    fakeTimers,
    globals: { "ts-jest": _, ...globals } = {} as Foreign,
    snapshotFormat,
    snapshotSerializers,
    maxWorkers,
    maxConcurrency,
    bail,
    randomize,
    passWithNoTests,
    preset,
    transform = {},
    collectCoverage,
    collectCoverageFrom,
    coveragePathIgnorePatterns,
    coverageDirectory,
    coverageReporters,
    coverageThreshold: { global: thresholds, ...pathThresholds } = {} as Foreign,
    ...rest
  } = jest;
  const transformers = Object.values<unknown>(transform).map((each) => String(toArray(each)[0]));
  const unknownTools = [preset, ...transformers].filter((name) => name && !BUILT_IN_TRANSFORM.test(name));
  if (unknownTools.length > 0)
    warn(`${source}: Inquest does not run the preset or transform ${unknownTools.join(", ")}, so results may differ.`);
  warnOfUnread(rest, HARMLESS, source, warn);

  const base = path.resolve(folder, rootDir);
  const expand = (text: string): string => text.replaceAll("<rootDir>", toPosix(base));
  const paths = (given: string | string[] | undefined): string[] => toArray(given).map(expand);
  const globs = (given: string[]): string[] => given.map((glob) => glob.replace(/<rootDir>\/?/, ""));
  const regExps = (given: unknown): RegExp[] =>
    toArray<any>(given).map(
      (each) => new RegExp(String(each.source ?? each).replaceAll("<rootDir>", escapeRegExp(toPosix(base)))),
    );
  const rootFolders = paths(roots ?? ".").map((root) => path.resolve(base, root));
  const [wanted, ignored] = [
    regExps(testRegex),
    [...regExps(testPathIgnorePatterns), ...regExps(modulePathIgnorePatterns)],
  ];
  const measured = globs(collectCoverageFrom ?? []);
  const coverage = {
    enabled: collectCoverage,
    reporters: coverageReporters,
    thresholds: { ...thresholds, ...pathThresholds },
    directory: coverageDirectory && expand(coverageDirectory),
    include: collectCoverageFrom && measured.filter((glob) => !glob.startsWith("!")),
    exclude: measured.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1)),
  };
  return {
    base,
    accepts: (file) =>
      rootFolders.some((root) => file.startsWith(`${toPosix(root)}/`)) &&
      (wanted.length === 0 || wanted.some((each) => each.test(file))) &&
      !ignored.some((each) => each.test(file)),
    measures: (file) => !regExps(coveragePathIgnorePatterns).some((each) => each.test(file)),
    aliases: Object.entries<string | string[]>(moduleNameMapper).map(([pattern, targets]) => ({
      pattern,
      targets: paths(targets),
      replacesWhole: true,
    })),
    moduleFolders: [
      ...paths(moduleDirectories).filter((name) => name !== "node_modules"),
      ...paths(modulePaths).map((each) => path.resolve(base, each)),
    ],
    globalTeardown: paths(globalTeardown),
    compat: {
      resetModules,
      fakeTimers,
      snapshotFormat,
      snapshotSerializers: paths(snapshotSerializers),
      mockRoots: rootFolders,
      define: Object.fromEntries(Object.entries(globals).map(([name, value]) => [name, JSON.stringify(value)])),
    },
    config: {
      clearMocks,
      resetMocks,
      restoreMocks,
      maxConcurrency,
      bail,
      passWithNoTests,
      environmentOptions,
      include: wanted.length > 0 ? [`**/*.${SCRIPT}`] : globs(testMatch ?? DEFAULT_MATCH),
      setup: [...paths(setupFiles), ...paths(setupFilesAfterEnv)],
      globalSetup: paths(globalSetup),
      environment: testEnvironment?.replace(/^jest-environment-|^@(?=happy-dom)|\/jest-environment$/g, ""),
      timeout: testTimeout,
      shuffle: randomize,
      workers: workersFrom(maxWorkers, os.availableParallelism()),
      conditions: customExportConditions?.filter(Boolean),
      coverage: coverageFrom(coverage, source, warn),
    },
  };
}
