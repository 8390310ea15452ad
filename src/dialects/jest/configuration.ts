import os from "node:os";
import path from "node:path";
import { toPosix } from "../../system/files.ts";
import { toArray } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";
import { validateTranslation } from "../inquest/validate.ts";
import { limitsFrom, reportersFrom } from "../shared/config/coverage.ts";
import {
  type ConfigRequest,
  type Configured,
  type Foreign,
  type ProjectDefinition,
  type Warn,
  workersFrom,
} from "../shared/config/project.ts";
import { firstFile, readConfigFile, translating } from "../shared/config/read.ts";
import { warnOfUnknown, words } from "../shared/config/table.ts";
import { SCRIPT } from "../shared/file-names.ts";
import { rules } from "./rules.ts";

const DEFAULT_MATCH = [`**/__tests__/**/*.${SCRIPT}`, `**/?(*.)+(spec|test).${SCRIPT}`];
/** Inquest does the work of these itself. */
const BUILT_IN_TRANSFORM = /ts-jest|babel-jest|@swc(?:-node)?\/jest|esbuild|sucrase/;
const HARMLESS = `$schema displayName verbose silent cache cacheDirectory reporters notify notifyMode watchman watchPlugins watchPathIgnorePatterns coverageProvider
  transformIgnorePatterns extensionsToTreatAsEsm moduleFileExtensions errorOnDeprecated detectOpenHandles forceExit logHeapUsage slowTestThreshold testLocationInResults
  workerIdleMemoryLimit workerThreads prettierPath injectGlobals testSequencer testResultsProcessor openHandlesTimeout showSeed`;

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { cwd } = request.context;
  const file = request.configFile ?? firstFile(cwd, rules.configFiles);
  const settings = file ? await readConfigFile(file, request) : (request.manifest.jest ?? {});
  const source = file ? path.relative(cwd, file) : "package.json";
  const project = translating(source, "Jest", () =>
    fromJest(settings, file ? path.dirname(file) : cwd, source, request.warn),
  );
  validateTranslation(project.config, source);
  return { projects: [project], sources: file ? [file] : [] };
}

function fromJest(jest: Foreign, folder: string, source: string, warn: Warn): ProjectDefinition {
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
    coverageThreshold: { global: thresholds } = {} as Foreign,
    ...rest
  } = jest;
  const transformers = Object.values<unknown>(transform).map((each) => String(toArray(each)[0]));
  const unknownTools = [preset, ...transformers].filter((name) => name && !BUILT_IN_TRANSFORM.test(name));
  if (unknownTools.length > 0)
    warn(`${source}: Inquest does not run the preset or transform ${unknownTools.join(", ")}, so results may differ.`);
  warnOfUnknown({ honoured: [], harmless: words(HARMLESS), refused: {} }, rest, source, "Jest", warn);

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
    reporters: reportersFrom(coverageReporters),
    thresholds: limitsFrom(thresholds ?? {}),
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
    coverage: {
      thresholds: [{ limits: coverage.thresholds }],
      measures: (file) => !regExps(coveragePathIgnorePatterns).some((each) => each.test(file)),
    },
    loader: {
      aliases: Object.entries<string | string[]>(moduleNameMapper).map(([pattern, targets]) => ({
        pattern,
        targets: paths(targets),
        replacesWhole: true,
      })),
      moduleFolders: [
        ...paths(moduleDirectories).filter((name) => name !== "node_modules"),
        ...paths(modulePaths).map((each) => path.resolve(base, each)),
      ],
    },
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
      coverage,
    },
  };
}
