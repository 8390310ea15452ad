// A process that removes a copy when its standard input closes, which it does however the command ends.
import fs from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { lstatOf } from "../../system/files.ts";
import { noop } from "../../system/values.ts";
import { removeTree } from "./remove-tree.ts";
import { COPY_NAME } from "./scratch-folder.ts";

const TRIES = 20;
const PAUSE_MS = 250;
const ABANDONED_AFTER_MS = 24 * 3_600_000;

/** A process of the copy may take a moment to die. */
async function remove(folder: string): Promise<void> {
  for (let tries = 0; tries < TRIES; tries++) {
    try {
      return removeTree(folder);
    } catch {
      await delay(PAUSE_MS);
    }
  }
}

/** A machine that goes down leaves its copy behind. */
function abandonedBeside(own: string): string[] {
  const [parent, user] = [path.dirname(own), process.getuid?.()];
  const names = fs.readdirSync(parent).filter((name) => COPY_NAME.test(name));
  return names
    .map((name) => path.join(parent, name))
    .filter((folder) => {
      const stat = lstatOf(folder);
      return stat && stat.uid === (user ?? stat.uid) && Date.now() - stat.mtimeMs > ABANDONED_AFTER_MS;
    });
}

async function removeAll(folder: string): Promise<void> {
  if (!COPY_NAME.test(path.basename(folder))) return;
  await remove(folder);
  for (const each of abandonedBeside(folder)) await remove(each);
}

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, noop);
process.stdin.on("error", noop).resume();
process.stdin.on("close", () => void removeAll(process.argv[2]!).finally(() => process.exit()));
