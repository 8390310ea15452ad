// Puts back the listeners of long-lived emitters, such as `process` and the global HTTP agent.
import type { AnyFunction } from "../../system/values.ts";

export class ListenerGuard {
  readonly #clean = new Map<NodeJS.EventEmitter, Map<string | symbol, unknown[]>>();

  watch(emitter: NodeJS.EventEmitter): void {
    if (this.#clean.has(emitter)) return;
    this.#clean.set(emitter, new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)])));
  }

  added(emitter: NodeJS.EventEmitter, event: string | symbol): AnyFunction[] {
    const clean = this.#clean.get(emitter)!.get(event);
    return emitter.rawListeners(event).filter((listener) => !clean?.includes(listener)) as AnyFunction[];
  }

  restore(): void {
    for (const [emitter, clean] of this.#clean) {
      for (const event of new Set([...emitter.eventNames(), ...clean.keys()])) {
        for (const listener of this.added(emitter, event)) emitter.removeListener(event, listener);
        const present: unknown[] = emitter.rawListeners(event);
        for (const listener of clean.get(event) ?? [])
          if (!present.includes(listener)) emitter.on(event, listener as AnyFunction);
      }
    }
  }
}
