// The parts of Node whose effects cannot be read back, and so cannot be undone.
import { boot } from "../system/bundles.ts";
import { isObject, peek, wrapMethod } from "../system/values.ts";

/** Functions, by module. Calling one costs the worker its next file. */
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
export const IRREVERSIBLE_TO_LOAD = new Set(["domain", "inspector", "inspector/promises", "repl", "cluster"]);

/** Calls `taint` whenever a test uses such a function of the built-in module `name`. */
export function onIrreversibleCall(name: string, exports: unknown, taint: () => void): void {
  for (const path of IRREVERSIBLE[name] ?? []) {
    const steps = path.split(".");
    const owner = steps.slice(0, -1).reduce(peek, exports);
    if (!isObject(owner)) continue;
    wrapMethod(
      owner,
      steps.at(-1)!,
      (original) =>
        function (this: unknown, ...args: unknown[]) {
          if (!boot.isLoadingOwnCode) taint();
          return original.apply(this, args);
        },
    );
  }
}
