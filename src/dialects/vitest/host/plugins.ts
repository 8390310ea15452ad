// Watches the project's plugins: which hook is running, for how long, and which files it reads.
import { AsyncLocalStorage } from "node:async_hooks";
import type fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import path from "node:path";
import { boot } from "../../../system/bundles.ts";
import { toFilePath } from "../../../system/call-site.ts";
import { isDependency, relativeTo } from "../../../system/files.ts";
import { wrapMethodIfPresent } from "../../../system/internals.ts";
import type { AnyFunction } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { supervised } from "../../shared/host/steps.ts";

/** Inquest's loader does the work of these itself, after the others. */
const REPLACED =
  /^(?:vite:(?:import|css)-analysis|vitest:(?:mocks|automock|meta-env-replacer|ssr-replacer|coverage-transform|ssr-module-runner-fixer))$/;
/** For each hook, the position of the argument that names a module. */
const MODULE_HOOKS: Record<string, number> = { resolveId: 0, load: 0, transform: 1 };
const START_HOOKS = ["config", "configResolved", "configureServer", "buildStart"];

export interface Work {
  reads: Set<string>;
  /** Set while a module is compiled for the workers, and not for Vitest's own use, as in a global set-up. */
  isForWorkers?: boolean;
}

export const currentWork = new AsyncLocalStorage<Work>();
/** What plugins read while they start, on which every module may depend. */
export const startUp: Work = { reads: new Set() };

const wrapped = new WeakSet<object>();

function noteRead(target: unknown): void {
  const reads = currentWork.getStore()?.reads;
  if (!reads || (typeof target !== "string" && !(target instanceof URL)) || /^\0|^(?!file:)\w\w+:/.test(String(target)))
    return;
  const file = path.resolve(toFilePath(String(target)));
  if (!isDependency(file + path.sep)) reads.add(file);
}

function watchHook(plugin: Foreign, name: string): void {
  const [owner, key] = typeof plugin[name] === "function" ? [plugin, name] : [plugin[name], "handler"];
  if (typeof owner?.[key] !== "function" || wrapped.has(owner[key])) return;
  const isReplaced = name === "transform" && REPLACED.test(plugin.name);
  wrapMethodIfPresent(
    owner,
    key,
    (original) =>
      function (this: Foreign | undefined, ...args: unknown[]) {
        if (isReplaced && currentWork.getStore()?.isForWorkers) return null;
        const id = args[MODULE_HOOKS[name] ?? -1];
        const subject =
          typeof id === "string"
            ? ` on ${path.isAbsolute(id) ? relativeTo(process.cwd(), id) : id.replace("\0", "")}`
            : "";
        const activity = `The ${name} hook of the plugin "${plugin.name}"${subject}`;
        if (name !== "resolveId" && this?.addWatchFile && !wrapped.has(this)) {
          wrapped.add(this);
          wrapMethodIfPresent(this, "addWatchFile", (add) => (file: string) => (noteRead(file), add.call(this, file)));
        }
        const call = (): unknown => supervised(activity, () => original.apply(this, args));
        return subject === "" ? currentWork.run(startUp, call) : call();
      },
  );
  wrapped.add(owner[key]);
}

export function watchPlugins(plugins: Foreign[]): void {
  for (const plugin of plugins) {
    // Vitest's own start-up is the sum of all the others.
    const hooks = [...Object.keys(MODULE_HOOKS), ...(/^vitest\b/.test(plugin.name) ? [] : START_HOOKS)];
    for (const name of hooks) watchHook(plugin, name);
  }
}

/** Must run before Vite loads, as libraries take their own references to these functions. */
export function observeReads(): void {
  const real = boot.requireOwn<typeof fs>("fs");
  const observe = (original: AnyFunction) =>
    function (this: unknown, ...args: unknown[]) {
      noteRead(args[0]);
      return original.apply(this, args);
    };
  for (const api of [real, real.promises])
    for (const name of ["readFile", "readFileSync", "readdir", "readdirSync", "createReadStream"])
      wrapMethodIfPresent(api, name, observe);
  syncBuiltinESMExports();
}
