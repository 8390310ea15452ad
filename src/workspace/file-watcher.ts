// Turns the file system's events into batches of real changes.
import fs from "node:fs";
import path from "node:path";
import { boot } from "../system/bundles.ts";
import { now } from "../system/clock.ts";
import { isInside, lstatOf, stampOf, statOf } from "../system/files.ts";
import { getOrCreate, messageOf, noop, peek } from "../system/values.ts";
import type * as Library from "./watcher-library.ts";
import { stemOf } from "../inputs/fingerprint.ts";
import { SYNTHETIC } from "../inputs/recorder.ts";
import type { TimedChange } from "./own-writes.ts";

/** Long enough to span an editor's write and rename; a burst keeps extending it, and for longer. */
const QUIET_MS = 12;
const BURST_QUIET_MS = 80;
const BURST_SIZE = 5;
const MAX_DELAY_MS = 1000;
const ANY_NAME = "*";
const NEVER_WATCHED = /(?:^|[\\/])(?:node_modules|\.git)(?:[\\/]|$)|(?:~|\.sw[a-px]|\.tmp|[\\/]4913)$/;

/** Empty for a path at which there is nothing. A folder only comes and goes. */
function stateOf(file: string): string {
  const stat = lstatOf(file);
  return !stat
    ? ""
    : stat.isSymbolicLink()
      ? `link ${stat.ctimeMs} ${stampOf(file)}`
      : stat.isDirectory()
        ? "folder"
        : stampOf(file);
}

export class FileWatcher {
  readonly ready: Promise<void>;
  readonly #watcher: ReturnType<typeof Library.watch>;
  readonly #stamps = new Map<string, string>();
  readonly #touched = new Map<string, number>();
  /** By folder, for the inputs that lie outside the root or in a package. */
  readonly #outside = new Map<string, { watcher: fs.FSWatcher; inode: number; names: Set<string> }>();
  #timer: NodeJS.Timeout | undefined;
  #isReady = false;

  constructor(
    private readonly root: string,
    private readonly isIgnored: (file: string) => boolean,
    private readonly onChanges: (changes: TimedChange[]) => void,
    private readonly warn: (message: string) => void,
  ) {
    this.#watcher = boot.load<typeof Library>("watcher").watch(root, {
      ignored: (file) => this.#ignores(file),
      atomic: false,
      followSymlinks: false,
      ignorePermissionErrors: true,
    });
    this.#watcher.on("error", (error) => warn(`Some changes may be missed: ${messageOf(error)}`));
    this.#watcher.on("all", (_, file) => {
      if (this.#isReady) this.#touchUnlessIgnored(file);
      else this.#stamps.set(file, stateOf(file));
    });
    // chokidar drops a change that follows another within 50 ms. Its raw events do not.
    this.#watcher.on("raw", (_, name, details) => {
      const { watchedPath } = details as { watchedPath?: string };
      if (this.#isReady && watchedPath)
        this.#touchUnlessIgnored(
          (this.#stamps.get(watchedPath) ?? "folder") === "folder"
            ? path.resolve(watchedPath, name ?? "")
            : watchedPath,
        );
    });
    this.ready = new Promise((resolve) => this.#watcher.once("ready", () => resolve(void (this.#isReady = true))));
  }

  #ignores(file: string): boolean {
    return NEVER_WATCHED.test(path.relative(this.root, file)) || this.isIgnored(path.resolve(file));
  }

  #touchUnlessIgnored(file: string): void {
    if (!this.#ignores(file)) this.#touch(file);
  }

  #touch(file: string): void {
    const [oldest = now()] = this.#touched.values();
    this.#touched.set(file, now());
    if (now() - oldest > MAX_DELAY_MS) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#flush(), this.#touched.size >= BURST_SIZE ? BURST_QUIET_MS : QUIET_MS);
  }

  #flush(): void {
    const changes = [...this.#touched].flatMap(([file, at]): TimedChange[] => {
      const [before = "", after] = [this.#stamps.get(file), stateOf(file)];
      if (after === "") this.#stamps.delete(file);
      else this.#stamps.set(file, after);
      // Judged by the state before and after a batch, so that saving by rename is simply a change.
      const isEdit = /^\d/.test(before) && /^\d/.test(after);
      return before === after ? [] : [{ file, at, kind: isEdit ? "changed" : after === "" ? "removed" : "added" }];
    });
    this.#touched.clear();
    if (changes.length > 0) this.onChanges(changes);
  }

  #isCovered(file: string): boolean {
    return isInside(this.root, file) && !NEVER_WATCHED.test(path.relative(this.root, file));
  }

  #watchFolder(folder: string, names: Set<string>): void {
    const [known, inode] = [this.#outside.get(folder), statOf(folder)?.ino ?? 0];
    for (const file of [...names].map((name) => path.join(folder, name)))
      if (!known?.names.has(path.basename(file)) && !this.#stamps.has(file)) this.#stamps.set(file, stateOf(file));
    if (known?.inode === inode) return void (known.names = names);
    known?.watcher.close();
    const watcher = fs.watch(folder, (_, name) => {
      const wanted = this.#outside.get(folder)?.names;
      if (name && wanted && (wanted.has(name) || wanted.has(stemOf(name)) || wanted.has(ANY_NAME)))
        this.#touch(path.join(folder, name));
      // A folder that is replaced may come back under the same number.
      if (name === path.basename(folder) && this.#outside.has(folder)) this.#outside.get(folder)!.inode = -1;
    });
    this.#outside.set(folder, { watcher: watcher.on("error", noop), inode, names });
  }

  /** Also watches these paths, where they lie in a package or outside the root. `folder/*` stands for all in a folder. */
  include(paths: Iterable<string>): void {
    const wanted = new Map<string, Set<string>>();
    const exists = new Map<string, boolean>();
    for (let file of paths) {
      if (this.#isCovered(file) || SYNTHETIC.test(file)) continue;
      while (!getOrCreate(exists, path.dirname(file), () => statOf(path.dirname(file))?.isDirectory() === true))
        file = path.dirname(file);
      getOrCreate(wanted, path.dirname(file), () => new Set()).add(path.basename(file));
    }
    for (const [folder, { watcher }] of this.#outside)
      if (!wanted.has(folder) && this.#outside.delete(folder)) watcher.close();
    for (const [folder, names] of wanted) {
      try {
        this.#watchFolder(folder, names);
      } catch (error) {
        if (!/^E(?:NOENT|ACCES|PERM)$/.test(String(peek(error, "code"))))
          return this.warn(`Some changes may be missed: ${messageOf(error)}`);
      }
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
    for (const { watcher } of this.#outside.values()) watcher.close();
    this.#watcher.removeAllListeners("all").removeAllListeners("raw");
  }
}
