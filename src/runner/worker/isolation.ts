// After each file the worker checks itself. What changed is put back; if it cannot be, the worker is replaced.
import Module from "node:module";
import { boot } from "../../system/bundles.ts";
import { now } from "../../system/clock.ts";
import { type AnyFunction, isObject, peek, wrapMethod } from "../../system/values.ts";
import { ObjectGuard } from "./object-guard.ts";

/** Above this, a fresh worker is cheaper than a full one. */
const MAX_HEAP_BYTES = 256 * 1024 * 1024;
const HEAP_CHECK_MS = 50;

/** Code meets instances of these without naming them. Other classes are only checked once their name has been used. */
const COMMON_CLASSES = new Set([
  "Object",
  "Function",
  "Array",
  "String",
  "Number",
  "Boolean",
  "Symbol",
  "BigInt",
  "Date",
  "RegExp",
  "Promise",
  "Map",
  "Set",
  "WeakMap",
  "WeakSet",
  "Error",
  "TypeError",
  "RangeError",
  "SyntaxError",
  "ReferenceError",
  "JSON",
  "Math",
  "Reflect",
  "Proxy",
  "ArrayBuffer",
  "Uint8Array",
  "URL",
]);

/** Functions that change state which cannot be read back. Calling one costs the worker its next file. */
const IRREVERSIBLE: Record<string, string[]> = {
  process: [
    "dlopen",
    "setuid",
    "setgid",
    "seteuid",
    "setegid",
    "setgroups",
    "setSourceMapsEnabled",
    "setUncaughtExceptionCaptureCallback",
  ],
  console: ["count", "time", "group", "groupCollapsed"],
  async_hooks: ["createHook"],
  crypto: ["setFips", "setEngine"],
  diagnostics_channel: ["subscribe", "Channel.prototype.subscribe", "Channel.prototype.bindStore"],
  dns: ["setServers", "setDefaultResultOrder"],
  "dns/promises": ["setServers", "setDefaultResultOrder"],
  module: ["register", "registerHooks", "syncBuiltinESMExports"],
  net: ["setDefaultAutoSelectFamily", "setDefaultAutoSelectFamilyAttemptTimeout"],
  os: ["setPriority"],
  perf_hooks: ["PerformanceObserver.prototype.observe"],
  stream: ["setDefaultHighWaterMark"],
  tls: ["setDefaultCACertificates"],
  v8: ["setFlagsFromString"],
  worker_threads: ["setEnvironmentData"],
};
const IRREVERSIBLE_TO_LOAD = new Set(["domain", "inspector", "inspector/promises", "repl", "cluster"]);

/** Prototypes that no global leads to. */
function hiddenIntrinsics(): unknown[] {
  const instances = [
    [].values(),
    new Map().values(),
    new Set().values(),
    ""[Symbol.iterator](),
    "".matchAll(/./g),
    async () => {},
    function* () {},
    async function* () {},
  ];
  return instances.map((instance) => Object.getPrototypeOf(instance));
}

