// At the end of a file, lets time pass at once for as long as nothing but timers could happen in it.
import { clearTimeout, setTimeout } from "../../system/clock.ts";
import type { AnyFunction } from "../../system/values.ts";
import { type Resource, nextTurn, openResources, untracked } from "../observe/resources.ts";
import { becomesIdleWithin } from "./idle.ts";

/** A shorter wait is not worth the trouble. */
const LEAST_MS = 30;
const PROBE_MS = 25;
/** Nothing outside the process can be waiting for these, or be waited for through them. */
const INERT = new Set(["timer", "interval", "message port", "broadcast channel"]);

/** The clock by which Node's timers go. */
function loopTime(): number {
  const timer = untracked(() => setTimeout(() => {}, 1));
  clearTimeout(timer);
  return (timer as unknown as { _idleStart: number })._idleStart;
}

/** Some work has no handle, such as hashing on Node's threads. Only Node can say whether there is any. */
async function isAllElseDone(active: Resource[]): Promise<boolean> {
  for (const resource of active) resource.setReferenced(false);
  const isIdle = await becomesIdleWithin(PROBE_MS);
  for (const resource of active) resource.setReferenced(true);
  // Node exits unless its loop has something to do after it has been idle.
  await nextTurn();
  return isIdle;
}

export class SkipAhead {
  #skippedMs = 0;
  readonly #undo: (() => void)[] = [];
  /** A timer that one of these sets gets its real time: its code may have a clock of its own, and be waiting for that. */
  readonly #skippable: Set<Resource>;

  /** `globals` are those of the realms in which the file's code runs. */
  constructor(
    private readonly globals: object[],
    private readonly hasOtherClock: () => boolean,
    deadline: number,
  ) {
    this.#skippable = new Set(openResources().filter((each) => each.isTimer && each.mayEndBy(deadline)));
  }

  #replace(owner: any, key: string, wrap: (original: any) => unknown): void {
    const before = Object.getOwnPropertyDescriptor(owner, key);
    const value = wrap(owner[key]);
    if (!Reflect.defineProperty(owner, key, { value, writable: true, configurable: true })) return;
    this.#undo.push(
      () => void (before ? Reflect.defineProperty(owner, key, before) : Reflect.deleteProperty(owner, key)),
    );
  }

  /** So a timer's code finds that its time has come. */
  #putClocksForward(): void {
    const later = (owner: unknown) => (read: AnyFunction) => (): number => read.call(owner) + this.#skippedMs;
    for (const global of new Set(this.globals) as Set<typeof globalThis>) {
      const { Date: RealDate, performance } = global;
      // A fake clock stands still.
      if (Object.hasOwn(RealDate, "clock")) continue;
      this.#replace(RealDate, "now", later(RealDate));
      const construct = (target: Function, args: unknown[], newTarget: Function): object =>
        Reflect.construct(target, args.length > 0 ? args : [RealDate.now()], newTarget);
      this.#replace(global, "Date", () => new Proxy(RealDate, { construct }));
      if (performance && !Object.hasOwn(performance, "now")) this.#replace(performance, "now", later(performance));
    }
    this.#replace(process, "hrtime", ({ bigint: read }: NodeJS.HRTime) => {
      const bigint = (): bigint => read() + BigInt(this.#skippedMs) * 1_000_000n;
      const hrtime = ([seconds, nanoseconds] = [0, 0]): number[] => {
        const time = bigint() - BigInt(seconds!) * 1_000_000_000n - BigInt(nanoseconds!);
        return [Number(time / 1_000_000_000n), Number(time % 1_000_000_000n)];
      };
      return Object.assign(hrtime, { bigint });
    });
  }

  /** All timers move together, so they keep their order. */
  async toNextTimer(deadline: number): Promise<void> {
    const active = openResources().filter((each) => each.keepsProcessAlive);
    const awaited = (): Resource[] => active.filter((each) => each.keepsProcessAlive && each.mayEndBy(deadline));
    const maySkip = (): boolean => awaited().length > 0 && awaited().every((each) => this.#skippable.has(each));
    const isInert = ({ kind, isInherited }: Resource): boolean => INERT.has(kind) || isInherited;
    if (!openResources().every(isInert) || !maySkip() || this.hasOtherClock()) return;
    const soonest = (time: number): number => Math.min(...awaited().map((each) => each.firesAt - time));
    if (soonest(loopTime()) < LEAST_MS || !(await isAllElseDone(active)) || !maySkip()) return;
    const time = loopTime();
    const timers = openResources().filter(({ isTimer }) => isTimer);
    const ms = Math.floor(Math.min(...timers.map((each) => each.firesAt - time))) - 1;
    if (ms <= 0) return;
    if (this.#skippedMs === 0) this.#putClocksForward();
    this.#skippedMs += ms;
    for (const timer of timers.toSorted((a, b) => a.firesAt - b.firesAt))
      timer.bringForward(ms, time, this.#skippable.has(timer));
  }

  end(): void {
    for (const undo of this.#undo.splice(0).toReversed()) undo();
  }
}
