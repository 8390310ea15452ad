// The `jest` object. Its mock functions and timers are the environment's own.
import { noteMock } from "../../../worker/run/late-mocks.ts";
import { copyCallsOf } from "../../../explain/spy-calls.ts";
import { wallClock } from "../../../system/clock.ts";
import { wrapMethod } from "../../../system/internals.ts";
import { type AnyFunction, peek } from "../../../system/values.ts";
import { unsupported } from "../../../api/unsupported.ts";
import { words } from "../../../project/table.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { ModuleRegistry } from "./modules.ts";

const TIMER_METHODS = words(`advanceTimersByTime advanceTimersToNextTimer clearAllTimers getTimerCount runAllTicks
  runAllTimers runOnlyPendingTimers`);
const MODERN_TIMER_METHODS = words(`advanceTimersByTimeAsync advanceTimersToNextFrame advanceTimersToNextTimerAsync
  getRealSystemTime runAllTimersAsync runOnlyPendingTimersAsync setSystemTime setTimerTickMode`);

function timerMethods({ realm: { environment }, settings: { config, installed } }: ModuleRegistry): Foreign {
  const { fakeTimers: legacy, fakeTimersModern: modern } = environment;
  const isLegacyByDefault =
    installed.major < 27
      ? config.timers !== "modern"
      : config.timers === "legacy" || config.fakeTimers?.legacyFakeTimers;
  let timers: Foreign = isLegacyByDefault ? legacy : modern;
  const forward =
    (name: string, isSupported = (): boolean => true) =>
    (...args: unknown[]): unknown => {
      if (!isSupported()) throw new TypeError(`jest.${name}() is not available with this kind of fake timers.`);
      return timers[name](...args);
    };
  return {
    ...Object.fromEntries(TIMER_METHODS.map((name) => [name, forward(name)])),
    ...Object.fromEntries(
      MODERN_TIMER_METHODS.filter((name) => modern?.[name]).map((name) => [
        name,
        forward(name, () => timers === modern),
      ]),
    ),
    ...(installed.major < 27 && { runTimersToTime: forward("advanceTimersByTime") }),
    runAllImmediates: forward("runAllImmediates", () => timers === legacy),
    now: () => timers.now?.() ?? wallClock(),
    useFakeTimers(given?: Foreign | string): void {
      const options = { ...config.fakeTimers, ...(typeof given === "object" && given) };
      const isLegacy =
        installed.major < 28
          ? (given ?? (installed.major < 27 ? "legacy" : "modern")) === "legacy"
          : options.legacyFakeTimers;
      timers = isLegacy ? legacy : modern;
      timers.useFakeTimers(options);
    },
    useRealTimers: forward("useRealTimers"),
  };
}

function resetModules(modules: ModuleRegistry): void {
  const { global, environment } = modules.realm;
  modules.reset();
  for (const key of Object.keys(global)) {
    const { value } = Object.getOwnPropertyDescriptor(global, key) ?? {};
    if (peek(value, "_isMockFunction") === true) value.mockClear();
  }
  environment.fakeTimers?.clearAllTimers();
}

/** The library has no public way to see a call. This method hands out a mock's state before each, in every version. */
function copyCalls(mocker: Foreign, version: string): void {
  wrapMethod(
    mocker,
    "_ensureMockState",
    (original) => (mock: unknown) => {
      const state = original.call(mocker, mock);
      copyCallsOf(state.calls);
      return state;
    },
    `Jest ${version}`,
  );
}