export class Isolation {
  readonly #objects = new ObjectGuard();
  readonly #knownBuiltins = new Set<string>();
  readonly #emitters: NodeJS.EventEmitter[] = [process, process.stdout, process.stderr];
  readonly #listeners = this.#emitters.map(
    (emitter) => new Map(emitter.eventNames().map((event) => [event, emitter.rawListeners(event)])),
  );
  readonly #env: [string, string | undefined][];
  readonly #cwd = process.cwd();
  #umask: number | undefined;
  #usedPerformance = false;
  #isTainted = false;
  #heapCheckedAt = now();

  /** Takes the state after `installGlobals` as the clean one. */
  constructor(installGlobals: () => void) {
    for (const [name, owner] of Object.entries({ process, console })) this.#taintOnCall(name, owner);
    wrapMethod(process, "umask", (umask) => (mask?: number) => {
      const before = umask.call(process, mask);
      this.#umask ??= before;
      return before;
    });
    this.#watchLazyGlobals();
    for (const key of Object.getOwnPropertyNames(globalThis))
      if (/^[A-Z]/.test(key) && !COMMON_CLASSES.has(key)) this.#watchFromFirstUse(key);
    installGlobals();
    this.#env = Object.entries(process.env);
    this.#objects.watch(process);
    this.#objects.watchSetting(process, "exitCode");
    // Some of these hang on accessors, which watching does not follow.
    for (const root of [Buffer, Module, process.stdout, process.stderr, globalThis, ...hiddenIntrinsics()])
      this.#objects.watch(root);
    // Libraries hang things on these functions.
    for (const name of ["setTimeout", "fetch"]) this.#objects.watch(peek(globalThis, name));
  }

  #taintOnCall(name: string, exports: unknown): void {
    for (const path of IRREVERSIBLE[name] ?? []) {
      const steps = path.split(".");
      const owner = steps.slice(0, -1).reduce(peek, exports);
      const taint = (): boolean => (this.#isTainted ||= !boot.isLoadingOwnCode);
      if (!isObject(owner)) continue;
      wrapMethod(
        owner,
        steps.at(-1)!,
        (original) =>
          function (this: unknown, ...args: unknown[]) {
            taint();
            return original.apply(this, args);
          },
      );
    }
  }

  /** Node creates many globals on first use. Each is watched from that moment, and costs nothing before. */
  #watchLazyGlobals(): void {
    for (const key of Reflect.ownKeys(globalThis)) {
      const { get, set, enumerable, configurable } = Object.getOwnPropertyDescriptor(globalThis, key)!;
      if (!get || !configurable) continue;
      let made: { value: unknown } | undefined;
      const descriptor: PropertyDescriptor = {
        enumerable,
        configurable,
        set:
          set &&
          ((value) => Object.defineProperty(globalThis, key, { value, writable: true, enumerable, configurable })),
        get: () => {
          if (key === "performance") this.#usedPerformance = true;
          if (made) return made.value;
          made = { value: get.call(globalThis) };
          // Node's getter may have replaced itself.
          Object.defineProperty(globalThis, key, descriptor);
          this.#objects.watch(made.value);
          if (key === "crypto") this.#objects.watch(peek(made.value, "subtle"));
          return made.value;
        },
      };
      Object.defineProperty(globalThis, key, descriptor);
    }
  }

  #watchFromFirstUse(key: string): void {
    const plain = Object.getOwnPropertyDescriptor(globalThis, key)!;
    if (!isObject(plain.value) || !plain.configurable) return;
    const get = (): unknown => {
      this.#objects.amend(globalThis, () => Object.defineProperty(globalThis, key, plain));
      this.#objects.watch(plain.value);
      return plain.value;
    };
    const set = (value: unknown): unknown => Object.defineProperty(globalThis, key, { ...plain, value });
    Object.defineProperty(globalThis, key, { get, set });
  }

  /** Called before a built-in module reaches a test. */
  watchBuiltin(name: string, exports: unknown): void {
    if (name === "perf_hooks") this.#usedPerformance = true;
    if (IRREVERSIBLE_TO_LOAD.has(name)) this.#isTainted = true;
    if (this.#knownBuiltins.has(name) || name === "process" || name === "console") return;
    this.#knownBuiltins.add(name);
    this.#objects.amend(exports, () => this.#taintOnCall(name, exports));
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
    this.#isTainted = false;
  }

  /** The listeners for an event of `process` that the file has added. */
  addedListeners(event: string): AnyFunction[] {
    return this.#emitters[0]!.rawListeners(event).filter(
      (listener) => !this.#listeners[0]!.get(event)?.includes(listener),
    ) as AnyFunction[];
  }

  #restoreListeners(): void {
    for (const [index, emitter] of this.#emitters.entries()) {
      const before = this.#listeners[index]!;
      for (const event of new Set([...emitter.eventNames(), ...before.keys()])) {
        const [wanted, present] = [before.get(event) ?? [], emitter.rawListeners(event)];
        for (const listener of present)
          if (!wanted.includes(listener)) emitter.removeListener(event, listener as AnyFunction);
        for (const listener of wanted) if (!present.includes(listener)) emitter.on(event, listener as AnyFunction);
      }
    }
  }

  #restoreEnv(): void {
    const { env } = process;
    for (const [name, value] of this.#env) if (env[name] !== value) env[name] = value;
    const names = Object.keys(env);
    if (names.length > this.#env.length)
      for (const name of names) if (!this.#env.some(([known]) => known === name)) delete env[name];
  }

  /** Asking is slow beside a quick file, so it is done by the clock. */
  #hasGrown(): boolean {
    if (now() - this.#heapCheckedAt < HEAP_CHECK_MS) return false;
    this.#heapCheckedAt = now();
    return process.memoryUsage().heapUsed > MAX_HEAP_BYTES;
  }

  /** Returns whether the worker is fit for another file. */
  restore(): boolean {
    try {
      // Listeners go first, as an emitter counts them in a property that is watched.
      this.#restoreListeners();
      const isRestored = this.#objects.restore();
      this.#restoreEnv();
      if (process.cwd() !== this.#cwd) process.chdir(this.#cwd);
      if (this.#umask !== undefined) process.umask(this.#umask);
      if (this.#usedPerformance) for (const clear of ["clearMarks", "clearMeasures"] as const) performance[clear]();
      this.#umask = undefined;
      this.#usedPerformance = false;
      return isRestored && !this.#isTainted && !this.#hasGrown();
    } catch {
      return false;
    }
  }
}
