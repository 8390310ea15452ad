// Observes a process that holds a project's configuration, global set-up or compilers.
import type * as ChildProcesses from "node:child_process";
import { boot } from "../system/bundles.ts";
import { peek } from "../system/values.ts";
import { observeFiles } from "./observe-files.ts";
import { observePeers, observePrograms } from "./observe-outsiders.ts";
import { keepViewsCloneable, observedVariables } from "./observe-variables.ts";
import { isTransientVariable } from "./present.ts";
import type { Observer } from "./recorder.ts";

/** These look at the machine or at git's own data, or else they say which files they read. */
const TRANSPARENT_PROGRAM = /(?:^|[\s\\/"])(?:git|esbuild|ldd|getconf|uname|net use|dart|sass)(?:\.exe)?(?:[\s"]|$)/;

/** Must come before the tools load, as libraries take their own references to these functions. */
export function observeTools(observer: Observer): void {
  const fs = boot.requireOwn<object>("fs");
  for (const api of [fs, peek(fs, "promises") as object]) observeFiles(api, observer);
  observePrograms(boot.requireOwn<typeof ChildProcesses>("child_process"), (command) => {
    if (!TRANSPARENT_PROGRAM.test(command)) observer.noteBlindSpot("program");
  });
  observePeers(() => observer.noteBlindSpot("peer"));
  keepViewsCloneable(globalThis, "structuredClone", observer);
  keepViewsCloneable(MessagePort.prototype, "postMessage", observer);
}

/** Tools look at the terminal and the like to choose how they print. */
export const variablesForTools = (env: NodeJS.ProcessEnv, observer: Observer): NodeJS.ProcessEnv =>
  observedVariables(env, {
    noteVariable: (name) => void ((name === undefined || !isTransientVariable(name)) && observer.noteVariable(name)),
  });
