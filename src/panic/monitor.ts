import { defer } from "../system/values.ts";
import { payloadOf } from "./hooks.ts";
import { type Watchable, endingOf } from "./task.ts";

export interface WatchedPanic<M> {
  payload: unknown;
  /** What was given to `watch`. */
  message: M;
}

/** Yields the panics of the promises and tasks that it watches, and ends when all of them have. */
export class PanicMonitor<M = undefined> implements AsyncIterable<WatchedPanic<M>> {
  readonly #panics: WatchedPanic<M>[] = [];
  #running = 0;
  #changed = defer();

  watch(handle: Watchable, message?: M): this {
    this.#running++;
    void endingOf(handle).then((ending) => {
      this.#running--;
      if (ending.how === "panicked") this.#panics.push({ payload: payloadOf(ending.thrown), message: message as M });
      this.#changed.resolve();
      this.#changed = defer();
    });
    return this;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<WatchedPanic<M>, undefined> {
    while (this.#panics.length > 0 || this.#running > 0) {
      const next = this.#panics.shift();
      if (next) yield next;
      else await this.#changed.promise;
    }
  }
}

/** Await it for the first panic among what it watches, or for `undefined` once all has ended without one. */
export class PanicDetector<M = unknown> implements PromiseLike<WatchedPanic<M> | undefined> {
  readonly #monitor = new PanicMonitor<M>();
  #first: Promise<WatchedPanic<M> | undefined> | undefined;

  watch(handle: Watchable, message?: M): this {
    this.#monitor.watch(handle, message);
    return this;
  }

  async #next(): Promise<WatchedPanic<M> | undefined> {
    const { value } = await this.#monitor[Symbol.asyncIterator]().next();
    // More may be watched later, so only a panic is final.
    if (!value) this.#first = undefined;
    return value;
  }

  then<A = WatchedPanic<M> | undefined, B = never>(
    onFulfilled?: ((first: WatchedPanic<M> | undefined) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    return (this.#first ??= this.#next()).then(onFulfilled, onRejected);
  }
}
