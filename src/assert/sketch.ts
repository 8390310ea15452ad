// Remembers how a value looked before a call, in case the call changes it.
import { types } from "node:util";
import { isEqual } from "../explain/equality.ts";

const MAX_ENTRIES = 100;
const MAX_DEPTH = 3;

/** A bounded copy. It runs none of the user's code: it calls no getter and enters no proxy. */
export function sketch(root: unknown): unknown {
  let budget = MAX_ENTRIES;
  const copy = (value: unknown, depth: number): unknown => {
    if (typeof value !== "object" || value === null || depth > MAX_DEPTH || types.isProxy(value)) return value;
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Map.prototype || prototype === Set.prototype) {
      if ((budget -= (value as Set<unknown>).size) < 0) return value;
      return value instanceof Map
        ? new Map([...value].map(([key, member]) => [key, copy(member, depth + 1)]))
        : new Set(value as Set<unknown>);
    }
    if (prototype === Date.prototype) return new Date(value as Date);
    const isArray = Array.isArray(value);
    if (
      isArray
        ? value.length > budget
        : Symbol.toStringTag in value ||
          types.isNativeError(value) ||
          types.isRegExp(value) ||
          types.isBoxedPrimitive(value)
    )
      return value;
    const keys = Reflect.ownKeys(value);
    if ((budget -= keys.length) < 0) return value;
    const clone: object = Object.setPrototypeOf(isArray ? [] : {}, prototype as object | null);
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
      if (!("value" in descriptor)) return value;
      Object.defineProperty(clone, key, { ...descriptor, value: copy(descriptor.value, depth + 1) });
    }
    return clone;
  };
  return copy(root, 0);
}

export type Change = "none" | "changed" | "unknown";

export function changeSince(before: unknown, now: unknown): Change {
  if (typeof now !== "object" || now === null) return "none";
  if (before === now) return Array.isArray(now) || types.isMap(now) || types.isSet(now) ? "unknown" : "none";
  try {
    return isEqual(before, now) ? "none" : "changed";
  } catch {
    return "changed";
  }
}
