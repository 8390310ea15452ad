// A run that is started in a sub-folder moves up to the project's configuration.
import fs from "node:fs";
import path from "node:path";
import { Detector } from "../dialects/detect.ts";
import { allRules } from "../dialects/rules.ts";
import { foldersUpFrom, readTextIfPresent, relativeTo, statOf } from "../system/files.ts";

import type { Flags } from "../project/flags.ts";
import { detectionRequestFor } from "../workspace/loaded-config.ts";
import { portableGlob } from "../project/globs.ts";

const WRITABLE_BY_ALL = 0o002;
/** A package.json that only sets `type` marks a folder of a project, and no project. */
const FOLDER_MARK = /^\s*\{\s*"type"\s*:\s*"\w+"\s*\}\s*$/;

function isProject(folder: string): boolean {
  const manifest = readTextIfPresent(path.join(folder, "package.json"));
  if (manifest !== undefined && !FOLDER_MARK.test(manifest)) return true;
  const signs = allRules().flatMap(({ configFiles, sharedConfigFiles = [] }) => [...configFiles, ...sharedConfigFiles]);
  try {
    return fs.readdirSync(folder).some((name) => name === ".git" || signs.includes(name));
  } catch {
    return false;
  }
}

/** A configuration is code, and anyone could have left one in a folder such as /tmp. */
const isShared = (folder: string): boolean => {
  const mode = statOf(folder)?.mode ?? 0;
  const isSticky = (mode & 0o1000) !== 0;
  return isSticky && (mode & WRITABLE_BY_ALL) !== 0;
};

function findRoot(start: string, flags: Flags): string {
  for (const folder of foldersUpFrom(start)) {
    if (folder !== start && isShared(folder)) break;
    if (!isProject(folder)) continue;
    if (folder === start) break;
    return new Detector(detectionRequestFor(folder, flags)).hasSettings ? folder : start;
  }
  return start;
}

/** Keeps the meaning that the paths in flags had in `start`. */
export function anchored(flags: Flags, start: string, root: string): Flags {
  const absolute = (file: string): string => path.resolve(start, file);
  const module = (name: string): string => (name.startsWith(".") || statOf(absolute(name)) ? absolute(name) : name);
  const reporter = (given: string): string => {
    const [, name = "", file] = /^([^=]*)(?:=(.*))?$/s.exec(given)!;
    return (/[./\\]/.test(name) ? absolute(name) : name) + (file === undefined ? "" : `=${file && absolute(file)}`);
  };
  const glob = (given: string): string =>
    given.startsWith("**") || path.isAbsolute(given)
      ? given
      : path.posix.join(relativeTo(root, start), portableGlob(given));
  return {
    ...flags,
    startFolder: start,
    replay: flags.replay && absolute(flags.replay),
    shardTimings: flags.shardTimings?.map(absolute),
    setup: flags.setup?.map(module),
    require: flags.require?.map(module),
    reporter: flags.reporter?.map(reporter),
    exclude: flags.exclude?.map(glob),
    inputs: flags.inputs?.map(glob),
  };
}

/** Changes the working directory if the project's settings are further up. Returns the flags as they read from there. */
export function enterProject(flags: Flags): Flags {
  const start = process.cwd();
  const root = flags.config === undefined ? findRoot(start, flags) : start;
  if (root === start) return flags;
  process.chdir(root);
  return anchored(flags, start, root);
}
