// The snapshot files that `jest -u` removes: those under the roots whose test file is gone.
import path from "node:path";
import type { Foreign } from "../../../project/definition.ts";
import { findFiles } from "../../../project/globs.ts";
import { hasKnownHeader } from "../../../project/snapshot-formats.ts";
import { isFile, readTextIfPresent, toPosix } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import { patternMatcher } from "../selection.ts";

const usualTestOf = (file: string): string => path.join(path.dirname(file), "..", path.basename(file, ".snap"));

/** `askResolver` is for a project that has a `snapshotResolver`. */
export async function orphanSnapshotsOf(
  config: Foreign,
  askResolver?: (file: string) => Promise<unknown>,
): Promise<string[]> {
  const resolver = config.snapshotResolver ? askResolver : undefined;
  const glob = resolver ? "**/*.snap" : "**/__snapshots__/*.snap";
  const isIgnored = patternMatcher([config.testPathIgnorePatterns, config.modulePathIgnorePatterns].flatMap(toArray));
  const orphans: string[] = [];
  for (const file of toArray<string>(config.roots).flatMap((root) => findFiles([glob], root, { takesAnyFile: true }))) {
    const test = path.resolve(resolver ? String(await resolver(file)) : usualTestOf(file));
    if (!isFile(test) && !isIgnored(toPosix(test)) && hasKnownHeader(readTextIfPresent(file) ?? "")) orphans.push(file);
  }
  return orphans;
}
