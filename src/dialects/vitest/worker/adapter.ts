// What `vitest` exports, and how a Vitest project's workers are set up.
import type { StrayOrigin } from "../../../explain/failure.ts";
import type { WorkerSettings } from "../../../runner/settings.ts";
import { type AnyFunction, messageOf, noop, peek } from "../../../system/values.ts";
import { ask } from "../../../worker/ask.ts";
import { activeAttempt } from "../../../worker/run/attempt.ts";
import { type FileContext, currentFile, currentFileIfAny } from "../../../worker/run/file-context.ts";
import { type Conventions, compatOf } from "../../../api/conventions.ts";
import { throwByMessage } from "../../../api/expect/errors-by-message.ts";
import { expectKit, getChai, getExpect } from "../../../api/expect/index.ts";
import type { ExpectAdapter } from "../../../api/expect/types.ts";
import { type DialectAdapter, withGetters } from "../../shared/adapter.ts";
import { bench, contextOf, onTestFailed, onTestFinished } from "../../../api/suites/context.ts";
import { createCollector, createDeclarations } from "../../../api/suites/declarations.ts";
import type { Declarations } from "../../../api/suites/types.ts";
import { type Flags, retryOptions } from "../../../api/suites/options.ts";
import type { Style } from "../../../api/suites/style.ts";
import { separateConsole } from "../../../worker/observe/capture.ts";
import { importMetaEnv, overlayOfEnv } from "../../../loader/import-meta.ts";
import { Snapshots, sharedPackages } from "./add-ons.ts";
import { toHaveBeenExhausted } from "./when.ts";
import { openEnvironment } from "./environment.ts";
import { loadInstalledSpies } from "./installed-packages.ts";
import type { FunctionCall } from "../questions.ts";
import { BUNDLED_MAJOR, type VitestSettings, majorOf } from "../settings.ts";
import { titleOfRow } from "./titles.ts";
import { ViteToolchain } from "../toolchain.ts";
import { declareTypeTests } from "./type-tests.ts";
import { vi } from "./vi.ts";

const settingsOf = ({ compat }: WorkerSettings): VitestSettings => compat;

const callInConfig = (name: FunctionCall["name"], ...args: unknown[]): unknown =>
  ask({ type: "call", name, args } satisfies FunctionCall);

const installedMajor = (): number => majorOf(compatOf<VitestSettings>());

const style: Style = {
  done: "named",
  passesContext: true,
  sharesThis: false,
  stacksHooks: true,
  defersSuites: true,
  ignoresUnknownOptions: true,
  prefersOnly: true,
  get focusRule() {
    return installedMajor() < 4 ? "outermost" : "innermost";
  },
  titleFor: (template, row, index) => titleOfRow(template, Array.isArray(row) ? row : [row], index, installedMajor()),
};

/** Type assertions have done their work before a test runs. */
const typeOnly: object = new Proxy(noop, {
  get: (_, key) => (key === "then" ? undefined : typeOnly),
  apply: () => typeOnly,
});

/** Stands in for Vite's hot reloading, which Vitest defines where there is a DOM. */
const HOT = {
  data: {},
  ...Object.fromEntries(
    "accept acceptExports prune dispose decline invalidate on off send".split(" ").map((name) => [name, noop]),
  ),
};

function globals({ describe, test }: Declarations): object {
  const values = {
    suite: describe,
    vi,
    vitest: vi,
    onTestFinished,
    onTestFailed,
    expectTypeOf: typeOnly,
    assertType: noop,
    aroundEach: peek(test, "aroundEach"),
    aroundAll: peek(test, "aroundAll"),
  };
  return withGetters(values, { expect: getExpect, assert: () => expectKit().chai.assert, chai: getChai });
}

/** What libraries use to make kinds of test of their own. */
function createSuiteModule(): object {
  const { test } = createDeclarations(style);
  const task = (name: string, { handler, timeout, skip, only, todo, fails, concurrent }: Flags = {}): void =>
    test(name, { timeout, skip, only, todo, fails, concurrent }, handler);
  return {
    getCurrentTest: () => (activeAttempt()?.test ? contextOf(activeAttempt()!).task : undefined),
    getCurrentSuite: () => ({ task, test }),
    createTaskCollector: (declare: AnyFunction) => createCollector(style, declare),
  };
}

function createModule(): object {
  const api = createDeclarations(style);
  const extras = {
    inject: (key: string) => compatOf().provided?.[key],
    TestRunner: createSuiteModule(),
    Snapshots,
    recordArtifact: async (_: unknown, artifact: unknown) => artifact,
    bench,
    // Up to version 2, these told a first run from a repeat in watch mode. Here each run of a file starts afresh.
    runOnce: (work: () => unknown) => work(),
    isFirstRun: () => true,
    isWatchMode: () => false,
    getRunningMode: () => "run",
  };
  return withGetters(Object.assign(globals(api), api, extras), {
    should: () => getChai().should,
    createExpect: () => getExpect,
  });
}

