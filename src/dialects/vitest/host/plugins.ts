// Watches the project's plugins: which hook is running, for how long, and which files it reads.

import fs from "node:fs";

import path from "node:path";

import { relativeTo, statOf } from "../../../system/files.ts";
import { andThen, getOrCreate, isObject, isThenable, noop, wrapMethod } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { POLL_MS, STATUS_BYTES, STATUS_DESCRIPTOR, overdueMessage } from "../../shared/host/protocol.ts";
import { pathOf } from "../../../inputs/observe-files.ts";
import { Recorder } from "../../../inputs/recorder.ts";
import { ToolInputs, type Work } from "../../shared/host/tool-inputs.ts";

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

interface RunningHook {
  status: string;
  /** Counted by ticks, so that time in which the process was suspended does not count. */
  age: number;
  reject?(error: Error): void;
}

export const inputs = new ToolInputs();
const readByPlugin = new WeakMap<object, Recorder>();

const running = new Set<RunningHook>();
const wrapped = new WeakSet<object>();
const culprits = new WeakMap<object, string>();
let hooksRun = 0;

/** Says which plugin threw an error, and in what. */
export const culpritOf = (error: unknown): string | undefined => (isObject(error) ? culprits.get(error) : undefined);

function publishStatus(): void {
  const status = Buffer.alloc(STATUS_BYTES, " ");
  status.write([...running].at(-1)?.status ?? "");
  fs.writeSync(STATUS_DESCRIPTOR, status, 0, STATUS_BYTES, 0);
}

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

function supervised(activity: string, call: () => unknown): unknown {
  const hook: RunningHook = { status: `${++hooksRun} ${activity}`, age: 0 };
  const end = (): void => (running.delete(hook), publishStatus());
  const blame = (thrown: unknown): never => {
    const error = isObject(thrown) ? thrown : new Error(String(thrown));
    if (!culprits.has(error)) culprits.set(error, activity);
    throw error;
  };
  running.add(hook);
  publishStatus();
  let result: unknown;
  try {
    result = call();
  } catch (error) {
    end();
    blame(error);
  }
  if (!isThenable(result)) return (end(), result);
  return new Promise((resolve, reject) => {
    hook.reject = reject;
    Promise.resolve(result).catch(blame).then(resolve, reject);
  }).finally(end);
}

function watchHook(plugin: Foreign, name: string): void {
  const [owner, key] = typeof plugin[name] === "function" ? [plugin, name] : [plugin[name], "handler"];
  if (typeof owner?.[key] !== "function" || wrapped.has(owner[key])) return;
  const isReplaced = name === "transform" && REPLACED.test(plugin.name);
  wrapMethod(
    owner,
    key,
    (original) =>
      function (this: Foreign | undefined, ...args: unknown[]) {
        if (isReplaced && moduleWork()) return null;
        const id = args[MODULE_HOOKS[name] ?? -1];
        const subject =
          typeof id === "string"
            ? ` on ${path.isAbsolute(id) ? relativeTo(process.cwd(), id) : id.replace("\0", "")}`
            : "";
        const activity = `The ${name} hook of the plugin "${plugin.name}"${subject}`;
        if (name !== "resolveId" && this?.addWatchFile && !wrapped.has(this)) {
          wrapped.add(this);
          wrapMethod(this, "addWatchFile", (add) => (file: string) => (noteDeclared(file), add.call(this, file)));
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

export function superviseHooks(timeout: number): void {
  const tick = (): void => {
    // A hook that waits for another is only as late as that one.
    const overdue = [...running].filter((hook) => (hook.age += POLL_MS) > timeout).at(-1);
    const error = overdue && new Error(overdueMessage(overdue.status.replace(/^\d+ /, ""), timeout));
    if (error) (overdue.reject ?? noop)(Object.assign(error, { isOverdue: true }));
  };
  if (timeout > 0) setInterval(tick, POLL_MS).unref();
}
