// `expect.soft` and `expect.poll`, which wrap any chain of matchers.
import { chai } from "@vitest/expect";
import { type AnyFunction, defer, isObject, noop } from "../../system/values.ts";
import { watched } from "./awaiting.ts";
import type { ExpectHost, PollOptions } from "./types.ts";

/** Swallows the rest of a chain whose start has failed. */
const inert: object = new Proxy(noop, { get: (_, key) => (key === "then" ? undefined : inert), apply: () => inert });

function recorded(assertion: Promise<unknown>, host: ExpectHost): Promise<unknown> {
  const outcome = assertion.then(noop, host.recordSoftly);
  const release = host.oweAwait({ error: new Error("soft"), outcome });
  return release ? watched(outcome, release) : outcome;
}

export function softly(link: object, host: ExpectHost, owner?: object): object {
  const guarded = (step: () => unknown, target?: object): unknown => {
    try {
      const next = step();
      if (next instanceof Promise) return recorded(next, host);
      return isObject(next) ? softly(next, host, target) : next;
    } catch (error) {
      host.recordSoftly(error);
      return inert;
    }
  };
  return new Proxy(link, {
    get: (target, key) => guarded(() => Reflect.get(target, key), target),
    apply: (target, _, args) => guarded(() => Reflect.apply(target as AnyFunction, owner, args)),
  });
}

/** In a test, polling starts when it is awaited, and the test fails if it never is. */
export function polling(actual: () => unknown, options: PollOptions, host: ExpectHost): object {
  if (typeof actual !== "function")
    throw new TypeError(
      `expect.poll() needs a function, but got ${chai.util.inspect(actual)}. Write expect.poll(() => …).`,
    );
  const origin = new Error("poll");
  const release = host.oweAwait({ error: origin });
  const run = (path: PropertyKey[], args?: unknown[]): Promise<unknown> => {
    const attempt = async (): Promise<void> => {
      let [owner, link]: unknown[] = [undefined, chai.expect(await actual(), options.message)];
      for (const key of path) [owner, link] = [link, Reflect.get(link as object, key)];
      if (args) await Reflect.apply(link as AnyFunction, owner, args);
    };
    const poll = (): Promise<unknown> =>
      host.retry(attempt, options).catch((error: unknown) => {
        if (error instanceof chai.AssertionError) error.stack = origin.stack ?? "";
        throw error;
      });
    if (!release) return poll();
    const awaited = defer();
    return watched(awaited.promise.then(poll), () => (release(), awaited.resolve()));
  };
  const chain = (path: PropertyKey[]): object =>
    new Proxy(noop, {
      get: (_, key) =>
        key === "then" ? (...callbacks: AnyFunction[]) => run(path).then(...callbacks) : chain([...path, key]),
      apply: (_, __, args) => run(path, args),
    });
  return chain([]);
}
