// Tells an observer of each use of `fs`, before it takes effect.
import fs from "node:fs";
import path from "node:path";
import { boot } from "../system/bundles.ts";
import { cacheFolder } from "../system/cache.ts";
import { isOwnFile, toFilePath } from "../system/call-site.ts";
import { statOf } from "../system/files.ts";
import { type AnyFunction, andThen, peek } from "../system/values.ts";
import { wrapMethod } from "../system/internals.ts";
import type { PathKind } from "./record.ts";
import type { Observer, WriteKind } from "./recorder.ts";

type FileObserver = Pick<Observer, "noteRead" | "noteWrite">;

const READERS: Record<string, PathKind> = {
  createReadStream: "content",
  openAsBlob: "content",
  exists: "presence",
  stat: "size",
  readlink: "link",
  realpath: "link",
};
const AMENDERS = "appendFile truncate utimes lutimes chmod lchmod chown lchown".split(" ");

export function pathOf(target: unknown): string | undefined {
  try {
    // Under Jest, a URL or a buffer may be of another realm.
    const isPath = typeof target === "string" || ArrayBuffer.isView(target) || peek(target, "protocol") === "file:";
    return isPath ? path.resolve(toFilePath(String(target))) : undefined;
  } catch {
    // Node has a better message for a bad path.
    return undefined;
  }
}

function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

const isTruncating = (flags: unknown): boolean =>
  typeof flags === "number" ? (flags & fs.constants.O_TRUNC) !== 0 : String(flags).includes("w");
const isWriting = (flags: unknown): boolean =>
  typeof flags === "string" ? /[wa+]/.test(flags) : typeof flags === "number" && (flags & 3) !== 0;

/** The handler of each function, by the name that its three forms share. */
function handlersFor(observer: FileObserver): Record<string, (...args: unknown[]) => void> {
  const at = (target: unknown, note: (file: string) => void): void => {
    const file = pathOf(target);
    if (file && !isOwnFile(file) && path.dirname(file) !== cacheFolder()) note(file);
  };
  const read = (kind: PathKind, target: unknown): void => at(target, (file) => observer.noteRead(kind, file));
  const write = (kind: WriteKind, target: unknown): void => at(target, (file) => observer.noteWrite(kind, file));
  const readTree = (folder: string, withContents: boolean): void => {
    read("listing", folder);
    for (const entry of entriesOf(folder)) {
      if (entry.isDirectory()) readTree(path.join(folder, entry.name), withContents);
      else if (withContents) read("content", path.join(folder, entry.name));
    }
  };
  const list = (folder: unknown, options: unknown): void =>
    peek(options, "recursive") ? at(folder, (each) => readTree(each, false)) : read("listing", folder);
  const readWhole = (target: unknown): void =>
    at(target, (file) => (statOf(file)?.isDirectory() ? readTree(file, true) : read("content", file)));
  /** A folder that is there already keeps the rest of its files. */
  const fill = (target: unknown): void =>
    at(target, (file) => write(statOf(file)?.isDirectory() ? "amends" : "replaces", file));
  const open = (file: unknown, flags: unknown): void => {
    if (isTruncating(flags)) return write("replaces", file);
    if (flags !== "a") read("content", file);
    if (isWriting(flags)) write("amends", file);
  };
  const remove = (file: unknown): void => write("replaces", file);
  return {
    ...Object.fromEntries(Object.entries(READERS).map(([name, kind]) => [name, (file) => read(kind, file)])),
    ...Object.fromEntries(AMENDERS.map((name) => [name, (file) => write("amends", file)])),
    // Node's loader reads ES modules by their URL, and keeps them.
    readFile: (file) => read(file instanceof URL && /\.m?js$/.test(file.pathname) ? "module" : "content", file),
    access: (file, mode) => read(typeof mode === "number" && mode & fs.constants.X_OK ? "size" : "presence", file),
    lstat: (file) => (read("size", file), read("link", file)),
    readdir: list,
    opendir: list,
    glob: (patterns, options) => {
      const cwd = pathOf(peek(options, "cwd") ?? ".") ?? "";
      for (const pattern of [patterns].flat())
        readTree(path.resolve(cwd, String(pattern).replace(/[^/]*(?:[*?[{(].*)?$/s, "")), false);
    },
    open,
    writeFile: (file, _, options) => open(file, peek(options, "flag") ?? "w"),
    createWriteStream: (file, options) => open(file, peek(options, "flags") ?? "w"),
    mkdir: (folder) =>
      at(folder, (wanted) => {
        let first = wanted;
        while (!statOf(path.dirname(first)) && path.dirname(first) !== first) first = path.dirname(first);
        if (!statOf(first)) write("replaces", first);
      }),
    rm: remove,
    rmdir: remove,
    unlink: remove,
    copyFile: (from, to) => (read("content", from), write("replaces", to)),
    link: (from, to) => (read("content", from), write("replaces", to)),
    symlink: (_, to) => write("amends", to),
    cp: (from, to) => (readWhole(from), fill(to)),
    rename: (from, to) => (readWhole(from), remove(from), fill(to)),
  };
}

/** Works on `fs` and on `fs/promises` alike. */
export function observeFiles(api: object, observer: FileObserver): void {
  const observed =
    (handle: AnyFunction) =>
    (original: AnyFunction): AnyFunction =>
      function (this: unknown, ...args: unknown[]) {
        if (!boot.isLoadingOwnCode) handle(...args);
        return original.apply(this, args);
      };
  const formsOf = (name: string): string[] => [name, `${name}Sync`].filter((form) => peek(api, form));
  for (const [name, handle] of Object.entries(handlersFor(observer))) {
    for (const form of formsOf(name)) {
      wrapMethod(api, form, observed(handle));
      const wrapped = peek(api, form) as object;
      if (peek(wrapped, "native")) wrapMethod(wrapped, "native", observed(handle));
    }
  }
  // The name of a temporary folder is only known afterwards.
  const noteMade = <T>(folder: T): T => (folder && observer.noteWrite("made", pathOf(folder)!), folder);
  for (const form of formsOf("mkdtemp")) {
    wrapMethod(api, form, (original) => (...args: unknown[]) => {
      const callback = args.at(-1);
      if (typeof callback !== "function") return andThen(original(...args), noteMade);
      return original(...args.slice(0, -1), (error: unknown, folder: unknown) => callback(error, noteMade(folder)));
    });
  }
}
