import { print } from "../explain/print.ts";
import { isThenable, peek } from "../system/values.ts";
import { type Expectation, isExpected, validateExpectation } from "./expectation.ts";
import { Panic, type PanicInfo, hookOf, messageOfPayload, payloadOf, runHook, setHook, thrownOf } from "./hooks.ts";
import { currentScope } from "./scope.ts";
import { catchStrayErrors } from "./stray-errors.ts";

export function panic(payload?: unknown): never {
  catchStrayErrors();
  const error = new Panic(payload);
  runHook(error, currentScope());
  throw error;
}

const withDetail = (text: string, detail: string | undefined): string =>
  detail === undefined ? text : `${text}: ${detail}`;

export function todo(message?: string): never {
  panic(withDetail("not yet implemented", message));
}

export function unreachable(message?: string): never {
  panic(withDetail("entered unreachable code", message));
}

export type Unwrapped<T> = T extends { ok: false }
  ? never
  : T extends { ok: boolean; value: infer Value }
    ? Value
    : NonNullable<T>;

/** The value inside a nullable or an `{ ok }` result; panics when there is none. */
export function unwrap<T>(value: T, message?: string): Unwrapped<T> {
  if (value === null || value === undefined) panic(message ?? `called unwrap on ${value}`);
  const ok = peek(value, "ok");
  if (ok === false) {
    const reason = peek(value, "error") ?? peek(value, "payload") ?? value;
    const isBare = reason !== value && Object.keys(value).length <= 2;
    const hint = isBare ? "" : "\nIf its ok field is just data, use unwrapNullable.";
    panic(
      withDetail(
        message ?? "called unwrap on a failed result",
        reason === value ? print(value) : messageOfPayload(reason),
      ) + hint,
    );
  }
  return (ok === true && "value" in (value as object) ? peek(value, "value") : value) as Unwrapped<T>;
}

/** The value unless it is null or undefined. Unlike `unwrap`, it gives no meaning to an `ok` field. */
export function unwrapNullable<T>(value: T, message?: string): NonNullable<T> {
  return value ?? panic(message ?? `called unwrapNullable on ${value}`);
}

export type Unwound<T> = { ok: true; value: T } | { ok: false; payload: unknown };

/** `Async` when a function returns a promise, and `Sync` when it returns anything else or only throws. */
export type ByReturn<R, Sync, Async> = [R] extends [never]
  ? Sync
  : 0 extends 1 & R
    ? Sync
    : [R] extends [PromiseLike<unknown>]
      ? Async
      : Sync;

/** Calls a function and continues with what it returned or threw, later if it returned a promise. */
export function settle<T>(
  work: () => unknown,
  returned: (value: unknown) => T,
  threw: (thrown: unknown) => T,
): T | Promise<T> {
  let value: unknown;
  try {
    value = work();
  } catch (thrown) {
    return threw(thrown);
  }
  return isThenable(value) ? Promise.resolve(value).then(returned, threw) : returned(value);
}

export function requireFunction(value: unknown, caller: string): void {
  if (typeof value !== "function")
    throw new TypeError(`${caller} needs a function to call, but got ${print(value)}. Wrap the code in () => …`);
}

export function catchUnwind<R>(fn: () => R): ByReturn<R, Unwound<R>, Promise<Unwound<Awaited<R>>>>;
export function catchUnwind(fn: () => unknown): unknown {
  requireFunction(fn, "catchUnwind");
  return settle<Unwound<unknown>>(
    fn,
    (value) => ({ ok: true, value }),
    (thrown) => ({ ok: false, payload: payloadOf(thrown) }),
  );
}

/** Keeps matching panics from the hook that is in force. It changes no verdict. */
export function ignorePanics(filter: Expectation | ((info: PanicInfo) => boolean) = true): Disposable {
  const source = typeof filter === "function" ? Function.prototype.toString.call(filter) : "";
  const isClass = /^class\b|\[native code\]/.test(source) || peek(filter, "prototype") instanceof Error;
  const predicate =
    typeof filter === "function" && !(isClass && filter.prototype)
      ? (filter as (info: PanicInfo) => boolean)
      : undefined;
  if (!predicate) validateExpectation(filter);
  const next = hookOf(currentScope());
  return setHook((info) => {
    if (!(predicate ? predicate(info) : isExpected(thrownOf(info), filter as Expectation))) next(info);
  });
}
