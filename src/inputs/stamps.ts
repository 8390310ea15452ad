// Lets a later command trust a file's times, and not read it again.
import { wallClock } from "../system/clock.ts";
import { stampFrom, statOf } from "../system/files.ts";
import { type Input, UNKNOWN } from "./record.ts";

/** Some file systems only keep times to this. */
const TICK_MS = 2000;
const SETTLED_BEFORE = wallClock() - process.uptime() * 1000 - TICK_MS;

/** For a fingerprint that was taken or confirmed while this process has lived. Returns whether it got a stamp. */
export function stampIfSettled(input: Input): boolean {
  const isContent = input.kind === "module" || input.kind === "content" || input.kind === "setting";
  const stat = isContent && input.fingerprint !== UNKNOWN ? statOf(input.name) : undefined;
  if (!stat?.isFile() || stat.ctimeMs >= SETTLED_BEFORE) return false;
  input.stamp = stampFrom(stat);
  return true;
}
