// After each file the worker checks itself. What changed is put back; if it cannot be, the worker is replaced.
import { EventEmitter } from "node:events";
import { Module } from "../../loader/commonjs.ts";
import { boot } from "../../system/bundles.ts";
import { wrapMethod } from "../../system/internals.ts";
import { type AnyFunction, type MaybePromise, noop, peek } from "../../system/values.ts";
import { DomainPatches } from "./domain-patches.ts";
import { expectDispatcher } from "./fetch-dispatcher.ts";
import { deferGlobals } from "./global-objects.ts";
import { hiddenIntrinsics, watchClassesOfFetch, watchHiddenClassesOf } from "./hidden-classes.ts";
import { HeldResources } from "./held-resources.ts";
import { IRREVERSIBLE_TO_LOAD, onIrreversibleCall } from "./irreversible.ts";
import { type LastingChange, ObjectGuard } from "./object-guard.ts";
import { keepMarksRemovable } from "./package-marks.ts";
import { StreamGuard } from "./stream-guard.ts";
import { unobserved } from "../../inputs/observe-variables.ts";

export class ProcessGuard {
  readonly #objects = new ObjectGuard();
  readonly #held = new HeldResources((target, change) => this.amend(target, change));
  readonly #streams = new StreamGuard();
  readonly #knownBuiltins = new Map<string, unknown>(Object.entries({ globalThis, process, console }));
  readonly #env: [string, string | undefined][];
  readonly #cwd = process.cwd();
  readonly #forgetMarks = keepMarksRemovable((target) => this.#objects.isWatching(target));
  #umask: number | undefined;
  #usedPerformance = false;
  #hasReadPaths = false;
  #taintedBy: string | undefined;
  readonly #domain: DomainPatches;
  readonly #taint = (reason: string): void => void (this.#taintedBy ??= reason);

