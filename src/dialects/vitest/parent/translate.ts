// From a resolved Vitest project to Inquest's terms.
import os from "node:os";
import path from "node:path";
import picomatch from "picomatch";
import { toArray } from "../../../system/values.ts";
import type { Config } from "../../../project/config.ts";
import { type Foreign, type ProjectDefinition, workersFrom } from "../../../project/definition.ts";
import { refusalsOf } from "../../../project/table.ts";
import type { Installed } from "../../../project/installed.ts";
import { translateCoverage } from "./coverage.ts";
import { DEFAULT_INCLUDE, defaultExclude } from "./defaults.ts";
import type { ResolvedProject } from "../resolved.ts";
import { BUNDLED_MAJOR, type VitestSettings } from "../settings.ts";
import { TABLE } from "../table.ts";
import { realPath } from "../../../system/real-path.ts";

/** The options of the pool that the project uses, which version 4 moved to the top. */
function poolOptionsOf(test: Foreign, major: number): Foreign {
  return major < 4 ? (test.poolOptions?.[test.pool ?? (major < 2 ? "threads" : "forks")] ?? {}) : {};
}

function workersOf(test: Foreign, pool: Foreign): number | undefined {
  const isSerial =
    test.fileParallelism === false ||
    test.threads === false ||
    test.singleThread ||
    pool.singleThread ||
    pool.singleFork;
  return isSerial
    ? 1
    : workersFrom(pool.maxThreads ?? pool.maxForks ?? test.maxWorkers ?? test.maxThreads, os.availableParallelism());
}

const byGlob = (pairs: [string, string][]): [RegExp, string][] =>
  pairs.map(([glob, name]) => [picomatch.makeRe(glob, { dot: true }), name]);

const stringified = (values: Foreign = {}): Record<string, string> =>
  Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  );

/** Vitest shuffles files, tests or both. Its own resolving leaves the tests' part, and a sequencer for the files. */
function shufflingOf({ shuffle, shufflesFiles }: Foreign): { files: boolean; tests: boolean } {
  return {
    files: Boolean(shufflesFiles ?? shuffle?.files ?? shuffle === true),
    tests: Boolean(shuffle?.tests ?? shuffle === true),
  };
}

function compatOf(project: ResolvedProject, top: Foreign, installed: Installed | undefined): VitestSettings {
  const { test, root, usesVite, define } = project;
  const major = installed?.major ?? BUNDLED_MAJOR;
  // Version 4 takes these from the root alone.
  const sequence: Foreign = (major === 4 ? top.sequence : test.sequence) ?? {};
  const { web = [], ssr = [] } = test.testTransformMode ?? {};
  const tags = toArray<Foreign>(test.tags ?? top.tags).toSorted((a, b) => (b.priority ?? 1e9) - (a.priority ?? 1e9));
  return {
    installed,
    root,
    projectName: project.name || undefined,
    usesVite,
    define,
    hidesGlobals: installed !== undefined && !test.globals,
    hasOwnConsole: installed !== undefined && !(test.disableConsoleIntercept ?? top.disableConsoleIntercept),
    fakeTimers: test.fakeTimers,
    snapshotFormat: { escapeString: major < 1, ...top.snapshotFormat },
    snapshotSerializers: toArray<string>(test.snapshotSerializers).map((name) =>
      name.startsWith(".") ? path.resolve(root, name) : name,
    ),
    failsOnObsoleteSnapshots: major >= 4,
    provided: { ...top.provide, ...test.provide },
    mockRoots: [root],
    hookOrder: sequence.hooks ?? (major < 2 ? "parallel" : "stack"),
    tagOptions: tags as { name: string }[],
    hasStrictTags: installed !== undefined && major >= 4 && test.strictTags !== false,
    requiresAssertions: test.expect?.requireAssertions,
    poll: test.expect?.poll,
    chaiConfig: test.chaiConfig,
    titleValueLength: test.taskTitleValueFormatTruncate,
    hasTaskAsMeta: major < 1,
    environmentsByGlob: byGlob(major < 4 ? (test.environmentMatchGlobs ?? []) : []),
    variantsByGlob: byGlob(
      [...web.map((glob: string) => [glob, "client"]), ...ssr.map((glob: string) => [glob, "ssr"])].filter(
        ([glob]) => major < 4 && glob,
      ),
    ),
    asks: {
      snapshotPath: Boolean(top.resolveSnapshotPath),
      unhandledError: Boolean(top.onUnhandledError),
      log: Boolean(top.onConsoleLog),
    },
    ignoresUnhandledErrors: top.dangerouslyIgnoreUnhandledErrors,
    defaults: {
      concurrent: sequence.concurrent || undefined,
      shuffle: sequence.shuffle || sequence.shufflesFiles ? shufflingOf(sequence).tests : undefined,
      repeats: test.repeats,
      retry: typeof test.retry === "object" ? test.retry : undefined,
    },
  };
}

