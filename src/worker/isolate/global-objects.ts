// Brings the global objects under guard, each as late as is safe, since every one adds to the check after a file.
import { isObject, peek } from "../../system/values.ts";
import { nameKinOf } from "./hidden-classes.ts";
import type { ObjectGuard } from "./object-guard.ts";

/** Code meets instances of these without naming them. Other classes are only checked once their name has been used. */
const COMMON_CLASSES = new Set([
  "Object",
  "Function",
  "Array",
  "String",
  "Number",
  "Boolean",
  "Symbol",
  "BigInt",
  "Date",
  "RegExp",
  "Promise",
  "Map",
  "Set",
  "WeakMap",
  "WeakSet",
  "Error",
  "TypeError",
  "RangeError",
  "SyntaxError",
  "ReferenceError",
  "JSON",
  "Math",
  "Reflect",
  "Proxy",
  "ArrayBuffer",
  "Uint8Array",
  "URL",
  "URLSearchParams",
]);

/** Node creates many globals on first use. Each is watched from that moment, and costs nothing before. */
function watchLazyGlobals(guard: ObjectGuard, onRead: (key: PropertyKey) => void): void {
  for (const key of Reflect.ownKeys(globalThis)) {
    const { get, set, enumerable, configurable } = Object.getOwnPropertyDescriptor(globalThis, key)!;
    if (!get || !configurable) continue;
    let made: { value: unknown } | undefined;
    const descriptor: PropertyDescriptor = {
      enumerable,
      configurable,
      set:
        set && ((value) => Object.defineProperty(globalThis, key, { value, writable: true, enumerable, configurable })),
      get: () => {
        const isFirst = !made;
        made ??= { value: get.call(globalThis) };
        onRead(key);
        if (!isFirst) return made.value;
        // Node's getter may have replaced itself.
        Object.defineProperty(globalThis, key, descriptor);
        guard.watch(made.value);
        nameKinOf(key);
        if (key === "crypto") guard.watch(peek(made.value, "subtle"));
        return made.value;
      },
    };
    Object.defineProperty(globalThis, key, descriptor);
  }
}

function watchFromFirstUse(guard: ObjectGuard, key: string): void {
  const plain = Object.getOwnPropertyDescriptor(globalThis, key)!;
  if (!isObject(plain.value) || !plain.configurable) return;
  const get = (): unknown => {
    guard.amend(globalThis, () => Object.defineProperty(globalThis, key, plain));
    guard.watch(plain.value);
    nameKinOf(key);
    return plain.value;
  };
  const set = (value: unknown): unknown => Object.defineProperty(globalThis, key, { ...plain, value });
  Object.defineProperty(globalThis, key, { get, set });
}

/** `onRead` hears of each use of a global that Node creates on demand. */
export function deferGlobals(guard: ObjectGuard, onRead: (key: PropertyKey) => void): void {
  watchLazyGlobals(guard, onRead);
  for (const key of Object.getOwnPropertyNames(globalThis))
    if (/^[A-Z]/.test(key) && !COMMON_CLASSES.has(key)) watchFromFirstUse(guard, key);
}
