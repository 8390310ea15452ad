// What git says has changed, and what it cannot see.
import { type ExecFileSyncOptions, execFileSync } from "node:child_process";
import path from "node:path";
import { foldersUpFrom, isDependency, isInside, lstatOf, statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { lazy, messageOf, peek } from "../system/values.ts";
import type { PathChange } from "./affects.ts";
import { realPath } from "../system/real-path.ts";

const LISTING = ["-z", "--no-renames", "--ignore-submodules=none"];

/** It takes no lock and writes nothing, not even a fresher index. */
export const git = (
  cwd: string,
  args: string[],
  options: Pick<ExecFileSyncOptions, "input" | "env" | "timeout"> = {},
): Buffer =>
  execFileSync("git", ["--no-optional-locks", ...args], { ...options, cwd, stdio: "pipe", maxBuffer: 2 ** 30 });

export class Repository {
  readonly top: string;

  readonly #ignored = lazy(() =>
    this.#paths("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory"),
  );
  readonly #tracked = lazy(() => this.#paths("ls-files", "-z"));

  /** Git has been told not to look at these, by `--skip-worktree` or `--assume-unchanged`. */
  readonly #overlooked = lazy(() => {
    const entries = this.#text("ls-files", "-z", "-v").split("\0");
    return new Set(
      entries.filter((each) => /^[Sa-z] /.test(each)).map((each) => path.resolve(this.top, each.slice(2))),
    );
  });

  /** Throws outside a repository. */
  constructor(root: string) {
    this.top = realPath(git(root, ["rev-parse", "--show-toplevel"]).toString().trim());
  }

  #text(...args: string[]): string {
    return git(this.top, args).toString();
  }

  #paths(...args: string[]): Set<string> {
    const names = this.#text(...args).split("\0");
    return new Set(names.filter(Boolean).map((name) => path.resolve(this.top, name)));
  }

  tracks(file: string): boolean {
    return this.#tracked().has(file);
  }

  /** Whether git would list a change of the path. */
  sees(file: string): boolean {
    if (file === this.top) return true;
    if (!isInside(this.top, file) || this.#overlooked().has(file)) return false;
    if (isDependency(file + path.sep)) return this.tracks(file);
    return (
      ![...foldersUpFrom(file)].some((each) => this.#ignored().has(each)) &&
      (statOf(file) !== undefined || !this.#ignores(file))
    );
  }

  #ignores(file: string): boolean {
    try {
      return Boolean(this.#text("check-ignore", "--", file));
    } catch {
      return false;
    }
  }

  /** Git lists files only. */
  #foldersMovedBy(changes: PathChange[], base: string): PathChange[] {
    const parents = changes.flatMap(({ file, kind }) =>
      kind === "changed" ? [] : [...foldersUpFrom(path.dirname(file))],
    );
    const folders = [...new Set(parents)].filter((folder) => isInside(this.top, folder));
    if (folders.length === 0) return [];
    let known = new Set<string>();
    try {
      known = this.#paths("ls-tree", "-z", "-r", "-d", "--name-only", base);
    } catch {
      // There is no commit yet.
    }
    return folders.flatMap((file): PathChange | [] =>
      !statOf(file) ? { file, kind: "removed" } : known.has(file) ? [] : { file, kind: "added" },
    );
  }

  /** What is uncommitted, and with a ref also what the branch has changed since it left that. */
  changesSince(ref: string | true): PathChange[] {
    const uncommitted = this.#text("status", "--porcelain", "--untracked-files=all", ...LISTING);
    const base = ref === true ? "HEAD" : this.#text("merge-base", ref, "HEAD").trim();
    const committed = ref === true ? "" : this.#text("diff", "--name-status", ...LISTING, base, "HEAD", "--");
    const changes = [...uncommitted.matchAll(/(..) ([^\0]+)\0/g), ...committed.matchAll(/(\w)\0([^\0]+)\0/g)]
      .filter(([, status, name]) => status !== "??" || !name!.split("/").includes("node_modules"))
      .map(([, status, name]): PathChange => {
        const file = path.resolve(this.top, name!);
        const stat = lstatOf(file);
        return { file, kind: !stat ? "removed" : /^[M ]+$/.test(status!) && stat.isFile() ? "changed" : "added" };
      });
    return [...changes, ...this.#foldersMovedBy(changes, base)];
  }
}

export function gitChanges(root: string, ref: string | true): { repository: Repository; changes: PathChange[] } {
  if (ref !== true && ref.startsWith("-"))
    throw new UsageError(`--changed: "${ref}" is not a git ref. Give a branch, a tag or a commit.`);
  try {
    const repository = new Repository(root);
    return { repository, changes: repository.changesSince(ref) };
  } catch (error) {
    const reason = (
      String(peek(error, "stderr") ?? messageOf(error)).trim() || `${ref} has no commit in common with HEAD`
    ).split("\n")[0];
    throw new UsageError(
      `--changed needs a git repository that has the ref, but git says: ${reason}\nIn CI, fetch the history first.`,
    );
  }
}
