// Every setting and flag of Vitest 1 to 5. A test holds this against Vitest's own lists.
import type { FlagRules } from "../../project/arguments.ts";
import { type SettingsTable, words } from "../../project/table.ts";

const POOLS = words("forks threads vmForks vmThreads typescript child_process");

export const TABLE: SettingsTable = {
  honoured: words(`
    name root dir include exclude cliExclude includeSource projects project workspace config configLoader mode alias server css
    globals dom environment environmentOptions environmentMatchGlobs testTransformMode transformMode env defines provide
    setupFiles globalSetup testTimeout hookTimeout retry repeats bail testNamePattern tags tagsFilter strictTags
    passWithNoTests allowOnly sequence maxConcurrency maxWorkers maxThreads fileParallelism singleThread threads poolOptions
    isolate execArgv clearMocks mockReset restoreMocks unstubGlobals unstubEnvs fakeTimers expect chaiConfig update
    snapshotFormat snapshotSerializers resolveSnapshotPath typecheck coverage changed shard forceRerunTriggers
    silent disableConsoleIntercept onConsoleLog onUnhandledError dangerouslyIgnoreUnhandledErrors`),
  harmless: words(`
    reporters reporter outputFile hideSkippedTests color clearScreen logHeapUsage slowTestThreshold diff expandSnapshotDiff
    onStackTrace printConsoleTrace includeTaskLocation attachmentsDir taskTitleValueFormatTruncate
    run watch watchExclude watchTriggerPatterns standalone ui uiBase open api inspect inspectBrk inspector
    cache clearCache fsModuleCache fsModuleCachePath sharedViteServer vmMemoryLimit minWorkers minThreads useAtomics segfaultRetry
    teardownTimeout detectAsyncLeaks injectCjsGlobals experimental benchmark compare outputJson viteDefine help version`),
  refused: {
    browser: (browser) =>
      (browser.enabled ?? typeof browser !== "object") &&
      browser !== false &&
      "runs tests in a real browser, and Inquest runs them in Node",
    pool: (pool) => !POOLS.includes(pool) && "names a pool of its own, and Inquest runs tests in Node",
    poolMatchGlobs: (pairs) =>
      pairs.some(([, pool]: string[]) => !POOLS.includes(pool!)) &&
      "names a pool of its own, and Inquest runs tests in Node",
    runner: () => "replaces Vitest's test runner, which Inquest does not use",
    snapshotEnvironment: () => "keeps snapshots in a way of its own, and Inquest keeps them in files",
    deps: (deps) => deps.interopDefault === false && "turns off interopDefault, which Inquest always applies",
    related: (related) =>
      related.length > 0 && "selects tests by the sources that they import, which Inquest does with --changed",
    mergeReports: () => "merges Vitest's reports and runs nothing; inquest merge takes Inquest's",
    listTags: () => "lists tags and runs nothing",
  },
  handedOver: words("browser pool poolMatchGlobs runner snapshotEnvironment deps"),
};

/** Flags that the settings above do not spell the same way, or that take a value. */
export const FLAGS: FlagRules = {
  aliases: {
    r: "root",
    c: "config",
    u: "update",
    w: "watch",
    t: "testNamePattern",
    exclude: "cliExclude",
    coverage: "coverage.enabled",
    typecheck: "typecheck.enabled",
  },
  takesValue: words(`
    root config testNamePattern dir reporter outputFile mode pool execArgv vmMemoryLimit maxWorkers minWorkers environment shard changed
    browser api silent testTimeout hookTimeout teardownTimeout bail retry retry.count retry.delay retry.condition repeats diff cliExclude
    project workspace slowTestThreshold maxConcurrency attachmentsDir configLoader mergeReports tagsFilter update inspect inspectBrk
    sequence.seed sequence.hooks sequence.setupFiles typecheck.checker typecheck.tsconfig typecheck.spawnTimeout
    expect.poll.interval expect.poll.timeout outputFile.junit outputFile.json outputFile.html browser.name browser.provider
    coverage.provider coverage.include coverage.exclude coverage.extension coverage.reporter coverage.reportsDirectory
    coverage.thresholds.lines coverage.thresholds.functions coverage.thresholds.branches coverage.thresholds.statements
    poolOptions.threads.maxThreads poolOptions.threads.minThreads poolOptions.forks.maxForks poolOptions.forks.minForks`),
  lists: words(
    "project cliExclude reporter execArgv tagsFilter coverage.include coverage.exclude coverage.extension coverage.reporter",
  ),
};
