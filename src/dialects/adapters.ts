// Plugs a project's dialect into a worker.
import type { WorkerSettings } from "../runner/settings.ts";
import { isObject } from "../system/values.ts";
import type { Adapter, Adapters } from "../worker/adapter.ts";
import type { FileContext } from "../worker/run/file-context.ts";
import type { Dialect } from "../project/dialects.ts";
import { DEFAULT_CONVENTIONS, adoptConventions, compatOf } from "../api/conventions.ts";
import { openEnvironment } from "../api/dom.ts";
import { expectKit, getExpect, prepareExpect } from "../api/expect/index.ts";
import { prepareSnapshots } from "../api/expect/snapshots.ts";
import { type DialectAdapter, withGetters } from "./shared/adapter.ts";
import { spiesInUse } from "../api/mocking/spies.ts";
import { Stubs, envStubs, globalStubs, propertyStubs } from "../api/mocking/stubs.ts";
import { createDeclarations } from "../api/suites/declarations.ts";
import { ownAdapter } from "./inquest/worker/adapter.ts";
import { adapter as jest } from "./jest/worker/adapter.ts";
import { adapter as mocha } from "./mocha/worker/adapter.ts";
import { adapter as node } from "./node/worker/adapter.ts";
import { mayImportNatively, redirectNativeImports } from "./node/worker/native-import.ts";
import { adapter as vitest } from "./vitest/worker/adapter.ts";

const FOREIGN = { vitest, jest, mocha, node };
const ADAPTERS: Record<Dialect, DialectAdapter> = { inquest: ownAdapter(Object.values(FOREIGN)), ...FOREIGN };

function resetMocks(file: FileContext): void {
  const { settings } = file;
  const spies = spiesInUse(file);
  if (settings.clearMocks) spies?.clearAllMocks();
  if (settings.resetMocks) spies?.resetAllMocks();
  if (settings.restoreMocks) spies?.restoreAllMocks();
  if (settings.restoreMocks) propertyStubs().restore();
  if (settings.unstubEnvs) envStubs().restore();
  if (settings.unstubGlobals) globalStubs().restore();
}

/** Vite's `define` and Jest's `globals`. */
function defineGlobals(file: FileContext, definitions: Record<string, string>): void {
  const stubs = new Stubs(file);
  for (const [name, expression] of Object.entries(definitions)) {
    const steps = name.split(".");
    let owner = globalThis as Record<PropertyKey, unknown>;
    for (const step of steps.slice(0, -1)) {
      if (!isObject(owner[step])) stubs.define(owner, step, {});
      owner = owner[step] as typeof owner;
    }
    const value: unknown = new Function(`return (${expression})`)();
    if (owner === process.env) owner[steps.at(-1)!] = value;
    else stubs.define(owner, steps.at(-1)!, value);
  }
}

function installGlobals(adapter: DialectAdapter): void {
  const api = createDeclarations(adapter.style);
  const globals = [api, withGetters({}, { expect: getExpect }), adapter.globals(api)];
  for (const each of globals) Object.defineProperties(globalThis, Object.getOwnPropertyDescriptors(each));
}

function adapterFor(settings: WorkerSettings, ownModules: Adapter["served"]): Adapter {
  const [adapter, all] = [ADAPTERS[settings.dialect as Dialect], Object.values(ADAPTERS)];
  const conventions = { ...DEFAULT_CONVENTIONS, ...adapter.conventionsFor?.(settings) };
  const load = adapter.loaderFor?.(settings);
  return {
    served: Object.assign({}, ownModules, ...all.map(({ modules }) => modules), adapter.modulesFor?.(settings)),
    toolchain: adapter.createToolchain?.(settings),
    metaFor: adapter.metaFor,
    declare: adapter.declare,
    load: load && ((file, adopt) => (adoptConventions(file, conventions), load(file, adopt))),
    install(): void {
      if (!adapter.hidesGlobals?.(settings)) installGlobals(adapter);
      adapter.install?.(settings);
    },
    async prepare(file, adopt): Promise<void> {
      adoptConventions(file, conventions);
      file.mayDeclareLate = /["']node:test["']/.test(file.source);
      if (mayImportNatively(file)) await redirectNativeImports(file);
      prepareExpect(file);
      await (adapter.openEnvironment ?? openEnvironment)(file, adopt);
      defineGlobals(file, compatOf(file).define ?? {});
      file.beforeAttempt.push(() => resetMocks(file));
      await adapter.prepare?.(file);
      await prepareSnapshots(file);
    },
    async onSetup(file, exports): Promise<void> {
      for (const each of all) await each.onSetup?.(file, exports);
    },
  };
}

export const createAdapters = (ownModules: Adapter["served"]): Adapters => ({
  warmUp: () => void expectKit(),
  adapterFor: (settings) => adapterFor(settings, ownModules),
});
