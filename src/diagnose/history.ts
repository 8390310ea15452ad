// The commits behind a working tree, each with how the tree differs from it.
import { hideSecrets } from "../explain/secrets/hide.ts";
import { git } from "../inputs/git.ts";
import type { Commit } from "../runner/findings.ts";
import { getOrCreate } from "../system/values.ts";
import { OFFLINE } from "./checkout.ts";
import { WorkTreeDiff } from "./work-tree-diff.ts";

export class History {
  readonly #diffs = new Map<string, Promise<WorkTreeDiff>>();

  constructor(
    readonly root: string,
    readonly head: string,
  ) {}

  #lines(...args: string[]): string[] {
    return git(this.root, args).toString().split("\n").filter(Boolean);
  }

  get isShallow(): boolean {
    return this.#lines("rev-parse", "--is-shallow-repository")[0] === "true";
  }

  diffFrom(commit: string): Promise<WorkTreeDiff> {
    return getOrCreate(this.#diffs, commit, () => WorkTreeDiff.open(this.root, commit));
  }

  /** The commit itself and its first parents, newest first. */
  lineFrom(commit: string, count: number): string[] {
    return this.#lines("rev-list", "--first-parent", `--max-count=${count}`, commit, "--");
  }

  /** Those that `failing` has and none of `passing` has, the best one to try first. */
  between(passing: string[], failing: string): string[] {
    return this.#lines("rev-list", "--bisect-all", failing, "--not", ...passing, "--").map(
      (line) => line.split(" ")[0]!,
    );
  }

  /** Those since `oldest` that have changed any of these paths, newest first. */
  changing(names: string[], oldest: string): string[] {
    return this.#lines("rev-list", "--first-parent", this.head, "--not", oldest, "--", ...names);
  }

  textAt(commit: string, name: string): string | undefined {
    try {
      return git(this.root, ["cat-file", "blob", `${commit}:${name}`], {
        env: { ...process.env, ...OFFLINE },
      }).toString();
    } catch {
      return undefined;
    }
  }

  describe(commit: string): Commit {
    const [id = commit, subject = ""] = this.#lines(
      "log",
      "-1",
      "--no-show-signature",
      "--format=%h%n%s",
      commit,
      "--",
    );
    return { id, subject: hideSecrets(subject) };
  }
}
