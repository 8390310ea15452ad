import type { Config } from "@sinonjs/fake-timers";
import { importMetaEnv } from "../../../loader/import-meta.ts";
import { currentFile } from "../../../worker/run/file-context.ts";
import { type AnyFunction, andThen, isObject, peek } from "../../../system/values.ts";
import { compatOf } from "../../../api/conventions.ts";
import { fakeTime, timerMethods } from "../../../api/mocking/fake-timers.ts";
import { findManualMock, importerOfCall } from "../../../api/mocking/module-mocks.ts";
import { spies, spyOn } from "../../../api/mocking/spies.ts";
import { envStubs, globalStubs, stubGroup } from "../../../api/mocking/stubs.ts";
import { waitFor, waitUntil } from "../../../api/mocking/wait.ts";
import { isWhenChain, when } from "./when.ts";
import { mockModule } from "./installed-packages.ts";
import { type VitestSettings, majorOf } from "../settings.ts";

/** Since version 3, Vitest fakes all but ticks and microtasks. */
const FAKED_BEFORE_3: Config["toFake"] = [
  "setTimeout",
  "clearTimeout",
  "setInterval",
  "clearInterval",
  "setImmediate",
  "clearImmediate",
  "Date",
];

type Factory = (importOriginal: () => Promise<object>) => unknown;

/** An export that the factory forgot is an error where it is used, not a silent `undefined`. */
function requiringExports(specifier: string, exports: unknown): object {
  if (!isObject(exports))
    throw new TypeError(`The factory of vi.mock("${specifier}") must return an object, such as { default: … }.`);
  return new Proxy(exports, {
    get(target, key) {
      if (key in target || typeof key === "symbol" || ["then", "__esModule", "toJSON"].includes(key))
        return target[key];
      throw new Error(
        `No "${key}" export is defined on the "${specifier}" mock. Return it from the factory, or spread importOriginal() into the result.`,
      );
    },
  });
}

function runFactory(specifier: string, run: () => unknown): unknown {
  const explain = (cause: unknown): never => {
    const advice = "It runs before the file's imports and variables, so move what it needs into vi.hoisted().";
    throw new Error(`There was an error when mocking a module: the factory for "${specifier}" threw. ${advice}`, {
      cause,
    });
  };
  try {
    const result = run();
    return result instanceof Promise ? result.catch(explain) : result;
  } catch (error) {
    return explain(error);
  }
}

function createMock(specifier: string, importer: string, factory?: Factory | { spy?: boolean }): unknown {
  const { loader } = currentFile();
  if (typeof factory === "function") {
    return andThen(
      runFactory(specifier, () => factory(async () => loader.importActual(specifier, importer))),
      (exports) => requiringExports(specifier, exports),
    );
  }
  const manual = factory?.spy ? undefined : findManualMock(specifier, importer);
  if (manual) return loader.importFile(manual);
  return andThen(loader.importActual(specifier, importer), (actual) => mockModule(actual, factory?.spy));
}

function mock(specifier: string, factory?: Factory | { spy?: boolean }): Disposable {
  const [{ loader }, importer] = [currentFile(), importerOfCall()];
  loader.mock(specifier, importer, { interop: "named", create: () => createMock(specifier, importer, factory) });
  return { [Symbol.dispose]: () => loader.mock(specifier, importer, undefined) };
}

const unmock = (specifier: string): void => currentFile().loader.mock(specifier, importerOfCall(), undefined);

function stubEnv(name: string, value: unknown): void {
  const before = process.env[name];
  envStubs().remember(() => void (before === undefined ? delete process.env[name] : (process.env[name] = before)));
  if (value === undefined) delete process.env[name];
  else Reflect.set(importMetaEnv, name, value);
}

function setSystemTime(time: number | string | Date): void {
  // Temporal's values refuse to become numbers.
  const now = new Date((peek(time, "epochMilliseconds") as number | undefined) ?? time).getTime();
  if (fakeTime().clock) return fakeTime().clock!.setSystemTime(now);
  fakeTime().install({ now, toFake: majorOf(compatOf<VitestSettings>()) >= 5 ? ["Date", "Temporal"] : ["Date"] });
  fakeTime().isDateOnly = true;
}

const CONFIG_KEYS: Record<string, string> = {
  testTimeout: "timeout",
  hookTimeout: "hookTimeout",
  maxConcurrency: "maxConcurrency",
  clearMocks: "clearMocks",
  mockReset: "resetMocks",
  restoreMocks: "restoreMocks",
  unstubEnvs: "unstubEnvs",
  unstubGlobals: "unstubGlobals",
};

const configStubs = stubGroup();

function setConfig(config: Record<string, unknown>): void {
  const file = currentFile();
  for (const [key, value] of Object.entries(config)) {
    if (key === "fakeTimers") configStubs().define(file.settings.compat, key, value);
    else if (CONFIG_KEYS[key]) configStubs().define(file.settings, CONFIG_KEYS[key], value);
    else if (key === "sequence") configStubs().define(file.settings.compat, "hookOrder", peek(value, "hooks"));
    else if (key === "allowOnly") configStubs().define(file.settings, "forbidOnly", !value);
    else file.warn(`vi.setConfig({ ${key} }) is not supported, and has no effect.`);
  }
}

/** Makes a method return `vi`, for chaining. */
const chained =
  (method: AnyFunction) =>
  (...args: unknown[]): object => (method(...args), vi);

export const vi: object = {
  fn: (implementation?: AnyFunction) => spies().fn(implementation),
  spyOn,
  when,
  isWhenChain,
  isMockFunction: (value: unknown) => peek(value, "_isMockFunction") === true,
  mocked: (value: unknown) => value,
  mockObject: (value: unknown, options?: { spy?: boolean }) => peek(mockModule({ value }, options?.spy), "value"),
  defineHelper: (helper: AnyFunction) => helper,
  clearAllMocks: chained(() => spies().clearAllMocks()),
  resetAllMocks: chained(() => spies().resetAllMocks()),
  restoreAllMocks: chained(() => spies().restoreAllMocks()),

  mock,
  doMock: mock,
  unmock,
  doUnmock: unmock,
  hoisted: (factory: () => unknown) => factory(),
  importActual: async (specifier: string) => currentFile().loader.importActual(specifier, importerOfCall()),
  importMock: async (specifier: string) => createMock(specifier, importerOfCall()),
  resetModules: chained(() => currentFile().loader.resetModules()),
  dynamicImportSettled: () => currentFile().loader.dynamicImportsSettled(),

  stubEnv: chained(stubEnv),
  unstubAllEnvs: chained(() => envStubs().restore()),
  stubGlobal: chained((name: PropertyKey, value: unknown) => globalStubs().define(globalThis, name, value)),
  unstubAllGlobals: chained(() => globalStubs().restore()),

  ...timerMethods(() => vi),
  useFakeTimers: chained((config?: Config) => {
    fakeTime().install({
      loopLimit: 10_000,
      toNotFake: ["nextTick", "queueMicrotask"],
      ...(majorOf(compatOf<VitestSettings>()) < 3 && { toFake: FAKED_BEFORE_3 }),
      ...compatOf().fakeTimers,
      ...config,
    });
  }),
  isFakeTimers: () => fakeTime().hasFakeTimers,
  setSystemTime: chained(setSystemTime),
  getMockedSystemTime: () => (fakeTime().clock ? new Date(fakeTime().clock!.now) : null),
  waitFor: (attempt: () => unknown, options?: number) => waitFor(attempt, options),
  waitUntil,

  setConfig,
  resetConfig: () => configStubs().restore(),
};
