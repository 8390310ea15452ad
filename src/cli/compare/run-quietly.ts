// Runs one of the two runners, with a line of progress in place of its output.
import { spawn } from "node:child_process";
import { now } from "../../system/clock.ts";
import { messageOf } from "../../system/values.ts";

const KEPT_CHARACTERS = 3000;
const TICK_MS = 1000;
/** In a log, a line is added this rarely. */
const TICKS_PER_LINE = 30;

export interface QuietRun {
  exitCode: number | null;
  durationMs: number;
  /** The end of its output. */
  tail: string;
}

export function runQuietly(
  label: string,
  args: string[],
  options: { cwd: string; env: NodeJS.ProcessEnv; signal: AbortSignal },
): Promise<QuietRun> {
  const { stderr } = process;
  const started = now();
  let [tail, ticks] = ["", 0];
  const show = (): void => {
    const text = `Running ${label}${ticks > 0 ? ` (${ticks} s)` : ""}`;
    if (stderr.isTTY) stderr.write(`\r\x1b[2K${text}`);
    else if (ticks % TICKS_PER_LINE === 0) stderr.write(`${text}\n`);
    ticks++;
  };
  show();
  const timer = setInterval(show, TICK_MS);
  const child = spawn(process.execPath, args, { ...options, killSignal: "SIGINT", stdio: ["ignore", "pipe", "pipe"] });
  const keep = (text: string): void => void (tail = (tail + text).slice(-KEPT_CHARACTERS));
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding("utf8").on("data", keep);
  child.on("error", (error) => keep(messageOf(error)));
  return new Promise((resolve) => {
    const finish = (exitCode: number | null): void => {
      clearInterval(timer);
      if (stderr.isTTY) stderr.write("\r\x1b[2K");
      resolve({ exitCode, tail, durationMs: now() - started });
    };
    child.on("close", finish);
    // Something that it started may hold the pipes open.
    child.on("exit", () =>
      setTimeout(() => [child.stdout, child.stderr].forEach((each) => each.destroy()), TICK_MS).unref(),
    );
  });
}
