import fs from "node:fs";
import path from "node:path";
import { lstatOf } from "../../system/files.ts";

/** Follows no link, and is not held up by a folder that a test has closed. */
export function removeTree(file: string): void {
  const stat = lstatOf(file);
  if (!stat) return;
  if (!stat.isDirectory()) return fs.unlinkSync(file);
  if ((stat.mode & 0o700) !== 0o700) fs.chmodSync(file, 0o700);
  for (const name of fs.readdirSync(file)) removeTree(path.join(file, name));
  fs.rmdirSync(file);
}
