// What rewritten code calls after it has recorded a term, where the rewriter saw a reason.
import { inspect, types } from "node:util";
import type { Recorded, TermHook } from "../explain/assertion-site.ts";
import { notingThrows } from "../explain/matcher-failure.ts";
import { sketch } from "../explain/sketch.ts";
import { type AnyFunction, isThenable, peek } from "../system/values.ts";

const isPromised = (value: unknown): boolean =>
  typeof value === "object" && value !== null && !types.isProxy(value) && isThenable(value);

export const termHooks = {
  keep(values: Recorded, slot: number): void {
    const value = values[slot];
    if (typeof value === "object" && value !== null) (values.before ??= [])[slot] = sketch(value);
  },
  doubtPromise(values: Recorded, slot: number): void {
    if (isPromised(values[slot])) values.doubt ??= { slot, kind: "promise" };
  },
  /** A lookup may hand back a promise that was stored, but an async method makes a new one. */
  doubtLookup(values: Recorded, slot: number, receiver?: number, method?: string): void {
    if (isPromised(values[slot]) && types.isAsyncFunction(peek(values[receiver!], method!)))
      values.doubt ??= { slot, kind: "promise" };
  },
  /** A promise in a variable may be asserted to exist. One that has already answered false was meant to be awaited. */
  doubtAnswer(values: Recorded, slot: number): void {
    const value = values[slot];
    if (types.isPromise(value) && /^Promise \{\s+false\b/.test(inspect(value, { depth: 0 })))
      values.doubt ??= { slot, kind: "promise" };
  },
  doubtFunction(values: Recorded, slot: number): void {
    values.doubt ??= { slot, kind: "function" };
  },
  noteThrows(values: Recorded, slot: number): void {
    const subject = values[slot];
    if (typeof subject === "function") values[slot] = notingThrows(subject, (values.thrown = []));
  },
  /** Replaces the callback of `every` or its kin by one that notes the last element, which is the one that decided. */
  watch(values: Recorded, slot: number, receiver?: number): void {
    const [callback, list] = [values[slot] as AnyFunction, values[receiver!]];
    if (typeof callback !== "function" || !(Array.isArray(list) || ArrayBuffer.isView(list))) return;
    const last = ((values.lastElements ??= [])[slot] = { element: undefined as unknown, index: -1 });
    values[slot] = function (this: unknown, element: unknown, index: number, whole: unknown): unknown {
      last.element = element;
      last.index = index;
      const result: unknown = callback.call(this, element, index, whole);
      if (typeof result === "object" && types.isPromise(result) && result !== element)
        values.doubt ??= { slot: receiver!, kind: "callback" };
      return result;
    };
  },
} satisfies Record<TermHook, unknown>;
