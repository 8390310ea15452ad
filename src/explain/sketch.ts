// Remembers how a value looked before a call, in case the call changes it.
import { types } from "node:util";
import { isEqual } from "./equality.ts";
import { mayHideState } from "./hidden-state.ts";
import { classNameOf, enumerableKeys } from "./shape.ts";

const MAX_ENTRIES = 100;
const MAX_DEPTH = 3;

/** A bounded copy. It runs none of the user's code: it calls no getter and enters no proxy. */
export function sketch(root: unknown): unknown {
  let budget = MAX_ENTRIES;
  const copy = (value: unknown, depth: number): unknown => {
    if (typeof value !== "object" || value === null || depth > MAX_DEPTH || types.isProxy(value)) return value;
    const prototype: object | null = Object.getPrototypeOf(value);
    const isPlain = prototype === Object.prototype || prototype === Array.prototype;
    return (isPlain ? undefined : copySpecial(value, prototype, depth)) ?? copyProperties(value, prototype, depth);
  };
  /** Gives nothing for an object that its properties stand for. */
  const copySpecial = (value: object, prototype: object | null, depth: number): object | undefined => {
    if (mayHideState(prototype)) return value;
    // A subclass may count and iterate by code of its own. The name, unlike the prototype, is the same in every realm.
    const name = classNameOf(value);
    if ((name === "Map" && types.isMap(value)) || (name === "Set" && types.isSet(value))) {
      if ((budget -= value.size) < 0) return value;
      const clone = types.isMap(value)
        ? new Map([...value].map(([key, member]) => [key, copy(member, depth + 1)]))
        : new Set(value);
      return Object.setPrototypeOf(clone, prototype);
    }
    if (types.isDate(value)) return Object.setPrototypeOf(new Date(value), prototype);
    if (Array.isArray(value) || name === "Object") return undefined;
    const isSpecial =
      Symbol.toStringTag in value ||
      types.isNativeError(value) ||
      types.isRegExp(value) ||
      types.isBoxedPrimitive(value);
    return isSpecial || Object.keys(value).length === 0 ? value : undefined;
  };
  const copyProperties = (value: object, prototype: object | null, depth: number): object => {
    const isArray = Array.isArray(value);
    if (isArray ? value.length > budget : Symbol.toStringTag in value || types.isArgumentsObject(value)) return value;
    const keys = enumerableKeys(value);
    if ((budget -= keys.length) < 0) return value;
    const clone: any = isArray ? Object.assign([], { length: value.length }) : {};
    for (const key of keys) {
      const descriptor = Object.getOwnPropertyDescriptor(value, key)!;
      if (!("value" in descriptor) || key === "__proto__") return value;
      clone[key] = copy(descriptor.value, depth + 1);
    }
    return Object.getPrototypeOf(clone) === prototype ? clone : Object.setPrototypeOf(clone, prototype);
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
