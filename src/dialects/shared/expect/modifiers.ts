// `expect.soft` and `expect.poll`, which wrap any chain of matchers.
import { chai } from "@vitest/expect";
import { type AnyFunction, isObject, noop } from "../../../system/values.ts";
import type { ExpectHost, PollOptions } from "./types.ts";

/** Swallows the rest of a chain whose start has failed. */
const inert: object = new Proxy(noop, { get: (_, key) => (key === "then" ? undefined : inert), apply: () => inert });

export function softly(link: object, host: ExpectHost, owner?: object): object {
  const guarded = (step: () => unknown, target?: object): unknown => {
    try {
      const next = step();
      if (next instanceof Promise) return next.then(noop, host.recordSoftly);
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

export function polling(
  actual: () => unknown,
  options: PollOptions,
  host: ExpectHost,
  path: (string | symbol)[] = [],
): object {
  const run = (args: unknown[] | undefined): Promise<unknown> => {
    const { stack = "" } = new Error("poll");
    const attempt = async (): Promise<void> => {
      let [owner, link]: unknown[] = [undefined, chai.expect(await actual(), options.message)];
      for (const key of path) [owner, link] = [link, Reflect.get(link as object, key)];
      if (args) await Reflect.apply(link as AnyFunction, owner, args);
    };
    return host.retry(attempt, options).catch((error: unknown) => {
      if (error instanceof chai.AssertionError) error.stack = stack;
      throw error;
    });
  };
  return new Proxy(noop, {
    get: (_, key) =>
      key === "then"
        ? (...callbacks: AnyFunction[]) => run(undefined).then(...callbacks)
        : polling(actual, options, host, [...path, key]),
    apply: (_, __, args) => run(args),
  });
}
