// Lets one process make a costly entry of the cache while the others do something else.
// A claim only saves work: one that is wrong or left behind costs a bounded wait.
import fs from "node:fs";
import { cacheFolder, entryPath } from "./cache.ts";
import { now } from "./clock.ts";
import { peek } from "./values.ts";

const MAX_WAIT_MS = 4000;
const POLL_MS = 4;

const { kill, pid } = process;
const { wait } = Atomics;
const never = new Int32Array(new SharedArrayBuffer(4));

const claimPath = (key: string): string => `${entryPath(cacheFolder()!, key)}.claim`;

function isClaimed(key: string): boolean {
  try {
    // It is empty for a moment after it has been made.
    const holder = Number(fs.readFileSync(claimPath(key), "utf8"));
    return holder === 0 || (holder !== pid && kill.call(process, holder, 0));
  } catch {
    return false;
  }
}

/** Returns false if another process has the entry in hand. */
function claim(key: string): boolean {
  try {
    fs.writeFileSync(claimPath(key), String(pid), { flag: "wx" });
    return true;
  } catch (error) {
    return peek(error, "code") !== "EEXIST" || !isClaimed(key);
  }
}

function release(key: string): void {
  try {
    fs.unlinkSync(claimPath(key));
  } catch {
    // Another process has given it up for lost.
  }
}

/** Gives nothing, and does not call `make`, while another process is making the same. */
export function makeUnlessClaimed<T extends object>(key: string, make: () => T): T | undefined {
  if (cacheFolder() === null) return make();
  if (!claim(key)) return undefined;
  try {
    return make();
  } finally {
    release(key);
  }
}

export function waitForClaim(key: string, onWait: () => void): void {
  for (const end = now() + MAX_WAIT_MS; isClaimed(key); wait(never, 0, 0, POLL_MS)) {
    if (now() > end) return release(key);
    onWait();
  }
}
