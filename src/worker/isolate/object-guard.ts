// Remembers the properties of long-lived objects, and puts back what a test file changed.
// It runs after arbitrary code, so its checks use only plain loops and functions taken beforehand.
import { EventEmitter } from "node:events";
import { types } from "node:util";
import { isObject } from "../../system/values.ts";
import { ListenerGuard } from "./listener-guard.ts";

const {
  ownKeys,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  setPrototypeOf,
  defineProperty,
  deleteProperty,
  isExtensible,
} = Reflect;
const { is } = Object;

const MAX_DEPTH = 3;
/** Node's own bookkeeping, which changes all the time, and what is guarded in another way. */
const NOT_ENTERED = new Set<PropertyKey>([
  "moduleLoadList",
  "_cache",
  "_pathCache",
  "_events",
  "_writableState",
  "channel",
  "env",
  "config",
  "mainModule",
  "constructor",
  "globalThis",
  "global",
]);
/** Reading these would load a large part of Node. */
const NOT_READ = /^(?:WebSocket|CloseEvent|MessageEvent|rootCertificates)$/;

interface Snapshot {
  target: object;
  prototype: object | null;
  wasExtensible: boolean;
  keys: PropertyKey[];
  descriptors: PropertyDescriptor[];
}

const isSame = (a: PropertyDescriptor | undefined, b: PropertyDescriptor): boolean =>
  a !== undefined &&
  is(a.value, b.value) &&
  a.get === b.get &&
  a.set === b.set &&
  a.writable === b.writable &&
  a.configurable === b.configurable &&
  a.enumerable === b.enumerable;

/** A method has nothing on it that is worth a check after every file. */
function isBareFunction(value: object): boolean {
  if (typeof value !== "function") return false;
  const prototype: unknown = getOwnPropertyDescriptor(value, "prototype")?.value;
  return isObject(prototype)
    ? ownKeys(prototype).length <= 1 && ownKeys(value).length <= 3
    : ownKeys(value).length <= 2;
}

function takeSnapshot(target: object): Snapshot {
  const keys = ownKeys(target);
  return {
    target,
    prototype: getPrototypeOf(target),
    wasExtensible: isExtensible(target),
    keys,
    descriptors: keys.map((key) => getOwnPropertyDescriptor(target, key)!),
  };
}

function isUnchanged({ target, prototype, wasExtensible, keys, descriptors }: Snapshot): boolean {
  if (
    ownKeys(target).length !== keys.length ||
    getPrototypeOf(target) !== prototype ||
    isExtensible(target) !== wasExtensible
  )
    return false;
  for (let index = 0; index < keys.length; index++) {
    const before = descriptors[index]!;
    // What cannot change is not read, and it includes the slowest to read: a function's `caller` and `arguments`.
    const canChange = before.configurable || before.writable;
    if (canChange && !isSame(getOwnPropertyDescriptor(target, keys[index]!), before)) return false;
  }
  return true;
}

function putBack(snapshot: Snapshot): void {
  const { target, prototype, keys, descriptors } = snapshot;
  setPrototypeOf(target, prototype);
  const present = ownKeys(target);
  for (let index = 0; index < present.length; index++) {
    let isKnown = present[index] === keys[index];
    for (let known = 0; known < keys.length && !isKnown; known++) isKnown = keys[known] === present[index];
    if (!isKnown) deleteProperty(target, present[index]!);
  }
  for (let index = 0; index < keys.length; index++) {
    if (!isSame(getOwnPropertyDescriptor(target, keys[index]!), descriptors[index]!))
      defineProperty(target, keys[index]!, descriptors[index]!);
  }
}

/** With no key, it is the object as a whole that has changed, as by being frozen. */
export interface LastingChange {
  target: object;
  key?: PropertyKey;
}

function lastingChangeOf({ target, keys, descriptors, wasExtensible }: Snapshot): LastingChange {
  const hasChanged = (key: PropertyKey): boolean =>
    !keys.includes(key) || !isSame(getOwnPropertyDescriptor(target, key), descriptors[keys.indexOf(key)]!);
  return { target, key: isExtensible(target) === wasExtensible ? ownKeys(target).find(hasChanged) : undefined };
}

