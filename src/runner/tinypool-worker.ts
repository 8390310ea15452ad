// One worker in a tinypool of its own, since the watchdog has to signal and replace exactly the one that has a file.
import type { ChildProcess } from "node:child_process";
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import path from "node:path";
import { Tinypool } from "tinypool";
import { MAX_DELAY_MS } from "../system/clock.ts";
import { wrapMethod } from "../system/internals.ts";
import { noop } from "../system/values.ts";
import { QUESTION_DESCRIPTOR } from "./protocol.ts";

export interface TinypoolWorker {
  pool: Tinypool;
  child: ChildProcess;
}

/** tinypool has no option for a pipe beyond the usual ones. */
function addQuestionPipe(child: ChildProcess): void {
  wrapMethod(child, "spawn", (spawn) => (options: { stdio: unknown[] }) => {
    options.stdio[QUESTION_DESCRIPTOR] = "pipe";
    return spawn.call(child, options);
  });
}

export function startWorker(execArgv: string[], env: NodeJS.ProcessEnv): TinypoolWorker {
  const pool = new Tinypool({
    filename: path.join(__dirname, "worker-entry.cjs"),
    name: "run",
    runtime: "child_process",
    serialization: "advanced",
    // With a minimum it would replace a dead worker by itself, under the same journal.
    minThreads: 0,
    maxThreads: 1,
    idleTimeout: MAX_DELAY_MS,
    execArgv,
    env: env as Record<string, string>,
  });
  // The journal and the process's exit say more than its errors do.
  pool.on("error", noop);

  let child: ChildProcess | undefined;
  const onChild = (message: unknown): void => addQuestionPipe((child = (message as { process: ChildProcess }).process));
  subscribe("child_process", onChild);
  try {
    // A task that is withdrawn at once starts the worker ahead of need.
    pool.run({}).catch(noop);
    pool.cancelPendingTasks();
  } finally {
    unsubscribe("child_process", onChild);
  }
  if (!child) throw new Error(`Node ${process.version} did not announce the worker that tinypool started.`);
  // Raw output belongs to the file that is running, and standard output may be carrying a report.
  for (const name of ["stdout", "stderr"] as const) child[name]?.unpipe(process[name]).resume();
  return { pool, child };
}
