// Notes which files a test reads and writes through `fs`, so that watch mode can follow them.
import path from "node:path";
import { cacheFolder } from "../system/cache.ts";
import { isOwnFile, toFilePath } from "../system/call-site.ts";
import { isDependency } from "../system/files.ts";
import { readStandIn, standIns } from "../system/stand-ins.ts";
import { peek, wrapMethod } from "../system/values.ts";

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

function pathOf(target: unknown): string | undefined {
  try {
    return typeof target === "string" || target instanceof URL ? path.resolve(toFilePath(String(target))) : undefined;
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

/** While a failure is diagnosed, the data that tests read comes in the same versions as their modules. */
function serveStandIns(api: object): void {
  const isStoodIn = (target: unknown): target is string | URL =>
    standIns.size > 0 && standIns.has(pathOf(target) ?? "");
  const read = (target: string | URL, options: unknown): string | Buffer => {
    const bytes = Buffer.from(readStandIn(pathOf(target)!)!);
    const encoding = typeof options === "string" ? options : peek(options, "encoding");
    return encoding ? bytes.toString(encoding as BufferEncoding) : bytes;
  };
  wrapMethod(
    api,
    "readFileSync",
    (original) =>
      (...args: unknown[]) =>
        isStoodIn(args[0]) ? read(args[0], args[1]) : original(...args),
  );
  wrapMethod(api, "readFile", (original) => (...args: unknown[]) => {
    const [target, options, callback = options] = args;
    if (!isStoodIn(target)) return original(...args);
    const reading = Promise.resolve().then(() => read(target, options));
    if (typeof callback !== "function") return reading;
    return void reading.then(
      (data) => process.nextTick(callback, null, data),
      (error) => process.nextTick(callback, error),
    );
  });
}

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
  serveStandIns(api);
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
