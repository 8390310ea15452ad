// The assertions on a mock's calls, which Node has on `t.assert` alone.
import type * as Assert from "node:assert";
import { boot } from "../../../system/bundles.ts";
import { peek } from "../../../system/values.ts";
import { counted } from "../../../system/words.ts";

const assert = (): typeof Assert.strict => boot.requireOwn<typeof Assert>("node:assert").strict;

function callsOf(fn: unknown): { arguments: unknown[] }[] {
  const mock = peek(fn, "mock");
  if (typeof peek(mock, "callCount") !== "function")
    throw new TypeError("This assertion needs a mock function. Make one with t.mock.fn() or t.mock.method().");
  return peek(mock, "calls") as never;
}

function requireInteger(value: number, what: string, least: number): void {
  if (!Number.isInteger(value) || value < least)
    throw new RangeError(`${what} must be a whole number of ${least} or more, but is ${String(value)}.`);
}

function demand(holds: boolean, wanted: string, calls: unknown[], message?: string): void {
  if (!holds) assert().fail(message ?? `expected ${wanted} of the mock, but it had ${counted(calls.length, "call")}`);
}

function nthCalledWith(fn: unknown, position: number, ...args: unknown[]): void {
  requireInteger(position, "The number of the call", 1);
  const calls = callsOf(fn);
  demand(position <= calls.length, `at least ${counted(position, "call")}`, calls);
  const compare: (actual: unknown, expected: unknown) => void = assert().deepEqual;
  compare(calls[position - 1]!.arguments, args);
}

export const callAssertions = {
  called: (fn: unknown, message?: string): void => demand(callsOf(fn).length > 0, "a call", callsOf(fn), message),
  callCount(fn: unknown, count: number, message?: string): void {
    requireInteger(count, "The count of calls", 0);
    demand(callsOf(fn).length === count, counted(count, "call"), callsOf(fn), message);
  },
  nthCalledWith,
  lastCalledWith: (fn: unknown, ...args: unknown[]): void => nthCalledWith(fn, callsOf(fn).length || 1, ...args),
};
