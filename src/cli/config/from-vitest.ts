import os from "node:os";
import path from "node:path";
import type { Alias } from "../../loader/options.ts";
import { toArray } from "../../system/values.ts";
import {
  type Foreign,
  type Project,
  SCRIPT,
  type Warn,
  coverageFrom,
  prefixAlias,
  warnOfUnread,
  workersFrom,
} from "./project.ts";

export const VITEST_DEFAULTS = {
  include: [`**/*.{test,spec}.${SCRIPT}`],
  exclude: ["**/node_modules/**", "**/.git/**"],
};

const HARMLESS_IN_VITE =
  "build server preview optimizeDeps cacheDir publicDir logLevel clearScreen appType css json worker base envPrefix customLogger";
const HARMLESS_IN_TEST = `globals name reporters outputFile watch watchExclude watchTriggerPatterns forceRerunTriggers silent hideSkippedTests ui open api css
  pool poolOptions minWorkers threads isolate deps server cache logHeapUsage slowTestThreshold teardownTimeout onConsoleLog onStackTrace diff chaiConfig
  printConsoleTrace disableConsoleIntercept includeTaskLocation benchmark expandSnapshotDiff tags strictTags attachmentsDir`;

function aliasesFrom(given: Foreign | undefined, source: string, warn: Warn): Alias[] {
  const entries: Foreign[] = Array.isArray(given)
    ? given
    : Object.entries(given ?? {}).map(([find, replacement]) => ({ find, replacement }));
  return entries.map(({ find, replacement, customResolver }) => {
    if (customResolver)
      warn(`${source}: Inquest does not support "customResolver" in an alias, so results may differ.`);
    return find instanceof RegExp
      ? { pattern: find.source, flags: find.flags.replace("g", ""), targets: [replacement] }
      : prefixAlias(find, String(replacement));
  });
}

const enabledOnly = (section: Foreign | undefined): Foreign | undefined => (section?.enabled ? section : undefined);

export async function fromVitest(vite: Foreign, folder: string, source: string, warn: Warn): Promise<Project> {
  const { test = {}, root = ".", resolve = {}, ssr = {}, define, plugins = [], esbuild, oxc, ...restOfVite } = vite;
  const {
    root: testRoot,
    dir,
    include,
    exclude,
    alias,
    setupFiles,
    globalSetup,
    environment,
    environmentOptions,
    testTimeout,
    hookTimeout,
    retry,
    bail,
    clearMocks,
    mockReset,
    restoreMocks,
    unstubEnvs,
    unstubGlobals,
    env,
    maxWorkers,
    fileParallelism,
    maxConcurrency,
    passWithNoTests,
    allowOnly,
    testNamePattern,
    fakeTimers,
    snapshotFormat,
    snapshotSerializers,
    provide,
    sequence: { shuffle, seed, ...sequence } = {} as Foreign,
    coverage = {},
    typecheck,
    browser,
    ...restOfTest
  } = test as Foreign;
  const { alias: viteAlias, conditions, ...restOfResolve } = resolve as Foreign;
  const jsx = [
    esbuild?.jsxInject,
    esbuild?.jsxFactory,
    esbuild?.jsxImportSource,
    oxc?.jsx?.importSource,
    oxc?.jsx?.pragma,
  ].find(Boolean);
  warnOfUnread({ ...restOfVite, "JSX settings outside tsconfig.json": jsx }, HARMLESS_IN_VITE, source, warn);
  warnOfUnread(
    { ...restOfTest, typecheck: enabledOnly(typecheck), browser: enabledOnly(browser) },
    HARMLESS_IN_TEST,
    source,
    warn,
  );
  warnOfUnread(restOfResolve, "dedupe extensions tsconfigPaths", `${source}, in resolve`, warn);
  warnOfUnread(sequence, "sequencer setupFiles groupOrder", `${source}, in test.sequence`, warn);
  const pluginNames = (await Promise.all((plugins as unknown[]).flat(3)))
    .flat(3)
    .flatMap((plugin) => (plugin ? [(plugin as Foreign).name ?? "unnamed"] : []));
  if (pluginNames.length > 0)
    warn(
      `${source}: Inquest does not run Vite plugins, so results may differ. It skipped ${[...new Set(pluginNames)].join(", ")}.`,
    );

  const base = path.resolve(folder, testRoot ?? root);
  const inDir = (globs: string[]): string[] =>
    globs.map((glob) => (dir ? path.posix.join(path.relative(base, path.resolve(base, dir)), glob) : glob));
  const expressions = Object.entries<unknown>(define ?? {}).map(([name, value]) => [
    name,
    typeof value === "string" ? value : JSON.stringify(value),
  ]);
  return {
    base,
    aliases: [alias, viteAlias].flatMap((each) => aliasesFrom(each, source, warn)),
    allowsOnly: allowOnly,
    namePattern: testNamePattern?.source ?? testNamePattern,
    compat: {
      fakeTimers,
      snapshotFormat,
      snapshotSerializers,
      provided: provide,
      define: define && Object.fromEntries(expressions),
    },
    config: {
      environment,
      environmentOptions,
      clearMocks,
      restoreMocks,
      unstubEnvs,
      unstubGlobals,
      maxConcurrency,
      passWithNoTests,
      bail,
      hookTimeout,
      globalSetup,
      include: inDir(toArray(include ?? VITEST_DEFAULTS.include)),
      exclude: inDir(toArray(exclude)),
      setup: setupFiles,
      timeout: testTimeout,
      retry: retry?.count ?? retry,
      resetMocks: mockReset,
      shuffle: shuffle ? (seed ?? true) : undefined,
      workers: fileParallelism === false ? 1 : workersFrom(maxWorkers, os.availableParallelism()),
      env: env && Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
      conditions: [...new Set<string>([...(ssr.resolve?.conditions ?? []), ...(conditions ?? [])])].filter(
        (name) => !["import", "require", "default", "browser", "module"].includes(name),
      ),
      coverage: coverageFrom(
        { ...coverage, reporters: coverage.reporter, directory: coverage.reportsDirectory },
        source,
        warn,
      ),
    },
  };
}
