// Watches the project's plugins: which hook is running, for how long, and which files it reads.
import path from "node:path";
import { relativeTo, statOf } from "../../../system/files.ts";
import { andThen, getOrCreate } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { pathOf } from "../../../inputs/observe-files.ts";
import { Recorder } from "../../../inputs/recorder.ts";
import { ToolInputs, type Work } from "../../shared/host/tool-inputs.ts";
import { wrapMethodIfPresent } from "../../../system/internals.ts";
import { supervised } from "../../shared/host/steps.ts";

/** Inquest's loader does the work of these itself, after the others. */
const REPLACED =
  /^(?:vite:(?:import|css)-analysis|vitest:(?:mocks|automock|meta-env-replacer|ssr-replacer|coverage-transform|ssr-module-runner-fixer))$/;
/** For each hook, the position of the argument that names a module. */
const MODULE_HOOKS: Record<string, number> = { resolveId: 0, load: 0, transform: 1 };
/** It lists the whole project, to find files that are among the inputs of each module anyway. */
const SEARCHES_FOR_TSCONFIG = /tsconfig-paths/;
const START_HOOKS = ["config", "configResolved", "configureServer", "buildStart"];

/** A module that is being compiled for the workers, and not for Vitest's own use, as in a global set-up. */
export interface ModuleWork extends Work {
  own: Recorder;
  /** What the plugins that had a hand in it have read. Each may have remembered that from another module. */
  readByPlugins: Set<Recorder>;
}

export const inputs = new ToolInputs();
const readByPlugin = new WeakMap<object, Recorder>();

const wrapped = new WeakSet<object>();

const moduleWork = (): ModuleWork | undefined => (inputs.work?.own ? (inputs.work as ModuleWork) : undefined);

function noteDeclared(target: string): void {
  const file = path.isAbsolute(target) || !/^\0|^\w\w+:/.test(target) ? pathOf(target) : undefined;
  if (file) (moduleWork()?.own ?? inputs).noteRead(statOf(file)?.isDirectory() ? "listing" : "content", file);
}

function observed(plugin: Foreign, hook: string, call: () => unknown): unknown {
  const work = moduleWork();
  if (hook === "resolveId" || SEARCHES_FOR_TSCONFIG.test(plugin.name))
    return inputs.during({ ...inputs.work, isSearch: true }, call);
  if (!work) return call();
  const remembered = getOrCreate(readByPlugin, plugin, () => new Recorder());
  const noteAnswer = (answer: unknown): unknown => (answer && work.readByPlugins.add(remembered), answer);
  return andThen(inputs.during({ ...work, remembered }, call), noteAnswer);
}

const ENV_REPLACER = "vitest:meta-env-replacer";
const SHARED_ENV = "globalThis.__vitest_worker__?.metaEnv";

/** From version 4, Vitest points the source's `import.meta.env` at its own state. The same length keeps the source map. */
const withSharedEnv = (result: Foreign | null | undefined): Foreign | null =>
  result?.code?.includes(SHARED_ENV)
    ? { ...result, code: result.code.replaceAll(SHARED_ENV, "import.meta.sharedEnv".padEnd(SHARED_ENV.length)) }
    : null;

function watchHook(plugin: Foreign, name: string): void {
  const [owner, key] = typeof plugin[name] === "function" ? [plugin, name] : [plugin[name], "handler"];
  if (typeof owner?.[key] !== "function" || wrapped.has(owner[key])) return;
  const isReplaced = name === "transform" && REPLACED.test(plugin.name);
  wrapMethodIfPresent(
    owner,
    key,
    (original) =>
      function (this: Foreign | undefined, ...args: unknown[]) {
        if (isReplaced && moduleWork())
          return plugin.name === ENV_REPLACER ? withSharedEnv(original.apply(this, args)) : null;
        const id = args[MODULE_HOOKS[name] ?? -1];
        const subject =
          typeof id === "string"
            ? ` on ${path.isAbsolute(id) ? relativeTo(process.cwd(), id) : id.replace("\0", "")}`
            : "";
        const activity = `The ${name} hook of the plugin "${plugin.name}"${subject}`;
        if (name !== "resolveId" && this?.addWatchFile && !wrapped.has(this)) {
          wrapped.add(this);
          wrapMethodIfPresent(
            this,
            "addWatchFile",
            (add) => (file: string) => (noteDeclared(file), add.call(this, file)),
          );
        }
        return observed(plugin, name, () => supervised(activity, () => original.apply(this, args)));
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
