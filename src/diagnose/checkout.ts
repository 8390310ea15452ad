// A commit's files as a checkout would write them: through filters, and with their line endings and encodings.
// It fetches nothing, and has an index of its own.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { git } from "../inputs/git.ts";
import { statOf } from "../system/files.ts";
import { peek } from "../system/values.ts";
import { createScratchFolder } from "./copy/scratch-folder.ts";

export const MAX_VERSION_BYTES = 64 * 2 ** 20;
/** A filter is the user's program, and may wait for a passphrase. */
const FILTER_TIMEOUT_MS = 10_000;
export const OFFLINE = { GIT_NO_LAZY_FETCH: "1", GIT_ALLOW_PROTOCOL: "none", GIT_TERMINAL_PROMPT: "0" };
/** The filter of LFS would download what it lacks, so its store is read directly. */
const WITHOUT_LFS = ["process=", "smudge=", "clean=", "required=false"].map((setting) => `filter.lfs.${setting}`);
const PLAIN_INDEX = ["splitIndex", "sparseCheckout", "fsmonitor"].map((name) => `core.${name}=false`);
const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\noid sha256:(\w{64})\r?\nsize (\d+)\s*$/;

const quoted = (name: string): string =>
  `"${name.replace(/["\\]/g, "\\$&").replace(/[\n\r]/g, (end) => (end === "\n" ? "\\n" : "\\r"))}"`;

const readIfSmall = (file: string): Buffer | undefined =>
  (statOf(file)?.size ?? Infinity) <= MAX_VERSION_BYTES ? fs.readFileSync(file) : undefined;

export class Checkout {
  #hasHung = false;

  constructor(
    private readonly top: string,
    private readonly commit: string,
  ) {}

  /** Gives nothing if git fails. */
  #git(args: string[], input?: string | Buffer, settings: string[] = [], variables = {}): string | undefined {
    if (this.#hasHung) return undefined;
    const options = { input, env: { ...process.env, ...OFFLINE, ...variables }, timeout: FILTER_TIMEOUT_MS };
    try {
      return git(
        this.top,
        [...[...WITHOUT_LFS, ...settings].flatMap((each) => ["-c", each]), ...args],
        options,
      ).toString();
    } catch (error) {
      this.#hasHung = peek(error, "code") === "ETIMEDOUT";
      return undefined;
    }
  }

  /** The ids under which git would store today's files. */
  idsOf(names: string[]): string[] {
    if (names.length === 0) return [];
    return (
      this.#git(["hash-object", "--stdin-paths"], names.map((name) => `${quoted(name)}\n`).join(""))?.split("\n") ?? []
    );
  }

  /** The id under which git would store these bytes at that path. */
  idOf(name: string, bytes: Buffer): string | undefined {
    return this.#git(["hash-object", "--stdin", `--path=${name}`], bytes)?.trim();
  }

  /** Filters run where they usually do. They are made required, or git would go on with the stored bytes if one fails. */
  #filterSettings(): string[] {
    const listing = this.#git(["config", "-z", "--get-regexp", String.raw`^filter\..*\.(smudge|process)$`]) ?? "";
    return [...listing.matchAll(/(filter\.(?!lfs\.)[^\n\0]+)\.(\w+)\n([^\0]+)\0/g)].flatMap(
      ([, filter, way, command]) => [
        `${filter}.${way}=cd "$INQUEST_WORK_TREE" && GIT_WORK_TREE="$INQUEST_WORK_TREE" && ${command}`,
        `${filter}.required=true`,
      ],
    );
  }

  #pathInRepository(...asked: string[]): string {
    return path.resolve(this.top, this.#git(["rev-parse", ...asked])?.trim() ?? "");
  }

  #resolvingLfs(name: string, bytes: Buffer): Buffer | undefined {
    const [, id, size] = (bytes.length < 200 && LFS_POINTER.exec(bytes.toString())) || [];
    if (id === undefined) return bytes;
    const today = readIfSmall(path.join(this.top, name));
    // Where today's file is a pointer too, the project goes without the contents.
    if (today && today.length < 200 && LFS_POINTER.test(today.toString())) return bytes;
    if (today?.length === Number(size) && createHash("sha256").update(today).digest("hex") === id) return today;
    const store = this.#git(["config", "lfs.storage"])?.trim() ?? "lfs";
    return readIfSmall(
      path.resolve(this.#pathInRepository("--git-common-dir"), store, "objects", id.slice(0, 2), id.slice(2, 4), id),
    );
  }

  #write(folder: string, names: string[]): void {
    const settings = [...PLAIN_INDEX, `core.hooksPath=${folder}`, ...this.#filterSettings()];
    // In an empty work tree git goes by the commit's attributes, and not by today's.
    const variables = {
      GIT_DIR: this.#pathInRepository("--git-dir"),
      GIT_INDEX_FILE: path.join(folder, "index"),
      GIT_WORK_TREE: path.join(folder, "files"),
      INQUEST_WORK_TREE: this.top,
    };
    fs.mkdirSync(variables.GIT_WORK_TREE);
    const run = (args: string[], input?: string): boolean =>
      this.#git(["-C", variables.GIT_WORK_TREE, ...args], input, settings, variables) !== undefined;
    if (!run(["read-tree", this.commit])) return;
    const checkOut = (some: string[]): boolean => run(["checkout-index", "--force", "-z", "--stdin"], some.join("\0"));
    if (checkOut(names)) return;
    // Git gives up at the first file that fails, and leaves none of it.
    for (const name of names) if (!statOf(path.join(variables.GIT_WORK_TREE, name))) checkOut([name]);
  }

  /** Leaves out those that cannot be had. */
  async read(names: string[]): Promise<Map<string, Buffer>> {
    const versions = new Map<string, Buffer>();
    if (names.length === 0) return versions;
    const folder = createScratchFolder(this.top);
    try {
      this.#write(folder.path, names);
      for (const name of names) {
        const written = readIfSmall(path.join(folder.path, "files", name));
        const bytes = written && this.#resolvingLfs(name, written);
        if (bytes) versions.set(name, bytes);
      }
      return versions;
    } finally {
      await folder.remove();
    }
  }
}