  /** Takes the state after `installGlobals` as the clean one. */
  constructor(installGlobals: () => void) {
    for (const [name, owner] of Object.entries({ process, console })) this.#watchIrreversible(name, owner);
    wrapMethod(
      process,
      "binding",
      (binding) => (name: string) => this.#handOutBinding(name, binding.call(process, name)),
    );
    wrapMethod(Module, "_initPaths", (initPaths) => () => ((this.#hasReadPaths = true), initPaths()));
    watchClassesOfFetch();
    wrapMethod(process, "umask", (umask) => (mask?: number) => {
      const before = umask.call(process, mask);
      this.#umask ??= before;
      return before;
    });

    let acceptDispatcher = noop;
    deferGlobals(this.#objects, (key) => {
      this.#usedPerformance ||= key === "performance";
      this.#held.noteGlobal(key);
      acceptDispatcher();
    });
    acceptDispatcher = expectDispatcher(this.#objects);
    installGlobals();
    this.#domain = new DomainPatches();
    this.#env = Object.entries(unobserved(process.env));
    this.#objects.watch(process);
    this.#objects.watchSetting(process, "exitCode");
    // Some of these hang on accessors, which watching does not follow.
    for (const root of [Buffer, Module, process.stdout, process.stderr, globalThis, ...hiddenIntrinsics()])
      this.#objects.watch(root);
    // Libraries hang things on these functions.
    for (const name of ["setTimeout", "fetch"]) this.#objects.watch(peek(globalThis, name));
  }

  #watchIrreversible(name: string, exports: unknown): void {
    onIrreversibleCall(name, exports, (target, change) => this.amend(target, change), this.#taint);
  }

  #handOutBinding(name: string, binding: Record<string, unknown>): unknown {
    if (name !== "fs") return binding;
    // What mock-fs patches from here on is out of sight.
    this.#taint('a call of process.binding("fs"), as by mock-fs');
    boot.rememberBinding(binding);
    this.#objects.watch(binding);
    return binding;
  }

  /** Called before Node is asked for a built-in module. */
  beforeBuiltin(name: string): void {
    if (name !== "domain") return;
    this.#objects.watch(EventEmitter);
    if (!this.#domain.beforeLoading()) this.#taint("an import of node:domain");
  }

  /** Called before a built-in module reaches a test. */
  watchBuiltin(name: string, exports: unknown): void {
    if (name === "domain") this.#domain.afterLoading();
    if (name === "perf_hooks") this.#usedPerformance = true;
    if (name === "worker_threads") this.#held.noteGlobal("navigator");
    if (IRREVERSIBLE_TO_LOAD.has(name)) this.#taint(`an import of node:${name}`);
    if (this.#knownBuiltins.has(name)) return;
    this.#knownBuiltins.set(name, exports);
    if (name === "fs") this.watchBuiltin("fs/promises", peek(exports, "promises"));
    this.#watchIrreversible(name, exports);
    this.#held.watchBuiltin(name, exports);
    watchHiddenClassesOf(name, exports, this.#objects);
    this.#objects.watch(exports, true);
    if (name === "events") this.#objects.watchSetting(exports as object, "defaultMaxListeners");
    if (name === "util") this.#objects.watch(peek(peek(exports, "inspect"), "defaultOptions"));
  }

  watch(object: unknown): void {
    this.#objects.watch(object);
  }

  /** Makes a change that is to outlast the file. */
  amend(target: unknown, change: () => void): void {
    this.#objects.amend(target, change);
  }

  adopt(): void {
    this.#objects.adopt();
    this.#held.adopt();
    this.#taintedBy = undefined;
  }

  /** The listeners for an event of `process` that the file has added. */
  addedListeners(event: string): AnyFunction[] {
    return this.#objects.listeners.added(process, event);
  }

  #restoreModulePaths(): void {
    if (this.#hasReadPaths) {
      Module._initPaths();
      this.#objects.accept(Module, "globalPaths");
    }
    this.#hasReadPaths = false;
    for (const key of Object.keys(Module._pathCache)) delete Module._pathCache[key];
  }

  #restoreEnv(): void {
    const env = unobserved(process.env);
    for (const [name, value] of this.#env) if (env[name] !== value) env[name] = value;
    const names = Object.keys(env);
    if (names.length > this.#env.length)
      for (const name of names) if (!this.#env.some(([known]) => known === name)) delete env[name];
  }

  #describe({ target, key }: LastingChange): string {
    const [builtin] = [...this.#knownBuiltins].find(([, exports]) => exports === target) ?? [];
    const owner = Object.getOwnPropertyDescriptor(target, "constructor")?.value?.name;
    const name =
      builtin ??
      (owner ? `${owner}.prototype` : (peek(target, "name") ?? peek(target, Symbol.toStringTag) ?? "built-in"));
    if (key === undefined) return `${name} being frozen or sealed`;
    return `a permanent ${name}${typeof key === "symbol" ? `[${String(key)}]` : `.${key}`}`;
  }

  /** Lets go of what the file holds, and names what it cannot. Called last, since a stream closes its file late. */
  release(): MaybePromise<string | undefined> {
    return this.#held.release();
  }

  /** Says why the worker is not fit for another file, if it is not. */
  restore(): string | undefined {
    try {
      const lasting = this.#objects.restore();
      const spoiledStream = this.#streams.restore();
      this.#forgetMarks();
      this.#domain.reset();
      this.#restoreEnv();
      this.#restoreModulePaths();
      if (process.cwd() !== this.#cwd) process.chdir(this.#cwd);
      if (this.#umask !== undefined) process.umask(this.#umask);
      if (this.#usedPerformance)
        for (const clear of ["clearMarks", "clearMeasures", "clearResourceTimings"] as const) performance[clear]();
      this.#umask = undefined;
      this.#usedPerformance = false;
      if (lasting) return this.#describe(lasting);
      return this.#taintedBy ?? spoiledStream;
    } catch {
      return "a change that could not be undone";
    }
  }
}
