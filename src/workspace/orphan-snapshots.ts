// Snapshot files whose test file is gone. The test may only have moved, so they stay unless its runner removes them.
import fs from "node:fs";
import path from "node:path";
import type { Project } from "../project/projects.ts";
import { defaultSnapshotPath, hasKnownHeader } from "../project/snapshot-formats.ts";
import { isFile, isScript, readTextIfPresent } from "../system/files.ts";

function namesIn(folder: string): string[] {
  try {
    return fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  } catch {
    return [];
  }
}

/** Returns the files that it removed. */
export async function removeOrphanSnapshots(projects: Project[]): Promise<string[]> {
  const orphans = new Set<string>();
  for (const { definition, settings } of projects)
    if (settings.updateSnapshots === "all")
      for (const file of (await definition.findOrphanSnapshots?.()) ?? []) orphans.add(file);
  for (const file of orphans) fs.rmSync(file, { force: true });
  return [...orphans];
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
