import fs from "node:fs";
import path from "node:path";
import fastGlob from "fast-glob";
import picomatch from "picomatch";
import { isFile, isScript, relativeTo, toPosix } from "../../system/files.ts";

const ALWAYS_IGNORED = ["**/node_modules/**", "**/.git/**"];

export interface FindOptions {
  ignore?: string[];
  /** Otherwise only scripts are found. */
  takesAnyFile?: boolean;
}

/** Folders behind links are not entered, as they may form a cycle; files behind links are found. */
export function findFiles(globs: string[], cwd: string, { ignore = [], takesAnyFile }: FindOptions = {}): string[] {
  const entries = fastGlob.sync(globs, {
    cwd,
    ignore: [...ALWAYS_IGNORED, ...ignore],
    dot: true,
    followSymbolicLinks: false,
    onlyFiles: false,
    objectMode: true,
    suppressErrors: true,
  });
  return entries.flatMap(({ path: name, dirent }) => {
    const file = path.resolve(cwd, name);
    if (!takesAnyFile && !isScript(name)) return [];
    return dirent.isFile() ? file : dirent.isSymbolicLink() && isFile(file) ? fs.realpathSync(file) : [];
  });
}

/** A pattern is a glob, or the literal path of a file or a folder. */
export function matcherFor(patterns: string[], base: string): (file: string) => boolean {
  if (patterns.length === 0) return () => false;
  const globs = patterns.map(
    (pattern) =>
      (path.isAbsolute(pattern) ? relativeTo(base, pattern) : toPosix(pattern)).replace(/^\.\/|\/$/g, "") || ".",
  );
  const matchesGlob = picomatch(
    globs.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  return (file) => {
    const name = relativeTo(base, file);
    return matchesGlob(name) || globs.some((glob) => name === glob || name.startsWith(`${glob}/`));
  };
}
