// Observes a process that holds a project's configuration, global set-up or compilers.
import type * as ChildProcesses from "node:child_process";
import { boot } from "../system/bundles.ts";
import { peek } from "../system/values.ts";
import { observeFiles } from "./observe-files.ts";
import { observePeers, observePrograms } from "./observe-outsiders.ts";
import { keepViewsCloneable } from "./observe-variables.ts";
import type { Observer } from "./recorder.ts";

/** These look at the machine or at git's own data, or else they say which files they read. */
const TRANSPARENT_PROGRAM = /(?:^|[\s\\/"])(?:git|esbuild|ldd|getconf|uname|net use|dart|sass)(?:\.exe)?(?:[\s"]|$)/;
/** As in counting the cores. */
const LOOKS_AT_MACHINE = /^(?:cat \/proc\/cpuinfo\b|sysctl\b|wmic cpu\b|nproc\b|lscpu\b)/i;

export interface ToolObserver extends Observer {
  noteGit?(): void;
  noteServer?(): void;
}

/** Must come before the tools load, as libraries take their own references to these functions. */
export function observeTools(observer: ToolObserver): void {
  const fs = boot.requireOwn<object>("fs");
  for (const api of [fs, peek(fs, "promises") as object]) observeFiles(api, observer);
  observePrograms(boot.requireOwn<typeof ChildProcesses>("child_process"), (command) => {
    if (LOOKS_AT_MACHINE.test(command)) return;
    if (!TRANSPARENT_PROGRAM.test(command)) observer.noteBlindSpot("program");
    else if (/\bgit\b/.test(command)) observer.noteGit?.();
  });
  observePeers(observer, () => observer.noteServer?.());
  keepViewsCloneable(globalThis, "structuredClone", observer);
  keepViewsCloneable(MessagePort.prototype, "postMessage", observer);
}
