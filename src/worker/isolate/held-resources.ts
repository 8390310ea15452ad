// What a file can hold without keeping the process alive: open files, folders, databases, observers and locks.
// Nothing is looked at unless the file has had the module or the global that leads to it.
import fs from "node:fs";
import { boot } from "../../system/bundles.ts";
import { wrapMethod } from "../../system/internals.ts";
import { type AnyFunction, type MaybePromise, andThen, peek } from "../../system/values.ts";
import type { Amend } from "./irreversible.ts";

interface Locks {
  query(): Promise<{ held: unknown[]; pending: unknown[] }>;
}

function succeeds(work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

export class HeldResources {
  /** With its FileHandle, if it has one. Holding that also keeps its collection from failing a later file. */
  readonly #descriptors = new Map<number, { fd: number } | undefined>();
  /** These know when they are closed, so closing them cannot harm code that still has one. */
  readonly #closers = new Map<object, () => void>();
  #mayHoldLocks = false;

  constructor(private readonly amend: Amend) {}

  /** `note` hears of each result, be it returned, promised or handed to a callback. */
  #onResult(owner: object, names: string[], note: (result: any) => void): void {
    const noted = <T>(result: T): T => (result !== undefined && note(result), result);
    const wrap = (original: AnyFunction): AnyFunction =>
      function (this: unknown, ...args: unknown[]) {
        const callback = args.at(-1);
        if (typeof callback === "function")
          args[args.length - 1] = (...outcome: unknown[]) => (noted(outcome[1]), callback(...outcome));
        return andThen(original.apply(this, args), noted);
      };
    for (const name of names) this.amend(owner, () => wrapMethod(owner, name, wrap));
  }

  #onCall(owner: object, names: string[], note: (receiver: any, first: any) => void): void {
    const wrap = (original: AnyFunction): AnyFunction =>
      function (this: unknown, ...args: unknown[]) {
        note(this, args[0]);
        return original.apply(this, args);
      };
    for (const name of names) this.amend(owner, () => wrapMethod(owner, name, wrap));
  }

  /** On a copy, since Node keeps its own hooks, and so Inquest's scopes, in the original. Each returns what stops its hook. */
  #watchPromiseHooks(v8: object): void {
    const hooks = { ...(peek(v8, "promiseHooks") as object) };
    for (const name of Object.keys(hooks))
      wrapMethod(hooks, name, (add) => (hook: unknown) => {
        const stop = add(hook) as () => void;
        this.#closers.set(stop, stop);
        return stop;
      });
    this.amend(v8, () => void Reflect.set(v8, "promiseHooks", hooks));
  }

  watchBuiltin(name: string, exports: unknown): void {
    const api = exports as object;
    if (name === "fs" || name === "fs/promises")
      this.#onResult(api, name === "fs" ? ["opendir", "opendirSync"] : ["opendir"], (dir: fs.Dir) =>
        this.#closers.set(dir, () => dir.closeSync()),
      );
    if (name === "fs/promises") this.#onResult(api, ["open"], (handle) => this.#descriptors.set(handle.fd, handle));
    if (name === "fs") {
      this.#onResult(api, ["open", "openSync"], (fd: number) => this.#descriptors.set(fd, undefined));
      this.#onCall(api, ["close", "closeSync"], (_, fd: number) => this.#descriptors.delete(fd));
    }
    if (name === "perf_hooks")
      this.#onCall(peek(peek(api, "PerformanceObserver"), "prototype") as object, ["observe"], (observer) =>
        this.#closers.set(observer, () => observer.disconnect()),
      );
    if (name === "v8") this.#watchPromiseHooks(api);
    if (name === "sqlite")
      this.#onCall(peek(peek(api, "DatabaseSync"), "prototype") as object, ["exec", "prepare"], (database) =>
        this.#closers.set(database, () => database.close()),
      );
  }

  noteGlobal(key: PropertyKey): void {
    if (key === "navigator") this.#mayHoldLocks = true;
    if (key === "sessionStorage")
      this.#closers.set(globalThis, () => (peek(globalThis, key) as Map<never, never>).clear());
  }

  /** Accepts what is open now as the worker's own. */
  adopt(): void {
    this.#descriptors.clear();
  }

  async #findLock(): Promise<string | undefined> {
    const locks = peek(boot.requireOwn("node:worker_threads"), "locks") as Locks | undefined;
    const { held = [], pending = [] } = (await locks?.query()) ?? {};
    return held.length + pending.length > 0 ? "a lock that is still held" : undefined;
  }

  /** A descriptor is not closed: its number would be given out again, and code that kept it would write to another file. */
  release(): MaybePromise<string | undefined> {
    for (const close of this.#closers.values()) succeeds(close);
    this.#closers.clear();
    for (const [fd, handle] of this.#descriptors)
      if (handle ? handle.fd >= 0 : succeeds(() => fs.fstatSync(fd))) return "a file descriptor left open";
    this.#descriptors.clear();
    if (!this.#mayHoldLocks) return undefined;
    this.#mayHoldLocks = false;
    return this.#findLock();
  }
}
