// Tells a heap that files have filled for good from one that is only waiting to be collected.
import type * as V8 from "node:v8";
import vm from "node:vm";
import { boot } from "../../system/bundles.ts";
import { now } from "../../system/clock.ts";
import { lazy } from "../../system/values.ts";

/** Above this, a fresh worker is cheaper than a full one. */
export const MAX_HEAP_MB = 256;
/** Collecting takes long, so there has to be room to gain. */
const COLLECT_AT_MB = 384;
const CHECK_MS = 200;

const { memoryUsage } = process;
const { runInNewContext } = vm;
const isAbove = (megabytes: number): boolean => memoryUsage().heapUsed > megabytes * 2 ** 20;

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

  /** `lettingGo` drops what a full heap can do without, and collects. Asking is slow beside a quick file, so it is done by the clock. */
  hasGrown(lettingGo: (collect: () => void) => void): boolean {
    if (now() - this.#checkedAt < CHECK_MS) return false;
    this.#checkedAt = now();
    return isAbove(COLLECT_AT_MB) && (lettingGo(collector()), isAbove(MAX_HEAP_MB));
  }
}