function configOf({ test, variables }: ResolvedProject, top: Foreign, major: number): Config {
  const pool = poolOptionsOf({ ...top, ...test }, major);
  const workers = workersOf(test, pool) ?? workersOf(top, poolOptionsOf(top, major));
  const { files, tests } = shufflingOf(top.sequence ?? {});
  const silent: unknown = top.silent || test.silent;
  return {
    workers,
    include: toArray(test.include ?? DEFAULT_INCLUDE),
    exclude: [...toArray<string>(test.exclude ?? defaultExclude(major)), ...toArray<string>(top.cliExclude)],
    setup: test.setupFiles,
    globalSetup: test.globalSetup,
    environmentOptions: test.environmentOptions,
    env: { ...stringified(top.env), ...variables, ...stringified(test.env) },
    timeout: test.testTimeout,
    hookTimeout: test.hookTimeout,
    retry: typeof test.retry === "object" ? test.retry.count : test.retry,
    maxConcurrency: test.maxConcurrency || undefined,
    clearMocks: test.clearMocks ?? major > 4,
    resetMocks: test.mockReset,
    restoreMocks: test.restoreMocks,
    unstubEnvs: test.unstubEnvs,
    unstubGlobals: test.unstubGlobals,
    passWithNoTests: top.passWithNoTests ?? test.passWithNoTests,
    bail: test.bail,
    silent: silent === "passed-only" ? silent : Boolean(silent) || undefined,
    shuffle: files || tests ? (top.sequence.seed ?? true) : undefined,
    // Files can only count on what others leave behind if they all run in one worker.
    isolate: workers === 1 && (pool.isolate ?? test.isolate) === false ? "none" : undefined,
  };
}

/** `top` is the root's settings, some of which reach every project. */
export function translate(
  project: ResolvedProject,
  top: Foreign,
  source: string,
  installed: Installed | undefined,
): ProjectDefinition {
  const { test, root, usesVite } = project;
  const major = installed?.major ?? BUNDLED_MAJOR;
  const coverage = translateCoverage(top.coverage ?? {}, root, installed?.major);
  const pattern = top.testNamePattern ?? test.testNamePattern;
  const update = top.update === true ? "all" : top.update;
  return {
    base: root,
    searchRoot: realPath(path.resolve(root, test.dir ?? "")),
    config: { ...configOf(project, top, major), coverage: coverage.config },
    coverage: coverage.rules,
    compat: compatOf(project, top, installed),
    loader: {
      ...project.loader,
      root,
      leavesDependenciesToNode: installed !== undefined,
      moduleFolders: major < 4 ? [root] : [],
    },
    inSource:
      toArray(test.includeSource).length > 0
        ? { include: toArray(test.includeSource), marker: "import.meta.vitest" }
        : undefined,
    takesAnyFile: usesVite,
    environment: test.dom ? "happy-dom" : test.environment,
    nodeFlags: [...toArray<string>(test.execArgv), ...toArray<string>(poolOptionsOf(test, major).execArgv)],
    group: test.sequence?.groupOrder,
    namePattern: pattern === undefined ? undefined : String(pattern.source ?? pattern),
    tagExpression:
      toArray<string>(top.tagsFilter)
        .map((each) => `(${each})`)
        .join(" and ") || undefined,
    allowsOnly: test.allowOnly,
    updateSnapshots: ["all", "new", "none"].includes(update) ? update : undefined,
    changed: top.changed || undefined,
    lastFailed: top.lastFailed || undefined,
    rules: top.experimental?.preParse ? { focusesAcrossFiles: true } : undefined,
    shard: typeof top.shard === "object" ? `${top.shard.index}/${top.shard.count}` : top.shard,
    triggers: toArray<string>(top.forceRerunTriggers),
    refusals: [...project.refusals, ...refusalsOf(TABLE, test, source)],
  };
}
