import fs from "node:fs";
import path from "node:path";
import fastGlob from "fast-glob";
import picomatch from "picomatch";
import { foldersUpFrom, isFile, isScript, relativeTo, toPosix } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { realPath } from "../system/real-path.ts";

const PACKAGES = "**/node_modules/**";
const GIT_DATA = "**/.git/**";

export interface FindOptions {
  ignore?: string[];
  /** Otherwise only scripts are found. */
  takesAnyFile?: boolean;
  /** Otherwise linked files are found, but linked folders are not entered. */
  entersLinks?: boolean;
  entersPackages?: boolean;
}

export interface Found {
  /** The real path. */
  file: string;
  /** The path that the glob matched, which may lead through links. */
  foundAs: string;
}

/**
 * On Windows a backslash parts folders. It only escapes a bracket in a glob that also escapes a closing one, since no
 * name begins with that.
 */
export function portableGlob(glob: string): string {
  if (path.sep === "/") return glob;
  return /\\[)\]}]/.test(glob) ? glob.replace(/\\(?![()[\]{}!+@])/g, "/") : toPosix(glob);
}

/** As in Jest: on Windows, a backslash that escapes no special character of a regular expression parts folders. */
export const portablePattern = (source: string): string =>
  path.sep === "/" ? source : source.replace(/\\(?:\\|(?![[\]{}()*+?.^$|/]))/g, "/");

function leadsBack(link: string): boolean {
  const target = realPath(link);
  return [...foldersUpFrom(path.dirname(link))].some((folder) => realPath(folder) === target);
}

/** The library asks this about links alone. One that closes a cycle stays a link, and so is not entered. */
function statOfLink(link: string): fs.Stats {
  const stat = fs.statSync(link);
  return stat.isDirectory() && leadsBack(link) ? fs.lstatSync(link) : stat;
}

export function search(globs: string[], cwd: string, options: FindOptions): Found[] {
  const { ignore = [], takesAnyFile, entersLinks, entersPackages } = options;
  const links = new Set<string>();
  const statSync = (link: string): fs.Stats => (links.add(path.resolve(link)), statOfLink(link));
  const entries = fastGlob.sync(globs.map(portableGlob), {
    cwd,
    ignore: [GIT_DATA, ...(entersPackages ? [] : [PACKAGES]), ...ignore.map(portableGlob)],
    dot: true,
    followSymbolicLinks: entersLinks ?? false,
    fs: { statSync: statSync as typeof fs.statSync },
    onlyFiles: false,
    objectMode: true,
    suppressErrors: true,
  });
  const realFolders = new Map<string, string>();
  const realFolderOf = (folder: string): string => getOrCreate(realFolders, folder, () => realPath(folder));
  return entries.flatMap(({ path: name, dirent }) => {
    if (!takesAnyFile && !isScript(name)) return [];
    const foundAs = path.resolve(cwd, name);
    if (dirent.isSymbolicLink() || links.has(foundAs))
      return isFile(foundAs) ? { file: realPath(foundAs), foundAs } : [];
    if (!dirent.isFile()) return [];
    return { file: path.join(realFolderOf(path.dirname(foundAs)), path.basename(foundAs)), foundAs };
  });
}

export const findFiles = (globs: string[], cwd: string, options: FindOptions = {}): string[] =>
  search(globs, cwd, options).map(({ file }) => file);

/** A pattern is a glob, or the literal path of a file or a folder. */
export function matcherFor(patterns: string[], base: string): (file: string) => boolean {
  if (patterns.length === 0) return () => false;
  const spellingsOf = (pattern: string): string[] =>
    path.isAbsolute(pattern)
      ? [pattern, realPath(pattern)].map((each) => relativeTo(base, each))
      : [portableGlob(pattern)];
  const globs = patterns.flatMap(spellingsOf).map((glob) => glob.replace(/^\.\/|\/$/g, "") || ".");
  const matchesGlob = picomatch(
    globs.flatMap((glob) => [glob, `${glob}/**`]),
    { dot: true },
  );
  return (file) => {
    const name = relativeTo(base, file);
    return matchesGlob(name) || globs.some((glob) => name === glob || name.startsWith(`${glob}/`));
  };
}

/** An absolute glob, whatever characters the folder's name has. */
export const globIn = (folder: string, glob: string): string =>
  path.isAbsolute(glob)
    ? toPosix(glob)
    : path.posix.join(fastGlob.posix.escapePath(toPosix(folder)), portableGlob(glob));

/** The source of a regular expression for the paths, with forward slashes, that an absolute glob matches. */
export const patternOf = (glob: string): string => picomatch.makeRe(glob, { dot: true, windows: false }).source;
