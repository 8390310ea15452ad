import { isBuiltin } from "node:module";
import type { FakeMethod } from "@sinonjs/fake-timers";
import { currentAttempt } from "../../../../worker/run/attempt.ts";
import { enclosingSuite } from "../../../../worker/run/declare.ts";
import { type FileContext, currentFile } from "../../../../worker/run/file-context.ts";
import { wallClock } from "../../../../system/clock.ts";
import { type AnyFunction, peek } from "../../../../system/values.ts";
import { type CompatSettings, compatOf } from "../../../../api/conventions.ts";
import { unsupported } from "../../../../api/unsupported.ts";
import { automock } from "../../../../api/mocking/automock.ts";
import { fakeTime, timerMethods } from "../../../../api/mocking/fake-timers.ts";
import { findManualMock, importerOfCall, manuallyMockedPackages } from "../../../../api/mocking/module-mocks.ts";
import { type Mock, asJestMock, spies, spyOn } from "../../../../api/mocking/spies.ts";
import { propertyStubs } from "../../../../api/mocking/stubs.ts";

interface FakeTimersConfig {
  advanceTimers?: boolean | number;
  doNotFake?: FakeMethod[];
  now?: number | Date;
  timerLimit?: number;
  legacyFakeTimers?: boolean;
}

function fn(implementation?: AnyFunction): Mock {
  const mock = asJestMock(spies().fn());
  return implementation
    ? Object.defineProperty(mock.mockImplementation(implementation), "length", { value: implementation.length })
    : mock;
}

const generateMock = (specifier: string, importer: string): unknown =>
  automock(currentFile().loader.requireActual(specifier, importer), { adapt: asJestMock });

function mockAt(specifier: string, importer: string, factory?: () => unknown): void {
  const { loader } = currentFile();
  const standIn = (): unknown => {
    const manual = findManualMock(specifier, importer);
    return manual ? loader.requireActual(manual, importer) : generateMock(specifier, importer);
  };
  loader.mock(specifier, importer, { interop: "babel", create: factory ?? standIn });
}

function mock(specifier: string, factory?: () => unknown, options?: { virtual?: boolean }): void {
  const importer = importerOfCall();
  if (!options?.virtual && !findManualMock(specifier, importer))
    currentFile().loader.resolveOrThrow(specifier, importer);
  mockAt(specifier, importer, factory);
}

function mockEsModule(specifier: string, factory: () => unknown): void {
  currentFile().loader.mock(specifier, importerOfCall(), { interop: "named", create: factory });
}

const unmock = (specifier: string): void => currentFile().loader.mock(specifier, importerOfCall(), undefined);

function requireMock(specifier: string): unknown {
  const [{ loader }, importer] = [currentFile(), importerOfCall()];
  const isMocked = loader.isMocked(specifier, importer);
  if (!isMocked) mockAt(specifier, importer);
  try {
    return loader.require(specifier, importer);
  } finally {
    if (!isMocked) loader.mock(specifier, importer, undefined);
  }
}

/** Unlike Vitest, Jest also forgets what mock factories returned. Returns a function that undoes the reset. */
function resetModules(): () => void {
  const { loader } = currentFile();
  const { instances } = loader.mocks;
  const restoreModules = loader.resetModules();
  loader.mocks.instances = new Map();
  return () => {
    restoreModules();
    loader.mocks.instances = instances;
  };
}

function isolateModules(work: () => void): void {
  const restore = resetModules();
  try {
    work();
  } finally {
    restore();
  }
}

function useFakeTimers(given: FakeTimersConfig | string = {}): void {
  const config: FakeTimersConfig = {
    ...compatOf().fakeTimers,
    ...(typeof given === "string" ? { legacyFakeTimers: given === "legacy" } : given),
  };
  if (config.legacyFakeTimers) unsupported("Jest's legacyFakeTimers", "Use the modern fake timers.")();
  const { advanceTimers, doNotFake, now, timerLimit = 100_000 } = config;
  const advanceTimeDelta = typeof advanceTimers === "number" ? advanceTimers : undefined;
  fakeTime().install({
    now,
    loopLimit: timerLimit,
    toNotFake: doNotFake,
    shouldAdvanceTime: Boolean(advanceTimers),
    advanceTimeDelta,
  });
}

function replaceProperty(owner: object, key: PropertyKey, value: unknown): object {
  if (!(key in owner)) throw new TypeError(`jest.replaceProperty: the object has no property ${String(key)}.`);
  currentFile().loader.prepareForSpy(owner);
  const replaced = {
    restore: propertyStubs().define(owner, key, value),
    replaceValue: (next: unknown) => (Reflect.set(owner, key, next), replaced),
  };
  return replaced;
}

/** Makes a method return `jest`, for chaining. */
const chained =
  (method: AnyFunction) =>
  (...args: unknown[]): object => (method(...args), jest);

export const jest: object = {
  fn,
  // Its names up to Jest 22.
  genMockFunction: fn,
  genMockFn: fn,
  spyOn: (object: object, key: PropertyKey, accessType?: "get" | "set") => asJestMock(spyOn(object, key, accessType)),
  replaceProperty,
  isMockFunction: (value: unknown) => peek(value, "_isMockFunction") === true,
  mocked: (value: unknown) => value,
  clearAllMocks: chained(() => spies().clearAllMocks()),
  resetAllMocks: chained(() => spies().resetAllMocks()),
  restoreAllMocks: chained(() => (spies().restoreAllMocks(), propertyStubs().restore())),

  mock: chained(mock),
  doMock: chained(mock),
  unstable_mockModule: chained(mockEsModule),
  unmock: chained(unmock),
  dontMock: chained(unmock),
  deepUnmock: chained(unmock),
  unstable_unmockModule: chained(unmock),
  setMock: chained((specifier: string, exports: unknown) => mockAt(specifier, importerOfCall(), () => exports)),
  requireActual: (specifier: string) => currentFile().loader.requireActual(specifier, importerOfCall()),
  requireMock,
  createMockFromModule: (specifier: string) => generateMock(specifier, importerOfCall()),
  genMockFromModule: (specifier: string) => generateMock(specifier, importerOfCall()),
  resetModules: chained(resetModules),
  isolateModules: chained(isolateModules),
  async isolateModulesAsync(work: () => Promise<void>): Promise<void> {
    const restore = resetModules();
    await (async () => work())().finally(restore);
  },
  disableAutomock: () => jest,
  enableAutomock: unsupported("jest.enableAutomock()", "Call jest.mock() for each module."),
  onGenerateMock: unsupported("jest.onGenerateMock()", "Pass a factory to jest.mock()."),

  ...timerMethods(() => jest),
  useFakeTimers: chained(useFakeTimers),
  setSystemTime: (time?: number | Date) => fakeTime().running("setSystemTime")?.setSystemTime(time),
  now: () => fakeTime().clock?.now ?? wallClock(),

  setTimeout: chained((ms: number) => {
    currentFile().root.options.timeout = ms;
    currentAttempt()?.setTimeout(ms);
  }),
  retryTimes: chained((count: number) => ((enclosingSuite() ?? currentFile().root).options.retry = Number(count))),
  getSeed: () => currentFile().settings.seed ?? 0,
  isEnvironmentTornDown: () => false,
};

export function prepareJest(file: FileContext): void {
  for (const name of manuallyMockedPackages(file)) if (!isBuiltin(name)) mockAt(name, file.path);
  if (compatOf(file).fakeTimers?.enableGlobally) useFakeTimers();
  if (compatOf<CompatSettings & { resetModules?: boolean }>(file).resetModules) file.beforeAttempt.push(resetModules);
}