/** The methods that are the same in every module. */
function sharedMethods(modules: ModuleRegistry): { plain: Foreign; chained: Record<string, AnyFunction> } {
  const { file, rules, realm, settings } = modules;
  const mocker = realm.environment.moduleMocker;
  copyCalls(mocker, settings.installed.version);
  const { useFakeTimers, useRealTimers, ...timers } = timerMethods(modules);
  const automock = (isOn: boolean) => (): void => void (rules.mocksAll = isOn);
  const plain = {
    ...timers,
    fn: mocker.fn.bind(mocker),
    spyOn: mocker.spyOn.bind(mocker),
    replaceProperty: mocker.replaceProperty?.bind(mocker),
    isMockFunction: mocker.isMockFunction.bind(mocker),
    mocked: (value: unknown) => value,
    getSeed: () => file.settings.seed ?? settings.global.seed,
    isEnvironmentTornDown: () => false,
    async isolateModulesAsync(work: () => Promise<void>): Promise<void> {
      const end = modules.isolate();
      await (async () => work())().finally(end);
    },
  };
  const chained = {
    useFakeTimers,
    useRealTimers,
    clearAllMocks: () => mocker.clearAllMocks(),
    resetAllMocks: () => mocker.resetAllMocks(),
    restoreAllMocks: () => mocker.restoreAllMocks(),
    resetModules: () => resetModules(modules),
    ...(settings.installed.major < 27 && {
      resetModuleRegistry: () => resetModules(modules),
      addMatchers: unsupported("Jasmine's matchers, which jest.addMatchers() takes", "Use expect.extend()."),
    }),
    enableAutomock: automock(true),
    autoMockOn: automock(true),
    disableAutomock: automock(false),
    autoMockOff: automock(false),
    onGenerateMock: (listener: AnyFunction) => modules.mockListeners.push(listener),
    setTimeout: (ms: number) => file.isCollecting && (file.root.options.timeout = Number(ms)),
    retryTimes: (count: number, { waitBeforeRetry, retryImmediately }: Foreign = {}) =>
      Object.assign(file.root.options, {
        retry: Number(count) || 0,
        retryDelay: waitBeforeRetry,
        retriesAtOnce: retryImmediately,
      }),
    isolateModules(work: () => void): void {
      const end = modules.isolate();
      try {
        work();
      } finally {
        end();
      }
    },
  };
  return { plain, chained };
}

function moduleMethods(modules: ModuleRegistry, from: string): ReturnType<typeof sharedMethods> {
  const { rules, esModules } = modules;
  const idOf = (name: string, mayBeMissing: boolean, kind?: "import"): string => {
    const resolution = modules.resolution(name, from, kind);
    if (!mayBeMissing && !resolution.manualMock && !rules.factories.has(resolution.id))
      modules.fileOf(resolution, name, from);
    return resolution.id;
  };
  const note = (name: string, isSet: boolean): void =>
    noteMock(modules.file, name, from, isSet, (...request) => modules.resolution(...request).id);
  const mock = (name: string, factory?: () => unknown, options?: Foreign): void => {
    const id = idOf(name, options?.virtual);
    note(name, true);
    rules.explicit.set(id, true);
    if (factory) rules.factories.set(id, factory);
  };
  const unmock = (name: string): unknown => (note(name, false), rules.explicit.set(idOf(name, false), false));
  const generate = (name: string): unknown => modules.generateMock(name, from);
  const plain = {
    requireActual: (name: string) => modules.requireActual(name, from),
    requireMock: (name: string) => modules.requireMock(name, from),
    createMockFromModule: generate,
    ...(modules.settings.installed.major < 30 && { genMockFromModule: generate }),
  };
  const chained = {
    mock,
    doMock: mock,
    unmock,
    dontMock: unmock,
    deepUnmock: (name: string) => (unmock(name), rules.deeplyReal.add(idOf(name, false))),
    setMock: (name: string, exports: unknown, options?: Foreign) => mock(name, () => exports, options),
    unstable_mockModule: (name: string, factory: () => unknown, options?: Foreign) =>
      esModules.factories.set(idOf(name, options?.virtual, "import"), factory),
    unstable_unmockModule: (name: string) => esModules.factories.delete(idOf(name, true, "import")),
  };
  return { plain, chained };
}

/** Gives a function that makes the `jest` of a module. Most modules never touch theirs, so it fills in on first use. */
export function jestObjects(modules: ModuleRegistry): (from: string) => Foreign {
  const shared = sharedMethods(modules);
  return (from) => {
    let isFilled = false;
    const filled = (target: Foreign): Foreign => {
      if (isFilled) return target;
      isFilled = true;
      const own = moduleMethods(modules, from);
      for (const [name, method] of Object.entries({ ...shared.chained, ...own.chained }))
        target[name] = (...args: unknown[]) => (method(...args), jest);
      return Object.assign(target, shared.plain, own.plain);
    };
    const jest: Foreign = new Proxy(
      {},
      {
        get: (target, key) => Reflect.get(filled(target), key),
        set: (target, key, value) => Reflect.set(filled(target), key, value),
        has: (target, key) => key in filled(target),
        ownKeys: (target) => Reflect.ownKeys(filled(target)),
        getOwnPropertyDescriptor: (target, key) => Reflect.getOwnPropertyDescriptor(filled(target), key),
      },
    );
    return jest;
  };
}
