// Runs another program to its end, and ends it with all that it started if the run is cancelled.
import { type SpawnOptions, spawn, spawnSync } from "node:child_process";
import { stripColor } from "../../explain/text.ts";
import { messageOf } from "../../system/values.ts";

const KEPT_CHARACTERS = 6000;
/** For closing a browser or a server, and then for what still holds its pipes. */
const GRACE_MS = 3000;
const IS_WINDOWS = process.platform === "win32";

export interface Ending {
  status: number | null;
  isSuccess: boolean;
  /** Such as "ended with status 1". */
  how: string;
  /** The end of its output. */
  tail: string;
}

export function runChild(program: string, args: string[], options: SpawnOptions, signal: AbortSignal): Promise<Ending> {
  const child = spawn(program, args, { ...options, detached: !IS_WINDOWS, stdio: ["ignore", "pipe", "pipe"] });
  const signalAll = (name: NodeJS.Signals): void => {
    try {
      if (!IS_WINDOWS) process.kill(-child.pid!, name);
      else if (child.exitCode === null) spawnSync("taskkill", ["/pid", String(child.pid), "/t", "/f"]);
    } catch {
      // It has ended.
    }
  };
  const killAll = (): void => signalAll("SIGKILL");
  const timers: NodeJS.Timeout[] = [];
  const interrupt = (): void => {
    signalAll("SIGINT");
    timers.push(setTimeout(killAll, GRACE_MS));
  };
  let tail = "";
  const keep = (text: string): void => void (tail = (tail + text).slice(-KEPT_CHARACTERS));
  const streams = [child.stdout, child.stderr].filter((stream) => stream !== null && stream !== undefined);
  for (const stream of streams) stream.setEncoding("utf8").on("data", keep);
  child.on("error", (error) => keep(messageOf(error)));
  child.on("exit", () => timers.push(setTimeout(() => streams.forEach((each) => each.destroy()), GRACE_MS)));
  if (signal.aborted) interrupt();
  signal.addEventListener("abort", interrupt);
  process.on("exit", killAll);
  return new Promise((resolve) =>
    child.on("close", (status, ender) => {
      timers.forEach(clearTimeout);
      signal.removeEventListener("abort", interrupt);
      process.off("exit", killAll);
      if (signal.aborted) killAll();
      const how = ender ? `was killed by ${ender}` : status! < 0 ? "did not start" : `ended with status ${status}`;
      resolve({ status, isSuccess: status === 0, how, tail: stripColor(tail).trimEnd() });
    }),
  );
}
