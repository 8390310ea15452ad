// Packages such as graceful-fs, signal-exit and reflect-metadata note that they have loaded by putting a permanent
// property on a shared object. It is kept removable, since the next file would otherwise need a new process.
import { boot } from "../../system/bundles.ts";
import { callerFile } from "../../system/call-site.ts";
import { isDependency } from "../../system/files.ts";
import { wrapMethod } from "../../system/internals.ts";
import { isObject } from "../../system/values.ts";

const { defineProperty, getOwnPropertyDescriptor } = Reflect;

const isMark = (key: unknown): key is PropertyKey =>
  typeof key === "symbol" || (typeof key === "string" && key.startsWith("__"));

/** Returns a function that forgets the marks of a file. `isShared` tells the objects that outlast one. */
export function keepMarksRemovable(isShared: (target: object) => boolean): () => void {
  const marks: [target: object, key: PropertyKey][] = [];

  function descriptorFor(target: object, key: PropertyKey, descriptor: PropertyDescriptor): PropertyDescriptor {
    if (getOwnPropertyDescriptor(target, key)) {
      // A second definition is judged as it would have been.
      if (marks.some((mark) => mark[0] === target && mark[1] === key))
        defineProperty(target, key, { configurable: false });
      return descriptor;
    }
    if (descriptor.configurable || boot.isLoadingOwnCode || !isDependency(callerFile() ?? "")) return descriptor;
    marks.push([target, key]);
    return Object.create(descriptor, { configurable: { value: true } });
  }

  wrapMethod(
    Object,
    "defineProperty",
    (define) => (target: object, key: unknown, descriptor: PropertyDescriptor) =>
      define(
        target,
        key,
        isMark(key) && isShared(target) && isObject(descriptor) ? descriptorFor(target, key, descriptor) : descriptor,
      ),
  );
  return () => void (marks.length = 0);
}
