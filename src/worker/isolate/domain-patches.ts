// Loading node:domain patches emitters and `process`, and Node only loads it once. The guard takes the patches off after
// each file, and they are put on again for the next one that asks for the module.
import { EventEmitter } from "node:events";
import type { AnyFunction } from "../../system/values.ts";

const PLACES: [owner: object, key: string][] = [
  [EventEmitter, "init"],
  [EventEmitter, "usingDomains"],
  [EventEmitter.prototype, "emit"],
  [process, "domain"],
  [process, "setUncaughtExceptionCaptureCallback"],
];
const EVENTS = ["newListener", "removeListener"];
const emitter: EventEmitter = process;

const valuesNow = (): unknown[] => PLACES.map(([owner, key]) => Reflect.get(owner, key));

export class DomainPatches {
  readonly #clean = valuesNow();
  #listenersBefore: unknown[] = [];
  #patches: { descriptors: (PropertyDescriptor | undefined)[]; listeners: AnyFunction[][] } | undefined;
  #areOn = false;

  /** Returns false if the file has patched the same places, so that the two cannot be told apart. */
  beforeLoading(): boolean {
    if (this.#areOn) return true;
    this.#listenersBefore = EVENTS.flatMap((event) => emitter.rawListeners(event));
    return valuesNow().every((value, index) => value === this.#clean[index]);
  }

  afterLoading(): void {
    if (this.#areOn) return;
    this.#areOn = true;
    if (!this.#patches) {
      const isNew = (listener: unknown): boolean => !this.#listenersBefore.includes(listener);
      this.#patches = {
        descriptors: PLACES.map(([owner, key]) => Object.getOwnPropertyDescriptor(owner, key)),
        listeners: EVENTS.map((event) => emitter.rawListeners(event).filter(isNew) as AnyFunction[]),
      };
      return;
    }
    const { descriptors, listeners } = this.#patches;
    for (const [index, [owner, key]] of PLACES.entries())
      if (descriptors[index]) Object.defineProperty(owner, key, descriptors[index]);
    for (const [index, event] of EVENTS.entries())
      for (const listener of listeners[index]!) emitter.on(event, listener);
  }

  /** The guard has put everything back. */
  reset(): void {
    this.#areOn = false;
  }
}
