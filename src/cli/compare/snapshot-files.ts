import fs from "node:fs";
import { defaultSnapshotPath } from "../../project/snapshot-formats.ts";
import { isFile } from "../../system/files.ts";

/** Even when they may write no snapshot, Jest and Vitest print a file anew if it has an obsolete one. */
export async function keepingSnapshotFiles<T>(testFiles: string[], run: () => Promise<T>): Promise<T> {
  const before = testFiles
    .map(defaultSnapshotPath)
    .filter(isFile)
    .map((file) => ({ file, bytes: fs.readFileSync(file) }));
  try {
    return await run();
  } finally {
    for (const { file, bytes } of before)
      if (!isFile(file) || !bytes.equals(fs.readFileSync(file))) fs.writeFileSync(file, bytes);
  }
}