export class ObjectGuard {
  readonly listeners = new ListenerGuard();
  #snapshots: Snapshot[] = [];
  readonly #watched = new Set<object>();
  /** Values that live behind a getter and a setter, such as `EventEmitter.defaultMaxListeners`. */
  readonly #settings: { target: object; key: PropertyKey; value: unknown }[] = [];

  /** Watches an object, its prototypes and what it holds. `readsGetters` is for modules, whose getters are safe to call. */
  watch(target: unknown, readsGetters = false, depth = 0): void {
    if (
      !isObject(target) ||
      depth > MAX_DEPTH ||
      this.#watched.has(target) ||
      types.isProxy(target) ||
      ArrayBuffer.isView(target)
    )
      return;
    if (depth > 0 && isBareFunction(target)) return;
    this.#watched.add(target);
    if (target instanceof EventEmitter && Object.hasOwn(target, "_events")) this.listeners.watch(target);
    const behindGetters = readsGetters ? this.#readGetters(target) : [];
    const snapshot = takeSnapshot(target);
    if (!Object.isFrozen(target)) this.#snapshots.push(snapshot);
    this.watch(snapshot.prototype, false, depth);
    for (const value of behindGetters) this.watch(value, false, depth + 1);
    for (const [index, key] of snapshot.keys.entries()) {
      const isEntered = !NOT_ENTERED.has(key) && typeof key === "string";
      if (isEntered) this.watch(snapshot.descriptors[index]!.value, false, key === "prototype" ? depth : depth + 1);
    }
  }

  isWatching(target: object): boolean {
    return this.#watched.has(target);
  }

  #readGetters(target: object): unknown[] {
    return Object.keys(target).flatMap((key) => {
      if (NOT_READ.test(key) || !getOwnPropertyDescriptor(target, key)?.get) return [];
      try {
        const value: unknown = Reflect.get(target, key);
        if (getOwnPropertyDescriptor(target, key)?.set) this.watchSetting(target, key);
        return [value];
      } catch {
        return [];
      }
    });
  }

  watchSetting(target: object, key: PropertyKey): void {
    this.#settings.push({ target, key, value: Reflect.get(target, key) });
  }

  /** Makes a lasting change to an object that may be watched already. */
  amend(target: unknown, change: () => void): void {
    const index = this.#snapshots.findIndex((snapshot) => snapshot.target === target);
    const before = index < 0 ? undefined : takeSnapshot(target as object);
    change();
    const { keys, descriptors } = this.#snapshots[index] ?? { keys: [], descriptors: [] };
    for (const [position, key] of keys.entries()) {
      const now = getOwnPropertyDescriptor(target as object, key);
      if (now && !isSame(before!.descriptors[before!.keys.indexOf(key)], now)) descriptors[position] = now;
    }
  }

  /** Accepts the present state of one property that is watched. */
  accept(target: object, key: PropertyKey): void {
    const snapshot = this.#snapshots.find((each) => each.target === target);
    const [position, now] = [snapshot?.keys.indexOf(key) ?? -1, getOwnPropertyDescriptor(target, key)];
    if (position >= 0 && now) snapshot!.descriptors[position] = now;
  }

  /** Accepts the present state as the one to return to. */
  adopt(): void {
    this.#snapshots = this.#snapshots.map(({ target }) => takeSnapshot(target));
  }

  /** Returns the first change that could not be undone. */
  restore(): LastingChange | undefined {
    // Listeners go first, as an emitter counts them in a property that is watched.
    this.listeners.restore();
    let lasting: LastingChange | undefined;
    for (let index = 0; index < this.#snapshots.length; index++) {
      const snapshot = this.#snapshots[index]!;
      if (isUnchanged(snapshot)) continue;
      putBack(snapshot);
      if (!isUnchanged(snapshot)) lasting ??= lastingChangeOf(snapshot);
    }
    for (let index = 0; index < this.#settings.length; index++) {
      const { target, key, value } = this.#settings[index]!;
      if (is(Reflect.get(target, key), value)) continue;
      if (!Reflect.set(target, key, value) || !is(Reflect.get(target, key), value)) lasting ??= { target, key };
    }
    return lasting;
  }
}
