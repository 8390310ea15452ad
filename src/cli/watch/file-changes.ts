// Turns the file system's events into batches of real changes.
import path from "node:path";
import { boot } from "../../system/bundles.ts";
import { now } from "../../system/clock.ts";
import { stampOf, statOf } from "../../system/files.ts";
import { messageOf } from "../../system/values.ts";
import type * as Library from "./watcher-library.ts";

/** Long enough to span an editor's write and rename; a burst keeps extending it, and for longer. */
const QUIET_MS = 12;
const BURST_QUIET_MS = 80;
const BURST_SIZE = 5;
const MAX_DELAY_MS = 1000;
const NEVER_WATCHED = /(?:^|[\\/])(?:node_modules|\.git)(?:[\\/]|$)|(?:~|\.sw[a-px]|\.tmp|[\\/]4913)$/;

export interface Change {
  file: string;
  /** Judged by the state before and after a batch, so that saving by rename is simply a change. */
  kind: "added" | "changed" | "removed";
  at: number;
}

export class FileChanges {
  readonly ready: Promise<void>;
  readonly #watcher: ReturnType<typeof Library.watch>;
  readonly #stamps = new Map<string, string>();
  readonly #touched = new Map<string, number>();
  readonly #extra = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #isReady = false;

  constructor(
    private readonly root: string,
    private readonly isIgnored: (file: string) => boolean,
    private readonly onChanges: (changes: Change[]) => void,
    warn: (message: string) => void,
  ) {
    this.#watcher = boot.load<typeof Library>("watcher").watch(root, {
      ignored: (file) => this.#ignores(file),
      atomic: false,
      followSymlinks: false,
      ignorePermissionErrors: true,
    });
    this.#watcher.on("error", (error) => warn(`Some changes may be missed: ${messageOf(error)}`));
    this.#watcher.on("all", (event, file) => {
      if (event.endsWith("Dir")) return;
      if (this.#isReady) this.#touch(file);
      else this.#stamps.set(file, stampOf(file));
    });
    // chokidar drops a change that follows another within 50 ms. Its raw events do not.
    this.#watcher.on("raw", (_, name, details) => {
      const { watchedPath } = details as { watchedPath?: string };
      if (this.#isReady && watchedPath)
        this.#touch(this.#stamps.has(watchedPath) ? watchedPath : path.resolve(watchedPath, name ?? ""));
    });
    this.ready = new Promise((resolve) => this.#watcher.once("ready", () => resolve(void (this.#isReady = true))));
  }

  #ignores(file: string): boolean {
    return NEVER_WATCHED.test(path.relative(this.root, file)) || this.isIgnored(path.resolve(file));
  }

  #touch(file: string): void {
    if (this.#ignores(file)) return;
    const [oldest = now()] = this.#touched.values();
    this.#touched.set(file, now());
    if (now() - oldest > MAX_DELAY_MS) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#flush(), this.#touched.size >= BURST_SIZE ? BURST_QUIET_MS : QUIET_MS);
  }

  #flush(): void {
    const changes = [...this.#touched].flatMap(([file, at]): Change[] => {
      const [before = "", after] = [this.#stamps.get(file), statOf(file)?.isFile() ? stampOf(file) : ""];
      if (after === "") this.#stamps.delete(file);
      else this.#stamps.set(file, after);
      return before === after
        ? []
        : [{ file, at, kind: before === "" ? "added" : after === "" ? "removed" : "changed" }];
    });
    this.#touched.clear();
    if (changes.length > 0) this.onChanges(changes);
  }

  /** Also watches files outside the root, such as those of a workspace's other packages. */
  include(files: string[]): void {
    for (const file of files) {
      if (
        file.startsWith(this.root + path.sep) ||
        this.#extra.has(file) ||
        /^\/(?:proc|sys|dev)\//.test(file) ||
        !statOf(file)?.isFile()
      )
        continue;
      this.#extra.add(file);
      this.#stamps.set(file, stampOf(file));
      this.#watcher.add(file);
    }
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#watcher.removeAllListeners("all").removeAllListeners("raw");
  }
}
