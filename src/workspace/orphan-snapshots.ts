// Snapshot files whose test file is gone. They are named and never removed, as the test may only have moved.
import fs from "node:fs";
import path from "node:path";
import { defaultSnapshotPath, hasKnownHeader } from "../project/snapshot-formats.ts";
import { isFile, isScript, readTextIfPresent } from "../system/files.ts";

function namesIn(folder: string): string[] {
  try {
    return fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  } catch {
    return [];
  }
}

/** Looks beside the given test files. */
export function orphanSnapshotsNear(tests: string[]): string[] {
  const folders = new Set(tests.map((test) => path.dirname(test)));
  return [...folders].flatMap((folder) =>
    namesIn(path.join(folder, "__snapshots__"))
      .map((name) => path.join(folder, path.basename(name, ".snap")))
      .filter((test) => isScript(test) && !isFile(test))
      .map(defaultSnapshotPath)
      .filter((file) => hasKnownHeader(readTextIfPresent(file) ?? "")),
  );
}
