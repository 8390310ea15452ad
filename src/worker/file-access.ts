// Notes which files a test reads and writes through `fs`, so that watch mode can follow them.
import path from "node:path";
import { cacheFolder } from "../system/cache.ts";
import { isOwnFile, toFilePath } from "../system/call-site.ts";
import { isDependency } from "../system/files.ts";
import { wrapMethod } from "../system/values.ts";

const READERS = [
  "readFile",
  "createReadStream",
  "readdir",
  "opendir",
  "stat",
  "lstat",
  "access",
  "exists",
  "openAsBlob",
  "glob",
];
const WRITERS = [
  "writeFile",
  "appendFile",
  "createWriteStream",
  "mkdir",
  "rm",
  "rmdir",
  "unlink",
  "truncate",
  "utimes",
];
const COPIERS = ["copyFile", "cp", "rename", "symlink", "link"];
const MAX_FILES = 10_000;

export const fileAccess = { reads: new Set<string>(), writes: new Set<string>(), isOpaque: false };

function noteFile(files: Set<string>, target: unknown): void {
  if ((typeof target !== "string" && !(target instanceof URL)) || files.size >= MAX_FILES) return;
  try {
    const file = path.resolve(toFilePath(String(target)));
    if (!isDependency(file) && !isOwnFile(file) && path.dirname(file) !== cacheFolder()) files.add(file);
  } catch {
    // Node has a better message for a bad path.
  }
}

const isWriteFlag = (flags: unknown): boolean =>
  typeof flags === "string" ? /[wa+]/.test(flags) : typeof flags === "number" && (flags & 3) !== 0;

/** Works on `fs` and on `fs/promises` alike. */
export function observeFileAccess(api: object, onWrite: () => void): void {
  const noteWrite = (file: unknown): void => (onWrite(), noteFile(fileAccess.writes, file));
  const observe = (names: string[], onCall: (first: unknown, second: unknown) => void): void => {
    for (const name of names.flatMap((each) => [each, `${each}Sync`])) {
      wrapMethod(
        api,
        name,
        (original) =>
          function (this: unknown, ...args: unknown[]) {
            onCall(args[0], args[1]);
            return original.apply(this, args);
          },
      );
    }
  };
  observe(READERS, (file) => noteFile(fileAccess.reads, file));
  observe(WRITERS, noteWrite);
  observe(["open"], (file, flags) => (isWriteFlag(flags) ? noteWrite(file) : noteFile(fileAccess.reads, file)));
  observe(COPIERS, (from, to) => (noteFile(fileAccess.reads, from), noteWrite(to)));
}

/** What another process reads cannot be seen, so starting one is all that can be noted. */
export function observeProcesses(childProcess: object, onWrite: () => void): void {
  for (const name of ["spawnSync", "execSync", "execFileSync"]) {
    wrapMethod(
      childProcess,
      name,
      (original) =>
        (...args: unknown[]) => ((fileAccess.isOpaque = true), onWrite(), original(...args)),
    );
  }
}
