// The private folder that holds a copy.
import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { isInside } from "../../system/files.ts";
import { defer, noop } from "../../system/values.ts";
import { NoCopy } from "./pace.ts";

const PREFIX = "inquest-copy-";
export const COPY_NAME = /^inquest-copy-[A-Za-z\d]{6}$/;
/** The removal of a big copy goes on after the command has ended. */
const REMOVAL_WAIT_MS = 1000;

export interface ScratchFolder {
  path: string;
  remove(): Promise<void>;
}

/** From a folder inside the repository, `..` and the search for packages would lead to the real files. */
function createOutside(top: string): string {
  for (const parent of [os.tmpdir(), ...(process.platform === "win32" ? [] : ["/tmp", "/var/tmp"])]) {
    try {
      const prefix = path.join(fs.realpathSync.native(parent), PREFIX);
      if (!isInside(top, prefix)) return fs.mkdtempSync(prefix);
    } catch {
      continue;
    }
  }
  throw new NoCopy("there is no folder for a copy of the repository. Set TMPDIR to a writable one outside it.");
}

export function createScratchFolder(top: string): ScratchFolder {
  const [folder, removed] = [createOutside(top), defer()];
  const remover = spawn(process.execPath, [path.join(__dirname, "copy-remover.cjs"), folder], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    windowsHide: true,
  });
  remover.on("exit", () => removed.resolve()).on("error", () => removed.resolve());
  remover.stdin.on("error", noop);
  remover.unref();
  return {
    path: folder,
    async remove() {
      remover.stdin.end();
      const timer = setTimeout(removed.resolve, REMOVAL_WAIT_MS);
      await removed.promise;
      clearTimeout(timer);
      // The remover could not start, or was killed.
      if (remover.pid === undefined || remover.signalCode !== null || remover.exitCode)
        await fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(noop);
    },
  };
}
