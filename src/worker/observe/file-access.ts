// Notes which files a test reads and writes through `fs`, so that watch mode can follow them.
import path from "node:path";
import { cacheFolder } from "../../system/cache.ts";
import { isOwnFile, toFilePath } from "../../system/call-site.ts";
import { isDependency } from "../../system/files.ts";
import { standIns } from "../../system/stand-ins.ts";
import { wrapMethod } from "../../system/values.ts";
import { noteUnserved, refuseOverwriting, serveStandIns } from "../experiments/old-files.ts";

const READERS = ["createReadStream", "readdir", "opendir", "stat", "lstat", "access", "exists", "openAsBlob", "glob"];
const WRITERS = ["writeFile", "appendFile", "createWriteStream", "rm", "rmdir", "unlink", "truncate", "utimes"];
const COPIERS = ["copyFile", "cp", "symlink", "link"];
const MAX_FILES = 10_000;

export const fileAccess = { reads: new Set<string>(), writes: new Set<string>(), isOpaque: false };

function pathOf(target: unknown): string | undefined {
  try {
    const isPath = typeof target === "string" || target instanceof URL || Buffer.isBuffer(target);
    return isPath ? path.resolve(toFilePath(String(target))) : undefined;
  } catch {
    // Node has a better message for a bad path.
    return undefined;
  }
}

function noteFile(files: Set<string>, target: unknown): void {
  const file = files.size < MAX_FILES ? pathOf(target) : undefined;
  if (file && !isDependency(file) && !isOwnFile(file) && path.dirname(file) !== cacheFolder()) files.add(file);
}

const isWriteFlag = (flags: unknown): boolean =>
  typeof flags === "string" ? /[wa+]/.test(flags) : typeof flags === "number" && (flags & 3) !== 0;

/** Works on `fs` and on `fs/promises` alike. */
export function observeFileAccess(api: object, onWrite: () => void): void {
  const noteWrite = (file: unknown): void => (onWrite(), noteFile(fileAccess.writes, file));
  const noteRead = (file: unknown): void => {
    if (standIns.size > 0) noteUnserved(pathOf(file));
    noteFile(fileAccess.reads, file);
  };
  const checkChange = (file: unknown): void => {
    if (standIns.size > 0) refuseOverwriting(pathOf(file));
  };
  const noteChange = (file: unknown): void => (checkChange(file), noteWrite(file));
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
  serveStandIns(api, pathOf);
  observe(["readFile"], (file) => noteFile(fileAccess.reads, file));
  observe(READERS, noteRead);
  observe(["mkdir"], noteWrite);
  observe(WRITERS, noteChange);
  observe(["open"], (file, flags) => (isWriteFlag(flags) ? noteChange(file) : noteRead(file)));
  observe(COPIERS, (from, to) => (noteRead(from), noteChange(to)));
  observe(["rename"], (from, to) => (checkChange(from), noteRead(from), noteChange(to)));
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
