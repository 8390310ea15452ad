// A line of progress in place of a runner's output.
import { now } from "../../system/clock.ts";
import { canRedraw } from "../live-output.ts";

const TICK_MS = 1000;
/** In a log, a line is added this rarely. */
const TICKS_PER_LINE = 30;

export async function withProgress<T>(label: string, work: () => Promise<T>): Promise<T & { durationMs: number }> {
  const { stderr } = process;
  const [started, isLive] = [now(), canRedraw(stderr, process.env)];
  let ticks = 0;
  const show = (): void => {
    const text = `Running ${label}${ticks > 0 ? ` (${ticks} s)` : ""}`;
    if (isLive) stderr.write(`\r\x1b[2K${text}`);
    else if (ticks % TICKS_PER_LINE === 0) stderr.write(`${text}\n`);
    ticks++;
  };
  show();
  const timer = setInterval(show, TICK_MS);
  try {
    return { ...(await work()), durationMs: now() - started };
  } finally {
    clearInterval(timer);
    if (isLive) stderr.write("\r\x1b[2K");
  }
}
