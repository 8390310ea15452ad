// What git says has changed.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";

export interface GitChange {
  file: string;
  /** The file was there before and still is, so no import leads elsewhere because of it. */
  isEdit: boolean;
}

const LISTING = ["-z", "--no-renames", "--ignore-submodules=none"];

const git = (cwd: string, ...args: string[]): string =>
  execFileSync("git", args, { cwd, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 });

function listChanges(root: string, ref: string | true): GitChange[] {
  const top = fs.realpathSync(git(root, "rev-parse", "--show-toplevel").trim());
  const uncommitted = git(top, "status", "--porcelain", "--untracked-files=all", ...LISTING);
  const committed = ref === true ? "" : git(top, "diff", "--name-status", ...LISTING, `${ref}...HEAD`, "--");
  return [...uncommitted.matchAll(/(..) ([^\0]+)\0/g), ...committed.matchAll(/(\w)\0([^\0]+)\0/g)]
    .filter(([, status, name]) => status !== "??" || !name!.split("/").includes("node_modules"))
    .map(([, status, name]) => ({ file: path.resolve(top, name!), isEdit: /^[M ]+$/.test(status!) }));
}

export function gitChanges(root: string, ref: string | true): GitChange[] {
  if (ref !== true && ref.startsWith("-"))
    throw new UsageError(`--changed: "${ref}" is not a git ref. Give a branch, a tag or a commit.`);
  try {
    return listChanges(root, ref);
  } catch (error) {
    const reason = String(peek(error, "stderr") || messageOf(error))
      .trim()
      .split("\n")[0];
    throw new UsageError(
      `--changed needs a git repository that has the ref, but git says: ${reason}\nIn CI, fetch the history first.`,
    );
  }
}
