import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { cacheFolder } from "./cache.ts";
import { UsageError } from "./usage-error.ts";

/** A new file that only this user can read, open for reading and writing. */
export function createScratchFile(extension: string): { file: string; descriptor: number } {
  const name = `inquest-${process.pid}-${Math.random().toString(36).slice(2)}.${extension}`;
  for (const folder of [os.tmpdir(), cacheFolder(), "/dev/shm"]) {
    try {
      const file = path.join(folder ?? os.tmpdir(), name);
      return { file, descriptor: fs.openSync(file, "wx+", 0o600) };
    } catch {
      continue;
    }
  }
  throw new UsageError(
    `Inquest needs a folder for temporary files, but cannot write to ${os.tmpdir()}. Set TMPDIR to a writable folder.`,
  );
}
