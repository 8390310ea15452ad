// Lets a test start a TypeScript file as a child process or a thread.
import type { ForkOptions } from "node:child_process";
import type { WorkerOptions } from "node:worker_threads";
import { inheritanceFlags } from "../loader/inherited.ts";
import type { LoaderOptions } from "../loader/options.ts";
import { wrapMethod } from "../system/internals.ts";
import type { AnyFunction } from "../system/values.ts";

const NEEDS_COMPILER = /\.(?:[cm]?tsx?|jsx)(?:[?#].*)?$/;
const NAMES_LOADER = /^(?:-r$|--(?:require|import|(?:experimental-)?loader)\b)/;
/** A thread refuses the flags that concern the whole process. */
const FOR_THREADS = /^--(?:experimental-|no-warnings|conditions=|enable-source-maps)/;

const adapted = new WeakSet<object>();

/** `exports` are those of the built-in module `name`. A child that is given a loader of its own is left to it. */
export function passLoaderOn(name: string, exports: unknown, options: LoaderOptions): void {
  if ((name !== "child_process" && name !== "worker_threads") || adapted.has(exports as object)) return;
  adapted.add(exports as object);
  const flagsFor = (script: unknown, flags: string[]): string[] | undefined =>
    (options.isInherited || NEEDS_COMPILER.test(String(script))) && !flags.some((flag) => NAMES_LOADER.test(flag))
      ? [...flags, ...inheritanceFlags(options)]
      : undefined;

  const withFlags =
    (fork: AnyFunction) =>
    (script: unknown, ...rest: unknown[]) => {
      const [args, given] = (rest[0] && !Array.isArray(rest[0]) ? [undefined, rest[0]] : rest) as [
        unknown,
        ForkOptions?,
      ];
      const execArgv = flagsFor(script, given?.execArgv ?? process.execArgv);
      return execArgv ? fork(script, args ?? [], { ...given, execArgv }) : fork(script, ...rest);
    };
  if (name === "child_process") return wrapMethod(exports as object, "fork", withFlags);
  const threads = exports as { Worker: new (script: unknown, given?: WorkerOptions) => object };
  threads.Worker = new Proxy(threads.Worker, {
    construct(Worker, [script, given]: [unknown, WorkerOptions?], subclass): object {
      const inherited = process.execArgv.filter((flag) => FOR_THREADS.test(flag) && !NAMES_LOADER.test(flag));
      const execArgv = given?.eval ? undefined : flagsFor(script, given?.execArgv ?? inherited);
      return Reflect.construct(Worker, [script, execArgv ? { ...given, execArgv } : given], subclass);
    },
  });
}
