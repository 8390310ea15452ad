// Tells a heap that files have filled for good from one that is only waiting to be collected.
import type * as V8 from "node:v8";
import vm from "node:vm";
import { boot } from "../../system/bundles.ts";
import { now } from "../../system/clock.ts";
import { lazy } from "../../system/values.ts";

/** Above this, a fresh worker is cheaper than a full one. */
export const MAX_HEAP_MB = 256;
const CHECK_MS = 200;

const { memoryUsage } = process;
const { runInNewContext } = vm;
const isFull = (): boolean => memoryUsage().heapUsed > MAX_HEAP_MB * 2 ** 20;

/** The flag is only on for a moment, so no context that a test sees has the function. */
const collector = lazy((): (() => void) =>
  boot.asOwnCode(() => {
    const given: unknown = runInNewContext("globalThis.gc");
    if (given) return given;
    const { setFlagsFromString } = boot.requireOwn<typeof V8>("node:v8");
    setFlagsFromString("--expose-gc");
    const gc = runInNewContext("gc");
    setFlagsFromString("--no-expose-gc");
    return gc;
  }),
);

export class HeapWatch {
  #checkedAt = now();

  /** `letGo` drops what a full heap can do without. Asking is slow beside a quick file, so it is done by the clock. */
  hasGrown(letGo: () => void): boolean {
    if (now() - this.#checkedAt < CHECK_MS) return false;
    this.#checkedAt = now();
    return isFull() && (letGo(), collector()(), isFull());
  }
}
