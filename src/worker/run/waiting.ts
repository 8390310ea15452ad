// What a test or a hook is waiting for when its time is up.
import { type Section, textSection } from "../../explain/failure.ts";
import { locationOf } from "../../explain/stack.ts";
import type { Trace } from "../../system/call-site.ts";
import { relativeTo } from "../../system/files.ts";
import { isObject, peek } from "../../system/values.ts";
import { counted, grouped, withArticle } from "../../system/words.ts";
import { type Resource, openResources } from "../observe/resources.ts";
import type { Attempt } from "./attempt.ts";
import type { FileContext } from "./file-context.ts";

const MAX_LISTED = 5;
export const MORE_TIME = "To allow more time, give it a timeout or use --timeout.";

/** Where a callback was given to a fake clock. */
export const fakeTimerTraces = new WeakMap<object, Trace>();

/** Whoever awaits one of these, as a fixture does, holds nothing up. */
export const endsOfTests = new WeakSet<Promise<unknown>>();

/** As @sinonjs/fake-timers keeps them, which is behind the clocks of Vitest, Jest and Sinon. */
interface FakeTimer {
  callAt: number;
  interval?: number;
  func: object;
}

interface Wait {
  advice: string;
  sections: Section[];
}

function placeOf(trace: Trace | undefined, { settings }: FileContext): string {
  const location = locationOf(trace);
  return location ? `, from ${relativeTo(settings.loader.root, location.file)}:${location.line}` : "";
}

function listing(label: string, all: string[]): Section[] {
  const lines = [...new Set(all)];
  const rest = lines.length > MAX_LISTED ? [`… ${counted(lines.length - MAX_LISTED, "more", "more")}`] : [];
  return lines.length > 0 ? [textSection([...lines.slice(0, MAX_LISTED), ...rest].join("\n"), label)] : [];
}

/** Gives nothing if the clock is real. That of node:test keeps its timers to itself. */
function fakeTimersOf(file: FileContext): string[] | "unknown" | undefined {
  const setTimeout = peek(file.globalObject, "setTimeout");
  const clock = peek(setTimeout, "clock");
  if (!isObject(clock)) return String(peek(setTimeout, "name")).startsWith("bound #") ? "unknown" : undefined;
  const timers = (clock.timers ?? {}) as Map<number, FakeTimer> | Record<number, FakeTimer>;
  return (Symbol.iterator in timers ? [...timers.values()] : Object.values(timers))
    .toSorted((a, b) => a.callAt - b.callAt)
    .map(
      ({ callAt, interval, func }) =>
        `${interval === undefined ? "a timer" : "an interval"} due in ${grouped(callAt - Number(clock.now))} ms${placeOf(fakeTimerTraces.get(func), file)}`,
    );
}

function lineOf(resource: Resource, file: FileContext): string {
  const delay = resource.isTimer ? ` of ${grouped(resource.delay)} ms` : "";
  return withArticle(resource.kind) + delay + placeOf(resource.trace, file);
}

function adviceOn(fake: ReturnType<typeof fakeTimersOf>, real: Resource[]): string {
  if (!fake) return MORE_TIME;
  if (fake.length > 0)
    return "The clock is fake, so a timer only fires when the test advances it. Advance it before the await, or use real timers.";
  return real.some(({ kind }) => kind === "timer")
    ? "The clock is fake, but a real timer is pending, which advancing does not move. It comes from node:timers, or was taken before the clock was faked."
    : `The clock is fake, and has no timer pending. ${MORE_TIME}`;
}

export function describeWait(attempt: Attempt): Wait {
  const { file } = attempt;
  const fake = fakeTimersOf(file);
  // Timers that are not referenced are housekeeping, such as those of Node's HTTP server.
  const real = openResources().filter(
    (each) => each.owner === attempt && each.keepsProcessAlive && locationOf(each.trace),
  );
  const awaited = attempt.awaited ?? "a promise";
  return {
    advice: `It was still waiting for ${awaited}. ${adviceOn(fake, real)}`,
    sections: [
      ...(Array.isArray(fake) ? listing("pending on the fake clock", fake) : []),
      ...listing(
        "started by it, and still pending",
        real.map((resource) => lineOf(resource, file)),
      ),
    ],
  };
}
