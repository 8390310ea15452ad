// Which files the setting `locks` covers.
import { findFiles, matcherFor } from "../project/globs.ts";
import type { Options } from "../project/options.ts";
import type { ProjectTarget } from "../project/projects.ts";
import { relativeTo } from "../system/files.ts";
import { toArray } from "../system/values.ts";

/** Gives nothing if the configuration has no locks. */
export function lockFinder({ top }: Options): ((target: { file: string }) => string[]) | undefined {
  const locks = Object.entries(top.config.locks ?? {}).map(([name, globs]) => ({
    name,
    covers: matcherFor(toArray(globs), top.base),
  }));
  return locks.length > 0 ? ({ file }) => locks.flatMap(({ name, covers }) => (covers(file) ? name : [])) : undefined;
}

/** Of locks that would leave files to clash. */
export function warningsOfLocks(targets: ProjectTarget[], options: Options): string[] {
  const { top, root } = options;
  const locksOf = lockFinder(options);
  if (!locksOf) return [];
  const files = findFiles(["**"], top.base, { takesAnyFile: true });
  const warnings = Object.entries(top.config.locks!).flatMap(([name, globs]) =>
    toArray(globs)
      .filter((glob) => !files.some(matcherFor([glob], top.base)))
      .map((glob) => `"${glob}" of the lock "${name}" matches no file. Check the path.`),
  );
  const handed = targets.find((target) => target.project.handOver && locksOf(target).length > 0);
  if (handed) warnings.push(`${relativeTo(root, handed.file)} runs under its own runner, which takes no locks.`);
  return warnings;
}
