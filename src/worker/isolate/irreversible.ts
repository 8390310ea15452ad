// The parts of Node whose effects cannot be read back, and so cannot be undone.
import { basename } from "node:path";
import { boot } from "../../system/bundles.ts";
import { wrapMethodIfPresent } from "../../system/internals.ts";
import { type AnyFunction, isObject, peek } from "../../system/values.ts";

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
    "initgroups",
    "finalization.register",
    "finalization.registerBeforeExit",
  ],
  console: ["count", "time", "group", "groupCollapsed"],
  async_hooks: ["createHook"],
  crypto: ["setFips", "setEngine"],
  diagnostics_channel: ["subscribe", "Channel.prototype.subscribe", "Channel.prototype.bindStore"],
  dns: ["setServers", "setDefaultResultOrder", "promises.setServers", "promises.setDefaultResultOrder"],
  "dns/promises": ["setServers", "setDefaultResultOrder"],
  domain: ["create", "createDomain", "Domain.prototype.enter", "Domain.prototype.add"],
  http: ["setMaxIdleHTTPParsers", "setGlobalProxyFromEnv"],
  module: ["register", "registerHooks", "syncBuiltinESMExports", "setSourceMapsSupport"],
  net: ["setDefaultAutoSelectFamily", "setDefaultAutoSelectFamilyAttemptTimeout"],
  os: ["setPriority"],
  perf_hooks: ["Performance.prototype.setResourceTimingBufferSize"],
  stream: ["setDefaultHighWaterMark"],
  tls: ["setDefaultCACertificates"],
  trace_events: ["createTracing"],
  v8: ["setFlagsFromString", "setHeapSnapshotNearHeapLimit"],
  worker_threads: ["setEnvironmentData"],
};
export const IRREVERSIBLE_TO_LOAD = new Set(["inspector", "inspector/promises", "repl", "cluster"]);

/** Makes a lasting change to an object that may be watched. */
export type Amend = (target: unknown, change: () => void) => void;

/** Calls `taint` whenever a test uses such a function of the built-in module `name`. */
export function onIrreversibleCall(
  name: string,
  exports: unknown,
  amend: Amend,
  taint: (reason: string) => void,
): void {
  for (const path of IRREVERSIBLE[name] ?? []) {
    const steps = path.split(".");
    const owner = steps.slice(0, -1).reduce(peek, exports);
    if (!isObject(owner)) continue;
    const wrap = (original: AnyFunction): AnyFunction =>
      function (this: unknown, ...args: unknown[]) {
        if (!boot.isLoadingOwnCode)
          taint(path === "dlopen" ? `the native add-on ${basename(String(args[1]))}` : `a call of ${name}.${path}`);
        return original.apply(this, args);
      };
    amend(owner, () => wrapMethodIfPresent(owner, steps.at(-1)!, wrap));
  }
}
