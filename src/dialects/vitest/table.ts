// Every setting and flag of Vitest 0.34 to 5. `npm run test:versions` holds this against Vitest's own lists.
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
    snapshotFormat snapshotSerializers resolveSnapshotPath typecheck coverage changed lastFailed shard forceRerunTriggers
    silent disableConsoleIntercept onConsoleLog onUnhandledError dangerouslyIgnoreUnhandledErrors taskTitleValueFormatTruncate`),
  harmless: words(`
    reporters reporter outputFile hideSkippedTests color clearScreen logHeapUsage slowTestThreshold diff expandSnapshotDiff
    onStackTrace printConsoleTrace includeTaskLocation attachmentsDir
    run watch watchExclude watchTriggerPatterns standalone ui uiBase open api inspect inspectBrk inspector
    cache clearCache fsModuleCache fsModuleCachePath sharedViteServer vmMemoryLimit minWorkers minThreads useAtomics segfaultRetry
    teardownTimeout detectAsyncLeaks experimentalVmThreads experimentalVmWorkerMemoryLimit
    benchmark compare outputJson viteDefine help version`),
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
    injectCjsGlobals: (isOn) => !isOn && "takes require and __dirname from ES modules, and Inquest gives them",
    experimental: ({ viteModuleRunner, importDurations }) =>
      viteModuleRunner === false
        ? "turns off viteModuleRunner, so that Node loads the modules, and Inquest has a loader of its own"
        : importDurations?.failOnDanger && "fails the run for slow imports, which Inquest does not time",
    sinceLastRun: (isOn) => isOn && "selects tests by Vitest's own records, and Inquest does that with --changed",
    related: (related) =>
      related.length > 0 && "selects tests by the sources that they import, for which Inquest has the related command",
    mergeReports: () => "merges Vitest's reports and runs nothing; inquest merge takes Inquest's",
    listTags: () => "lists tags and runs nothing",
  },
  handedOver: words("browser pool poolMatchGlobs runner snapshotEnvironment deps injectCjsGlobals experimental"),
};

/** Flags that the settings above do not spell the same way, or that take a value. */
export const FLAGS: FlagRules = {
  aliases: {
    r: "root",
    c: "config",
    u: "update",
    w: "watch",
    p: "project",
    h: "help",
    v: "version",
    t: "testNamePattern",
    exclude: "cliExclude",
    coverage: "coverage.enabled",
    typecheck: "typecheck.enabled",
  },
  takesValue: words(`
    root config testNamePattern dir reporter outputFile mode pool execArgv vmMemoryLimit maxWorkers minWorkers environment shard changed
    browser api silent testTimeout hookTimeout teardownTimeout bail retry retry.count retry.delay retry.condition repeats diff cliExclude
    project workspace slowTestThreshold maxConcurrency attachmentsDir configLoader mergeReports tagsFilter update inspect inspectBrk
    experimentalVmWorkerMemoryLimit segfaultRetry fsModuleCachePath experimental.vcsProvider
    experimental.importDurations.limit experimental.importDurations.print
    experimental.importDurations.thresholds.danger experimental.importDurations.thresholds.warn
    browser.connectTimeout browser.detailsPanelPosition browser.locators browser.providerOptions browser.trace
    browser.traceView.mode coverage.changed coverage.customProviderModule coverage.htmlDir coverage.ignoreClassMethods
    coverage.processingConcurrency coverage.thresholds.autoUpdate coverage.thresholds.perFile
    coverage.watermarks.branches coverage.watermarks.functions coverage.watermarks.lines coverage.watermarks.statements
    diff.aAnnotation diff.aIndicator diff.bAnnotation diff.bIndicator diff.commonIndicator diff.contextLines
    diff.emptyFirstOrLastLinePlaceholder diff.maxDepth diff.truncateAnnotation diff.truncateThreshold
    poolOptions.vmForks.maxForks poolOptions.vmForks.minForks poolOptions.vmForks.memoryLimit
    poolOptions.vmThreads.maxThreads poolOptions.vmThreads.minThreads poolOptions.vmThreads.memoryLimit
    sequence.seed sequence.hooks sequence.setupFiles typecheck.checker typecheck.tsconfig typecheck.spawnTimeout
    expect.poll.interval expect.poll.timeout outputFile.junit outputFile.json outputFile.html browser.name browser.provider
    coverage.provider coverage.include coverage.exclude coverage.extension coverage.reporter coverage.reportsDirectory
    coverage.thresholds.lines coverage.thresholds.functions coverage.thresholds.branches coverage.thresholds.statements
    poolOptions.threads.maxThreads poolOptions.threads.minThreads poolOptions.forks.maxForks poolOptions.forks.minForks`),
  lists: words(
    "project cliExclude reporter execArgv tagsFilter coverage.include coverage.exclude coverage.extension coverage.reporter",
  ),
};