/** Before version 3, errors were equal if their messages were. */
const adaptToVersion2: ExpectAdapter = ({ override, addEqualityTesters }) => {
  addEqualityTesters([(a, b) => (a instanceof Error && b instanceof Error ? a.message === b.message : undefined)]);
  override(["toThrow", "toThrowError"], throwByMessage);
};

/** Only from version 2 to 4 does the empty string stand for an empty message. */
const findEmptyTextAnywhere: ExpectAdapter = ({ override }) =>
  override(["toThrow", "toThrowError"], ({ proceed }, expected) => proceed(expected === "" ? undefined : expected));

const adaptToVersion1: ExpectAdapter = (tools) => (adaptToVersion2(tools), findEmptyTextAnywhere(tools));

const adaptToVersion0: ExpectAdapter = (tools) => {
  adaptToVersion1(tools);
  tools.rules.storesMessageOfThrown = true;
};

const adaptToVersion5: ExpectAdapter = (tools) => {
  tools.extend({ toHaveBeenExhausted, toBeFasterThan: bench, toBeSlowerThan: bench });
  tools.rules.requiresAwait = true;
  findEmptyTextAnywhere(tools);
};

function install(worker: WorkerSettings): void {
  if (settingsOf(worker).hasOwnConsole) separateConsole();
  const id = process.env.INQUEST_WORKER_ID;
  Object.assign(process.env, { VITEST_POOL_ID: id, VITEST_WORKER_ID: id });
}

function conventionsFor(worker: WorkerSettings): Partial<Conventions> {
  const settings = settingsOf(worker);
  const major = majorOf(settings);
  return {
    loadSpies: major === BUNDLED_MAJOR ? undefined : loadInstalledSpies,
    adaptExpect: major > 4 ? adaptToVersion5 : [adaptToVersion0, adaptToVersion1, adaptToVersion2][major],
    snapshotPathOf: settings.asks?.snapshotPath
      ? (file) => callInConfig("resolveSnapshotPath", file, ".snap") as string
      : undefined,
  };
}

function isWavedThrough(error: unknown, origin: StrayOrigin): boolean {
  const fields = ["name", "stack", "code"].map((key) => [
    key,
    typeof peek(error, key) === "string" ? peek(error, key) : undefined,
  ]);
  const type = origin === "unhandled-rejection" ? "Unhandled Rejection" : "Uncaught Exception";
  return callInConfig("onUnhandledError", { ...Object.fromEntries(fields), message: messageOf(error), type }) === false;
}

/** Some projects forbid logging by throwing there. */
function reportLog(file: FileContext, text: string, stream: string): void {
  try {
    callInConfig("onConsoleLog", text, stream);
  } catch (error) {
    file.fail(error, "thrown by onConsoleLog in the configuration");
  }
}

function prepare(file: FileContext): void {
  const { defaults: { retry, ...defaults } = {}, ignoresUnhandledErrors, asks } = compatOf<VitestSettings>(file);
  const { retryDelay, retryIf } = retryOptions(retry);
  Object.assign(file.root.options, defaults, { retryDelay, retryIf });
  if (asks?.log) file.onOutput = (text, stream) => reportLog(file, text, stream);
  if (ignoresUnhandledErrors || asks?.unhandledError)
    file.excuses = (error, origin) => ignoresUnhandledErrors || isWavedThrough(error, origin);
}

const isCompiledByVite = (id: string): boolean =>
  Boolean(currentFileIfAny()?.loader.compiler.loaded(id)?.mode.compilation);

export const adapter: DialectAdapter = {
  modules: { vitest: createModule, "vitest/suite": createSuiteModule },
  modulesFor: (worker) => sharedPackages(settingsOf(worker)),
  style,
  globals,
  install,
  conventionsFor,
  openEnvironment,
  prepare,
  hidesGlobals: (worker) => settingsOf(worker).hidesGlobals === true,
  loaderFor: (worker) => (settingsOf(worker).holdsTypeTests ? declareTypeTests : undefined),
  createToolchain(worker) {
    const { installed, usesVite = false } = settingsOf(worker);
    return installed && new ViteToolchain(ask, usesVite, worker.setup);
  },
  metaFor: (id) => ({
    // In-source tests are declared only when their file is the one that runs.
    ...(id === currentFileIfAny()?.path && { vitest: currentFile().loader.importActual("vitest", id) }),
    ...(currentFileIfAny()?.loader.resolver.toolchain?.variant === "client" && isCompiledByVite(id) && { hot: HOT }),
    // What the source spells has become `sharedEnv`. What a plugin adds to it is the module's own.
    ...(isCompiledByVite(id) && installedMajor() >= 4 && { sharedEnv: importMetaEnv, env: overlayOfEnv() }),
  }),
};
