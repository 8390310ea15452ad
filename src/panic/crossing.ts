// Carries a panic from a thread to its parent. Structured cloning alone would lose its class and its explanation.
import { AssertionError } from "../explain/assertion-error.ts";
import type { Failure } from "../explain/failure.ts";
import { print } from "../explain/print.ts";
import { isError } from "../explain/shape.ts";
import { attachExplanation, describeThrown } from "../explain/thrown.ts";
import { type Class, isObject, peek } from "../system/values.ts";
import { Panic, isPanic, payloadOf } from "./hooks.ts";

export interface PackedPanic {
  failure: Failure;
  /** Set when the payload came in a `Panic`. */
  panicStack?: string;
  payload: unknown;
  /** The payload's class and those that it extends. */
  classNames: string[];
  fields: Record<string, unknown>;
}

function cloneable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return print(value);
  }
}

function classNamesOf(value: unknown): string[] {
  const prototype: unknown = isObject(value) ? Object.getPrototypeOf(value) : null;
  return prototype === null ? [] : [String(peek(peek(prototype, "constructor"), "name")), ...classNamesOf(prototype)];
}

export function packPanic(thrown: unknown): PackedPanic {
  const payload = payloadOf(thrown);
  const isRecord = isError(payload) || Object.prototype.toString.call(payload) === "[object Object]";
  const keys = isRecord ? Object.getOwnPropertyNames(payload) : [];
  return {
    failure: describeThrown(thrown),
    panicStack: isPanic(thrown) ? (thrown.stack ?? "") : undefined,
    payload: isError(payload) ? new Error() : isRecord ? {} : cloneable(payload),
    classNames: classNamesOf(payload),
    fields: Object.fromEntries(keys.map((key) => [key, cloneable(peek(payload, key))])),
  };
}

function rebuildClass([name, ...bases]: string[], findClass: (name: string) => unknown): Class {
  if (name === undefined) return Object;
  const found = findClass(name) ?? (name === "AssertionError" ? AssertionError : peek(globalThis, name));
  if (typeof found === "function") return found as Class;
  const Base = rebuildClass(bases, findClass) as new () => object;
  return Object.defineProperty(class extends Base {}, "name", { value: name });
}

export function unpackPanic(
  { failure, panicStack, payload, classNames, fields }: PackedPanic,
  findClass: (name: string) => unknown,
): unknown {
  if (isObject(payload) && classNames.length > 0) {
    Object.setPrototypeOf(payload, rebuildClass(classNames, findClass).prototype as object);
    for (const [key, value] of Object.entries(fields)) {
      const enumerable = !isError(payload) || !["message", "stack", "cause"].includes(key);
      Object.defineProperty(payload, key, { value, enumerable, writable: true, configurable: true });
    }
  }
  const thrown = panicStack === undefined ? payload : Object.assign(new Panic(payload), { stack: panicStack });
  if (isError(thrown)) attachExplanation(thrown, () => failure);
  return thrown;
}
