// Tells an observer which variables of the environment are read.
import { boot } from "../system/bundles.ts";
import { type AnyFunction, isObject, peek } from "../system/values.ts";
import { wrapMethod } from "../system/internals.ts";
import { ALL_NAMES, ALL_VALUES, type Observer } from "./recorder.ts";

const { get, set, has, getOwnPropertyDescriptor, ownKeys } = Reflect;
const targets = new WeakMap<object, object>();

/** A view of `env`, to put in its place. */
export function observedVariables<T extends object>(
  env: T,
  observer: Pick<Observer, "noteVariable"> & { noteAssignment?(): void },
): T {
  /** What is left of a listing. A copy or a loop goes through these in order, which is no sign of a use of each. */
  let listed: PropertyKey[] = [];
  let position = 0;
  const note = (name: PropertyKey): void => {
    if (typeof name === "string" && !boot.isLoadingOwnCode) observer.noteVariable(name);
  };
  const view = new Proxy(env, {
    get(target, name): unknown {
      if (listed[position] !== name) note(name);
      else if (position++ === 0 && !boot.isLoadingOwnCode) observer.noteVariable(ALL_VALUES);
      return get(target, name);
    },
    has: (target, name) => (note(name), has(target, name)),
    getOwnPropertyDescriptor(target, name): PropertyDescriptor | undefined {
      // A listing asks this too, to leave out what is not enumerable.
      if (!listed.includes(name)) note(name);
      return getOwnPropertyDescriptor(target, name);
    },
    ownKeys(target): (string | symbol)[] {
      if (!boot.isLoadingOwnCode) observer.noteVariable(ALL_NAMES);
      const names = ownKeys(target);
      [listed, position] = [names, 0];
      return names;
    },
    // Node's own object refuses a write that comes through another receiver.
    set: (target, name, value) => (observer.noteAssignment?.(), set(target, name, value)),
  });
  targets.set(view, unobserved(env));
  return view;
}

export const unobserved = <T extends object>(env: T): T => (targets.get(env) as T | undefined) ?? env;

/** A copy in which each view has made way for what is behind it. */
function withoutViews(value: unknown, onView: () => void, copies = new Map<unknown, unknown>()): unknown {
  if (!isObject(value)) return value;
  if (targets.has(value)) return (onView(), targets.get(value));
  if (copies.has(value)) return copies.get(value);
  if (value instanceof Map)
    return new Map([...value].map(([key, each]) => [key, withoutViews(each, onView, copies.set(value, value))]));
  if (!Array.isArray(value) && Object.prototype.toString.call(value) !== "[object Object]") return value;
  const copy = Array.isArray(value) ? [] : {};
  copies.set(value, copy);
  for (const [key, each] of Object.entries(value)) set(copy, key, withoutViews(each, onView, copies));
  return copy;
}

/** A proxy cannot be cloned, but `process.env` can. Makes a function that clones its first argument take both. */
export function keepViewsCloneable(owner: object, name: string, observer: Pick<Observer, "noteVariable">): void {
  const retrying = (clone: AnyFunction): AnyFunction =>
    function (this: unknown, ...args: unknown[]) {
      try {
        return clone.apply(this, args);
      } catch (error) {
        let hasView = false;
        const value = peek(error, "name") === "TypeError" ? args[0] : withoutViews(args[0], () => (hasView = true));
        if (!hasView) throw error;
        observer.noteVariable(ALL_VALUES);
        return clone.call(this, value, ...args.slice(1));
      }
    };
  wrapMethod(owner, name, retrying);
}
