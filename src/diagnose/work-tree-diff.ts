// How the working tree differs from a commit, as hunks that can be applied to that commit in any choice.
// Only git's plumbing is used, which writes neither the index nor anything else.
import { isUtf8 } from "node:buffer";

import fs from "node:fs";
import path from "node:path";
import { diffArrays } from "diff";
import type { Hunk } from "../runner/findings.ts";
import { isDependency, readText, relativeTo, statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { getOrCreate } from "../system/values.ts";
import { git } from "../inputs/git.ts";

const MAX_FILE_BYTES = 2 ** 20;
const DIFF_TIMEOUT_MS = 1000;
const REGULAR_FILE = /^(?:100|000)/;

export interface Edit extends Hunk {
  path: string;
  /** Where its removed lines start in the old text, from 0. */
  start: number;
}

/** Gives nothing outside a repository or before its first commit, unless the user has named the ref. */
export function commitOf(root: string, ref: string | undefined): string | undefined {
  try {
    return git(root, ["rev-parse", "--verify", "--end-of-options", `${ref ?? "HEAD"}^{commit}`])
      .toString()
      .trim();
  } catch {
    if (ref === undefined) return undefined;
    throw new UsageError(
      `--since: git knows no commit "${ref}" here. Check the name, and in CI fetch the history first.`,
    );
  }
}

const linesOf = (text: string): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? [];

function blobsOf(top: string, ids: string[]): Buffer[] {
  const output = git(top, ["cat-file", "--batch"], ids.map((id) => `${id}\n`).join(""));
  let offset = 0;
  return ids.map(() => {
    const start = output.indexOf("\n", offset) + 1;
    const end = start + Number(output.toString("latin1", offset, start).split(" ")[2]);
    offset = end + 1;
    return output.subarray(start, end);
  });
}

function editsBetween(before: string[], after: string[]): Pick<Edit, "start" | "line" | "removed" | "added">[] {
  const parts = diffArrays(before, after, { timeout: DIFF_TIMEOUT_MS });
  if (!parts) return [{ start: 0, line: 1, removed: before, added: after }];
  const edits: ReturnType<typeof editsBetween> = [];
  let [start, line, isOpen] = [0, 1, false];
  for (const { value, added, removed } of parts) {
    if ((added || removed) && !isOpen) edits.push({ start, line, removed: [], added: [] });
    isOpen = added || removed;
    if (isOpen) edits.at(-1)![added ? "added" : "removed"] = value;
    if (!added) start += value.length;
    if (!removed) line += value.length;
  }
  return edits;
}

export class WorkTreeDiff {
  readonly top: string;
  readonly edits: Edit[] = [];
  /** Changed files that are too big or no text, and so stay as they are. */
  readonly untried: string[] = [];
  readonly #oldLines = new Map<string, string[] | null>();

  constructor(
    readonly root: string,
    commit: string,
  ) {
    const top = fs.realpathSync(git(root, ["rev-parse", "--show-toplevel"]).toString().trim());
    this.top = top;
    const listing = git(top, ["diff-index", "--raw", "--no-abbrev", "--no-renames", "-z", commit, "--"]).toString();
    const tracked = [...listing.matchAll(/:(\d+) (\d+) (\w+) \w+ \w+\0([^\0]+)\0/g)].filter(
      ([, oldMode, newMode]) => REGULAR_FILE.test(oldMode!) && REGULAR_FILE.test(newMode!),
    );
    const old = tracked.filter(([, mode]) => mode !== "000000");
    const blobs = blobsOf(
      top,
      old.map((match) => match[3]!),
    );
    const before = new Map(old.map((match, index) => [match[4]!, blobs[index]!]));
    const untracked = git(top, ["ls-files", "--others", "--exclude-standard", "--exclude=node_modules", "-z"])
      .toString()
      .split("\0");
    for (const name of new Set([...tracked.map((match) => match[4]!), ...untracked.filter(Boolean)])) {
      const file = path.join(top, name);
      if (!isDependency(file)) this.#compare(file, before.get(name));
    }
  }

  #compare(file: string, blob: Buffer | undefined): void {
    const stat = statOf(file);
    const name = relativeTo(this.root, file);
    if (stat ? !stat.isFile() : !blob) return;
    const isText = (bytes: Buffer): boolean => isUtf8(bytes) && !bytes.includes(0);
    const isSmall = Math.max(stat?.size ?? 0, blob?.length ?? 0) <= MAX_FILE_BYTES;
    if (!isSmall || (blob && !isText(blob)) || (stat && !isText(fs.readFileSync(file))))
      return void (blob && this.untried.push(name));
    const now = stat && readText(file);
    let old = blob?.toString().replace(/^\ufeff/, "");
    // Git may have changed the line endings on the way out.
    if (old !== undefined && now?.includes("\r\n") && !old.includes("\r")) old = old.replaceAll("\n", "\r\n");
    if (old === now) return;
    const [before, after] = [linesOf(old ?? ""), linesOf(now ?? "")];
    const fate = old === undefined ? "created" : now === undefined ? "deleted" : undefined;
    this.#oldLines.set(file, old === undefined ? null : before);
    const edits = fate ? [{ start: 0, line: 1, removed: before, added: after }] : editsBetween(before, after);
    for (const edit of edits) this.edits.push({ ...edit, path: file, file: name, fate });
  }

  /** The files that differ from those on disk if only these edits are made to the commit. */
  versionsWith(chosen: Edit[]): Record<string, string | null> {
    const made = new Set(chosen);
    const byFile = new Map<string, Edit[]>();
    for (const edit of this.edits) getOrCreate(byFile, edit.path, () => []).push(edit);
    const versions: Record<string, string | null> = {};
    for (const [file, edits] of byFile) {
      if (edits.every((edit) => made.has(edit))) continue;
      let lines = this.#oldLines.get(file)!;
      for (const { start, removed, added } of edits.filter((edit) => made.has(edit)).toReversed())
        lines = [...lines.slice(0, start), ...added, ...lines.slice(start + removed.length)];
      versions[file] = lines && lines.join("");
    }
    return versions;
  }
}
