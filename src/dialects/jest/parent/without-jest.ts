// Reads the configuration of a project that has no Jest to ask.
import os from "node:os";
import path from "node:path";
import { toPosix } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { escapeRegExp } from "../../../system/words.ts";
import { validateTranslation } from "../../../project/validate.ts";
import {
  type ConfigRequest,
  type Configured,
  type Foreign,
  type ProjectDefinition,
  workersFrom,
} from "../../../project/definition.ts";
import { firstFile, readConfigFile, translating } from "../../../project/read.ts";
import { refusalsOf, warnOfUnknown } from "../../../project/table.ts";
import { SCRIPT } from "../../../project/file-names.ts";
import { useCompilers } from "../../shared/host/use-compilers.ts";
import { findInstalled } from "../../../project/installed.ts";
import { rules } from "../rules.ts";
import { TABLE_WITHOUT_JEST } from "../table.ts";
import { translate } from "./translate.ts";
import { realPath } from "../../../system/real-path.ts";

const DEFAULT_MATCH = [`**/__tests__/**/*.${SCRIPT}`, `**/?(*.)+(spec|test).${SCRIPT}`];
const EXTENSIONS = ["js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx"];

/** On the command line, a setting that is an object is written as JSON. */
const fromFlags = (flags: Foreign): Foreign =>
  Object.fromEntries(
    Object.entries(flags).map(([key, value]) => [key, /^\{.*\}$/s.test(value) ? JSON.parse(value) : value]),
  );

export async function configureWithoutJest(request: ConfigRequest, flags: Foreign): Promise<Configured> {
  const { cwd } = request.context;
  const { config: given, ...overrides } = translating("The test script", "Jest", () => fromFlags(flags));
  const file =
    typeof given === "string" ? path.resolve(cwd, given) : given ? undefined : firstFile(cwd, rules.configFiles);
  const written = file ? await readConfigFile(file, request) : (given ?? request.manifest.jest ?? {});
  const source = file ? path.relative(cwd, file) : "package.json";
  const settings = { ...written, ...overrides };
  warnOfUnknown(TABLE_WITHOUT_JEST, settings, source, "Jest", request.warn);
  const project = translating(source, "Jest", () => ({
    ...fromJest(settings, flags, file ? path.dirname(file) : cwd, cwd),
    refusals: refusalsOf(TABLE_WITHOUT_JEST, settings, source),
  }));
  validateTranslation(project.config, source);
  const oldJest = request.dialect === "jest" ? findInstalled("jest", cwd) : undefined;
  const babelJest = oldJest && !settings.transform && !settings.preset && findInstalled("babel-jest", oldJest.folder);
  if (babelJest)
    await useCompilers(project, { babelJest: babelJest.folder, usesCache: settings.cache !== false }, request);
  const origin = file ?? (!given && request.manifest.jest ? path.join(cwd, "package.json") : undefined);
  return { projects: [project], sources: toArray(origin) };
}

function fromJest(jest: Foreign, flags: Foreign, folder: string, cwd: string): ProjectDefinition {
  const { clearMocks, resetMocks, restoreMocks, resetModules, fakeTimers, snapshotFormat } = jest;
  const { customExportConditions, ...environmentOptions } = {
    ...(jest.testURL && { url: jest.testURL }),
    ...jest.testEnvironmentOptions,
  };
  const { "ts-jest": _, ...globals } = jest.globals ?? {};
  const base = realPath(path.resolve(folder, jest.rootDir ?? "."));
  const expand = (text: string): string => text.replaceAll("<rootDir>", toPosix(base));
  const paths = (given: string | string[] | undefined): string[] => toArray(given).map(expand);
  const patterns = (given: unknown): string[] =>
    toArray<any>(given).map((each) => String(each.source ?? each).replaceAll("<rootDir>", escapeRegExp(toPosix(base))));
  const config = {
    ...jest,
    rootDir: base,
    roots: paths(jest.roots ?? ".").map((root) => path.resolve(base, root)),
    moduleFileExtensions: EXTENSIONS,
    testMatch: paths(jest.testMatch ?? (jest.testRegex ? [] : DEFAULT_MATCH)).map((glob) =>
      glob.replace(/^(?![*!/]|\w:)(?:\.\/)?/, `${toPosix(base)}/`),
    ),
    testRegex: patterns(jest.testRegex),
    testPathIgnorePatterns: patterns(jest.testPathIgnorePatterns),
    modulePathIgnorePatterns: patterns(jest.modulePathIgnorePatterns),
    coveragePathIgnorePatterns: patterns(jest.coveragePathIgnorePatterns),
    collectCoverageFrom: toArray<string>(jest.collectCoverageFrom).map((glob) =>
      glob.replace(/<rootDir>\/?|(?<=^!?)\.\//, ""),
    ),
    coverageDirectory: jest.coverageDirectory && expand(jest.coverageDirectory),
  };
  const workers = jest.runInBand ? 1 : workersFrom(jest.maxWorkers, os.availableParallelism());
  const project = translate(config, { global: config, configs: [config], flags, workers }, cwd);
  return {
    ...project,
    loader: {
      aliases: Object.entries<string | string[]>(jest.moduleNameMapper ?? {}).map(([pattern, targets]) => ({
        pattern,
        targets: paths(targets),
        replacesWhole: true,
      })),
      moduleFolders: [
        ...paths(jest.moduleDirectories).filter((name) => name !== "node_modules"),
        ...paths(jest.modulePaths).map((each) => path.resolve(base, each)),
      ],
    },
    globalTeardown: paths(jest.globalTeardown),
    compat: {
      resetModules,
      fakeTimers,
      snapshotFormat,
      snapshotSerializers: paths(jest.snapshotSerializers),
      mockRoots: config.roots,
      define: Object.fromEntries(Object.entries(globals).map(([name, value]) => [name, JSON.stringify(value)])),
    },
    config: {
      ...project.config,
      clearMocks,
      resetMocks,
      restoreMocks,
      environmentOptions,
      setup: [...paths(jest.setupFiles), ...paths(jest.setupFilesAfterEnv)],
      globalSetup: paths(jest.globalSetup),
      environment: jest.testEnvironment?.replace(/^jest-environment-|^@(?=happy-dom)|\/jest-environment$/g, ""),
      conditions: customExportConditions?.filter(Boolean),
    },
  };
}
