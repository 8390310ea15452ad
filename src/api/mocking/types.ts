// The public types of `vi`.
import type * as Spy from "@vitest/spy" with { "resolution-mode": "import" };

export type Mock<T extends Spy.Procedure | Spy.Constructable = Spy.Procedure> = Spy.Mock<T>;
export type MockInstance<T extends Spy.Procedure | Spy.Constructable = Spy.Procedure> = Spy.MockInstance<T>;
export type Mocked<T> = Spy.Mocked<T>;

export interface FakeTimerOptions {
  /** Where the clock starts. By default at the real time. */
  now?: number | Date;
  /** By default all but `nextTick` and `queueMicrotask`. */
  toFake?: string[];
  toNotFake?: string[];
  /** How many timers `runAllTimers` fires before it gives up. */
  loopLimit?: number;
  /** The clock also moves with the real one. */
  shouldAdvanceTime?: boolean;
  advanceTimeDelta?: number;
}

export interface WaitOptions {
  timeout?: number;
  interval?: number;
}

type ModuleFactory<Module> = (
  importOriginal: <Original = Module>() => Promise<Original>,
) => Partial<Module> | Promise<Partial<Module>>;

interface MockModule<Result> {
  <Module extends object>(module: Promise<Module>, factory?: ModuleFactory<Module> | { spy: boolean }): Result;
  (specifier: string, factory?: ModuleFactory<Record<string, unknown>> | { spy: boolean }): Result;
}

interface Spies {
  fn: typeof Spy.fn;
  spyOn: typeof Spy.spyOn;
  isMockFunction: typeof Spy.isMockFunction;
  /** Only changes the type. */
  mocked<T>(value: T, deep?: false | { deep?: false; partial?: false }): Spy.MaybeMocked<T>;
  mocked<T>(value: T, deep: true | { deep: true; partial?: false }): Spy.MaybeMockedDeep<T>;
  mocked<T>(value: T, options: { deep?: false; partial: true }): Spy.MaybePartiallyMocked<T>;
  mocked<T>(value: T, options: { deep: true; partial: true }): Spy.MaybePartiallyMockedDeep<T>;
  mockObject<T>(value: T, options?: { spy?: boolean }): Spy.MaybeMockedDeep<T>;
  clearAllMocks(): Vi;
  resetAllMocks(): Vi;
  restoreAllMocks(): Vi;
}

interface ModuleMocks {
  /** Runs before the file's imports, wherever it stands. */
  mock: MockModule<void>;
  /** Applies to what is imported after it. */
  doMock: MockModule<Disposable>;
  unmock(module: string | Promise<unknown>): void;
  doUnmock(module: string | Promise<unknown>): void;
  /** Makes a value before the file's imports, for a factory to use. */
  hoisted<T>(create: () => T): T;
  importActual<Module = Record<string, unknown>>(specifier: string): Promise<Module>;
  importMock<Module = Record<string, unknown>>(specifier: string): Promise<Spy.MaybeMockedDeep<Module>>;
  resetModules(): Vi;
  dynamicImportSettled(): Promise<void>;
}

interface Timers {
  useFakeTimers(options?: FakeTimerOptions): Vi;
  useRealTimers(): Vi;
  isFakeTimers(): boolean;
  setSystemTime(time: number | string | Date): Vi;
  getMockedSystemTime(): Date | null;
  getRealSystemTime(): number;
  getTimerCount(): number;
  clearAllTimers(): Vi;
  advanceTimersByTime(ms: number): Vi;
  advanceTimersByTimeAsync(ms: number): Promise<Vi>;
  advanceTimersToNextTimer(steps?: number): Vi;
  advanceTimersToNextTimerAsync(steps?: number): Promise<Vi>;
  advanceTimersToNextFrame(): Vi;
  runAllTicks(): Vi;
  runAllTimers(): Vi;
  runAllTimersAsync(): Promise<Vi>;
  runOnlyPendingTimers(): Vi;
  runOnlyPendingTimersAsync(): Promise<Vi>;
  setTimerTickMode(mode: "manual" | "nextTimerAsync" | "interval", interval?: number): Vi;
}

type Answering<Args extends unknown[], Result> = When<Args, Result> & {
  [Way in `thenReturn${"" | "Once"}`]: (value: Result, options?: { times: number }) => Answering<Args, Result>;
} & {
  [Way in `thenResolve${"" | "Once"}`]: (
    value: Awaited<Result>,
    options?: { times: number },
  ) => Answering<Args, Result>;
} & {
  [Way in `then${"Throw" | "Reject"}${"" | "Once"}`]: (
    error: unknown,
    options?: { times: number },
  ) => Answering<Args, Result>;
};

interface When<Args extends unknown[], Result> extends Disposable {
  calledWith(...args: Args): Answering<Args, Result>;
}

export interface Vi extends Spies, ModuleMocks, Timers {
  /** Gives a mock its answers by the arguments of the call. */
  when<Args extends unknown[], Result>(
    mock: (...args: Args) => Result,
    options?: { onUnmatched?: "throw" | "passthrough" | ((...args: Args) => Result) },
  ): When<Args, Result>;
  isWhenChain(value: unknown): boolean;
  defineHelper<Helper extends Spy.Procedure>(helper: Helper): Helper;
  stubEnv(name: string, value: string | undefined): Vi;
  unstubAllEnvs(): Vi;
  stubGlobal(name: PropertyKey, value: unknown): Vi;
  unstubAllGlobals(): Vi;
  /** Calls `attempt` until it stops throwing. */
  waitFor<T>(attempt: () => T, options?: number | WaitOptions): Promise<Awaited<T>>;
  /** Calls `attempt` until it gives something truthy. */
  waitUntil<T>(
    attempt: () => T,
    options?: number | WaitOptions,
  ): Promise<Exclude<Awaited<T>, false | "" | 0 | null | undefined>>;
  /** For the rest of the file. */
  setConfig(config: {
    testTimeout?: number;
    hookTimeout?: number;
    maxConcurrency?: number;
    clearMocks?: boolean;
    mockReset?: boolean;
    restoreMocks?: boolean;
    unstubEnvs?: boolean;
    unstubGlobals?: boolean;
    allowOnly?: boolean;
    fakeTimers?: FakeTimerOptions;
    sequence?: { hooks?: "stack" | "list" | "parallel" };
  }): void;
  resetConfig(): void;
}
