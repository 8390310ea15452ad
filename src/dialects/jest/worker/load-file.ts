// Loads a test file in the order of Jest: environment, set-up files, globals, more set-up files, the file.
import { callingFiles } from "../../../system/call-site.ts";
import { stopwatch } from "../../../system/stopwatch.ts";
import { getOrCreate, lazy } from "../../../system/values.ts";
import { finishCollecting } from "../../../worker/run/declare.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import { note } from "../../../worker/journal.ts";
import type { Body } from "../../../worker/run/tree.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { JestSettings } from "../host/protocol.ts";
import { defaultOf } from "../packages.ts";
import type { JestToolchain } from "../toolchain.ts";
import { createGlobals } from "./declarations.ts";
import { openEnvironment } from "./environment.ts";
import { TestEvents } from "./events.ts";
import { Expectations } from "./expect.ts";
import { jestObjects } from "./jest-object.ts";
import { allowLateHandlers } from "./late-handlers.ts";
import { ModuleRegistry } from "./modules.ts";
import { Realm } from "./realm.ts";

function resetBeforeEachTest(file: FileContext, jest: Foreign, config: Foreign, useFakeTimers: () => void): void {
  file.beforeAttempt.push(() => {
    if (config.resetModules) jest.resetModules();
    if (config.clearMocks) jest.clearAllMocks();
    if (config.resetMocks) jest.resetAllMocks();
    // Legacy timers are mock functions, which the reset has emptied.
    if (config.resetMocks && (config.fakeTimers?.legacyFakeTimers || config.timers === "legacy")) useFakeTimers();
    if (config.restoreMocks) jest.restoreAllMocks();
  });
}

export async function loadFile(file: FileContext, settings: JestSettings, adopt: () => void): Promise<void> {
  const { config, installed } = settings;
  const toolchain = file.loader.resolver.toolchain as JestToolchain;
  const { packages } = toolchain;
  note({ type: "variant", variant: toolchain.variant });
  const environment = await openEnvironment(file, settings, toolchain, adopt);
  const realm = new Realm(environment, packages);
  const events = environment.handleTestEvent ? new TestEvents(file, environment) : undefined;
  const { expect } = new Expectations(file, realm, settings, toolchain);
  const waits = config.waitForUnhandledRejections || settings.global.waitForUnhandledRejections;
  const wrapHook = waits ? allowLateHandlers(file) : (body: Body): Body => body;
  const wrapBody = (body: Body): Body => wrapHook(events?.around(body) ?? body);
  const globals = {
    ...createGlobals({
      each: () => packages.load("jest-each"),
      wrapBody,
      wrapHook,
      isStrict: installed.major > 26,
      stacksHooks: /jasmine2/.test(config.testRunner),
    }),
    expect,
  };

  const objects = new Map<string, Foreign>();
  const jestFor = (from: string): Foreign => getOrCreate(objects, from, () => createJest()(from));
  const modules = new ModuleRegistry(file, realm, settings, toolchain, { jestFor, globals: () => globals });
  file.globalObject = realm.global;
  file.loadedModules = () => modules.exportsById();
  const createJest = lazy(() => jestObjects(modules));
  const jest = jestFor(file.path);
  // Spies on Node's own modules would outlive the file.
  file.atEnd.push(() => void jest.restoreAllMocks());
  if (settings.prefersOwnCompiler) {
    const get = (): Foreign => jestFor(callingFiles().find((each) => file.loader.compiler.loaded(each)) ?? file.path);
    Object.defineProperty(realm.global, "jest", { get, set: () => {}, configurable: true });
  }
  const run = async (module: string): Promise<any> => ((await modules.esModules.run(module)) as Foreign).exports;

  await environment.setup();
  stopwatch?.switchTo("linking");
  for (const module of config.setupFiles) {
    const exported = await run(module);
    if (typeof exported === "function" && installed.major > 27) await exported();
  }
  if (config.injectGlobals !== false) Object.assign(realm.global, globals);
  await events?.emit({ name: "setup", runtimeGlobals: globals, parentProcess: process });
  for (const module of config.snapshotSerializers.toReversed()) {
    const exported = await run(module);
    expect.addSnapshotSerializer(exported.test ? exported : defaultOf(exported));
  }
  const useFakeTimers = (): void => jest.useFakeTimers(config.timers === "fake" ? undefined : config.timers);
  if (config.fakeTimers?.enableGlobally || (config.timers ?? "real") !== "real") useFakeTimers();
  resetBeforeEachTest(file, jest, config, useFakeTimers);
  for (const module of [...config.setupFilesAfterEnv, ...file.settings.setup]) {
    const exported = await run(module);
    if (typeof exported === "function" && installed.major > 29) await exported();
  }
  await run(file.path);
  await finishCollecting(file.root);
}
