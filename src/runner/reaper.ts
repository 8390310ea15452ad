// A worker that spins cannot notice that its parent was killed. A tiny shell process can, and kills it.
// Windows needs none: there, children die with their parent.
import { type ChildProcess, spawn } from "node:child_process";
import type { Socket } from "node:net";
import { noop } from "../system/values.ts";

const SCRIPT = 'while read -r line; do pids=$line; done; [ -z "$pids" ] || kill -9 $pids';

const pids = new Set<number>();
let reaper: ChildProcess | undefined;

const tell = (): void => void reaper?.stdin?.write(`${[...pids].join(" ")}\n`);

export function reapIfOrphaned(pid: number): void {
  if (process.platform === "win32" || pids.has(pid)) return;
  pids.add(pid);
  if (!reaper) {
    reaper = spawn("/bin/sh", ["-c", SCRIPT], { stdio: ["pipe", "ignore", "ignore"], detached: true }).on(
      "error",
      noop,
    );
    reaper.unref();
    (reaper.stdin as Socket | null)?.on("error", noop).unref();
  }
  tell();
}

export function forgetProcess(pid: number): void {
  if (pids.delete(pid)) tell();
}
