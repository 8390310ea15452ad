import type { Clock, Config, FakeMethod } from "@sinonjs/fake-timers";
import { type FileContext, currentFile, currentFileIfAny } from "../../worker/run/file-context.ts";
import { fakeTimerTraces } from "../../worker/run/waiting.ts";
import { captureTrace } from "../../system/call-site.ts";
import { boot } from "../../system/bundles.ts";
import { wallClock } from "../../system/clock.ts";
import { type AnyFunction, lazy } from "../../system/values.ts";
import { conventionsOf } from "../conventions.ts";
import type * as Library from "./timer-library.ts";

const library = lazy(() => boot.load<typeof Library>("fake-timers"));

const TRACE_DEPTH = 8;

/** A timeout can then say where each pending timer came from. */
function traceTimers(clock: Clock): void {
  for (const name of ["setTimeout", "setInterval"] as const) {
    const start = clock[name] as AnyFunction;
    const traced = function (this: unknown, callback: unknown, ...rest: unknown[]): unknown {
      if (typeof callback === "function") fakeTimerTraces.set(callback, captureTrace(TRACE_DEPTH, traced));
      return start.call(this, callback, ...rest);
    };
    Reflect.set(clock, name, Object.assign(traced, start));
  }
}

class FakeTime {
  clock: Clock | undefined;
  /** Vitest can set the date without faking any timer. */
  isDateOnly = false;

  constructor(file: FileContext) {
    file.atEnd.push(() => this.uninstall());
  }

  get hasFakeTimers(): boolean {
    return this.clock !== undefined && !this.isDateOnly;
  }

  install({ toFake, toNotFake = [], ...config }: Config): void {
    const now = config.now ?? (this.isDateOnly ? this.clock?.now : undefined) ?? wallClock();
    this.uninstall();
    // Given the global object itself, the library would also fake node:timers, on which React's `act` depends.
    const fakeTimers = library().withGlobal(new Proxy(globalThis, {}));
    const methods =
      toFake ?? (Object.keys(fakeTimers.timers) as FakeMethod[]).filter((method) => !toNotFake.includes(method));
    this.clock = fakeTimers.install({
      shouldClearNativeTimers: true,
      ignoreMissingTimers: true,
      ...config,
      now,
      toFake: methods,
    });
    traceTimers(this.clock);
  }

  uninstall(): void {
    this.clock?.uninstall();
    this.clock = undefined;
    this.isDateOnly = false;
  }

  /** The clock, for a method that needs one. Jest only warns where Vitest throws. */
  running(method: string): Clock | undefined {
    if (this.hasFakeTimers) return this.clock;
    const message = `${method}() needs fake timers. Call useFakeTimers() first.`;
    if (!conventionsOf().toleratesRealTimers) throw new Error(message);
    console.warn(message);
    return undefined;
  }
}

const createFakeTime = (file: FileContext): FakeTime => new FakeTime(file);

export const fakeTime = (): FakeTime => currentFile().state(createFakeTime);

export const fakeClockIfAny = (): Clock | undefined =>
  currentFileIfAny() && fakeTime().hasFakeTimers ? fakeTime().clock : undefined;

/** The methods that `vi` and `jest` share. Each returns `api()`, for chaining. */
export function timerMethods(api: () => object): object {
  const actions: Record<string, (clock: Clock, ...args: any[]) => unknown> = {
    runAllTimers: (clock) => clock.runAll(),
    runOnlyPendingTimers: (clock) => clock.runToLast(),
    runAllTicks: (clock) => clock.runMicrotasks(),
    advanceTimersByTime: (clock, ms) => clock.tick(ms),
    advanceTimersToNextFrame: (clock) => clock.runToFrame(),
    advanceTimersToNextTimer(clock, steps = 1) {
      // The tick fires the other timers that are due at the same moment.
      for (let step = 0; step < steps && clock.countTimers() > 0; step++) {
        clock.next();
        clock.tick(0);
      }
    },
    runAllTimersAsync: (clock) => clock.runAllAsync(),
    runOnlyPendingTimersAsync: (clock) => clock.runToLastAsync(),
    advanceTimersByTimeAsync: (clock, ms) => clock.tickAsync(ms),
    async advanceTimersToNextTimerAsync(clock, steps = 1) {
      for (let step = 0; step < steps; step++) {
        await clock.nextAsync();
        clock.tick(0);
      }
    },
    setTimerTickMode: (clock, mode, delta) =>
      clock.setTickMode(
        typeof mode === "string" ? ({ mode: mode === "nextTimerAsync" ? "nextAsync" : mode, delta } as never) : mode,
      ),
  };
  const methods = Object.entries(actions).map(([name, action]) => {
    const method = (...args: unknown[]): unknown => {
      const clock = fakeTime().running(name);
      const result = clock && action(clock, ...args);
      return name.endsWith("Async") ? Promise.resolve(result).then(api) : api();
    };
    return [name, method];
  });
  return {
    ...Object.fromEntries(methods),
    useRealTimers: () => (fakeTime().uninstall(), api()),
    getTimerCount: () => fakeTime().running("getTimerCount")?.countTimers() ?? 0,
    getRealSystemTime: wallClock,
    clearAllTimers(): object {
      const clock = fakeClockIfAny();
      const now = clock?.now;
      clock?.reset();
      if (clock) clock.now = now!;
      return api();
    },
  };
}
