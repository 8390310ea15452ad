// Remembers how a value looked before a call, in case the call changes it.
import { types } from "node:util";
import { isEqual } from "./equality.ts";
import { mayHideState } from "./hidden-state.ts";
import { classNameOf } from "./shape.ts";

const MAX_ENTRIES = 100;
const MAX_DEPTH = 3;

/** A bounded copy. It runs none of the user's code: it calls no getter and enters no proxy. */
export function sketch(root: unknown): unknown {
  let budget = MAX_ENTRIES;
  const copy = (value: unknown, depth: number): unknown => {
    if (typeof value !== "object" || value === null || depth > MAX_DEPTH || types.isProxy(value)) return value;
    const prototype: object | null = Object.getPrototypeOf(value);
    if (mayHideState(prototype)) return value;
    // A subclass may count and iterate by code of its own. The name, unlike the prototype, is the same in every realm.
    const isBuiltIn = (name: string): boolean => classNameOf(value) === name;
    if ((types.isMap(value) && isBuiltIn("Map")) || (types.isSet(value) && isBuiltIn("Set"))) {
      if ((budget -= value.size) < 0) return value;
      const clone = types.isMap(value)
        ? new Map([...value].map(([key, member]) => [key, copy(member, depth + 1)]))
        : new Set(value);
      return Object.setPrototypeOf(clone, prototype);
    }
    if (types.isDate(value)) return Object.setPrototypeOf(new Date(value), prototype);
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
    const isBlankInstance = keys.length === 0 && prototype !== null && Object.getPrototypeOf(prototype) !== null;
    if ((budget -= keys.length) < 0 || isBlankInstance) return value;
    const clone: object = Object.setPrototypeOf(isArray ? [] : {}, prototype);
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
      if (!("value" in descriptor)) return value;
      descriptor.value = copy(descriptor.value, depth + 1);
      Object.defineProperty(clone, key, descriptor);
    }
    return clone;
  };
  try {
    return copy(root, 0);
  } catch {
    // A proxy among its prototypes threw.
    return root;
  }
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
