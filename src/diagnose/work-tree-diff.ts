// How the working tree differs from a commit, as hunks that can be applied to that commit in any choice.
// Only git's plumbing is used, which writes neither the index nor anything else.
import fs from "node:fs";
import path from "node:path";
import { diffArrays } from "diff";
import { git } from "../inputs/git.ts";
import type { Hunk } from "../runner/findings.ts";
import { isDependency, lstatOf, relativeTo } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { getOrCreate } from "../system/values.ts";
import { Checkout, MAX_VERSION_BYTES } from "./checkout.ts";
import { type FileTexts, MAX_TEXT_BYTES, encode, textsOf } from "./file-texts.ts";

const DIFF_TIMEOUT_MS = 1000;
const [ABSENT, EXECUTABLE] = ["000000", "100755"];
const REGULAR_FILE = /^(?:100|000)/;

export interface Version {
  bytes: Buffer;
  isExecutable: boolean;
}

/** The files that are not as on the disk, by their paths. Null stands for one that is not there. */
export type Versions = Map<string, Version | null>;

export interface Edit extends Hunk {
  path: string;
  /** Where its removed lines start in the old text, from 0. */
  start: number;
  /** Of the whole file. Without them, the edit replaces all of it. */
  texts?: FileTexts;
}

/** A path that git suspects of having changed. */
interface Listed {
  name: string;
  oldMode: string;
  newMode: string;
  oldId: string;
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

function listChanges(top: string, commit: string): Listed[] {
  const listing = git(top, ["diff-index", "--raw", "--no-abbrev", "--no-renames", "-z", commit, "--"]).toString();
  const tracked = [...listing.matchAll(/:(\d+) (\d+) (\w+) \w+ \w+\0([^\0]+)\0/g)].map(
    ([, oldMode, newMode, oldId, name]) => ({ name, oldMode, newMode, oldId }) as Listed,
  );
  const known = new Set(tracked.map(({ name }) => name));
  const untracked = git(top, ["ls-files", "--others", "--exclude-standard", "--exclude=node_modules", "-z"])
    .toString()
    .split("\0")
    .filter((name) => name !== "" && !known.has(name))
    .map((name) => ({ name, oldMode: ABSENT, newMode: ABSENT, oldId: "" }));
  return [...tracked, ...untracked].filter(({ name }) => !isDependency(`/${name}`));
}

export class WorkTreeDiff {
  readonly edits: Edit[] = [];
  /** Changed paths that stay as they are: links, submodules, modes, and files whose old version cannot be had. */
  readonly untried: string[] = [];
  readonly #old = new Map<string, Version | null>();

  private constructor(
    readonly root: string,
    readonly top: string,
    private readonly checkout: Checkout,
  ) {}

  static async open(root: string, commit: string): Promise<WorkTreeDiff> {
    const top = fs.realpathSync.native(git(root, ["rev-parse", "--show-toplevel"]).toString().trim());
    const diff = new WorkTreeDiff(root, top, new Checkout(top, commit));
    await diff.#compareAll(listChanges(top, commit));
    return diff;
  }

  #leaveUntried(name: string): void {
    this.untried.push(relativeTo(this.root, path.join(this.top, name)));
  }

  async #compareAll(listed: Listed[]): Promise<void> {
    const files: Listed[] = [];
    for (const each of listed) {
      const { name, oldMode, newMode } = each;
      const isRegular = REGULAR_FILE.test(oldMode) && REGULAR_FILE.test(newMode);
      if (isRegular) files.push(each);
      if (!isRegular || (oldMode !== newMode && oldMode !== ABSENT && newMode !== ABSENT)) this.#leaveUntried(name);
    }
    // Git lists every file whose date has changed.
    const both = files.filter(
      ({ name, oldMode }) => oldMode !== ABSENT && lstatOf(path.join(this.top, name))?.isFile(),
    );
    const ids = this.checkout.idsOf(both.map(({ name }) => name));
    const same = new Set(both.filter(({ oldId }, index) => oldId === ids[index]));
    const changed = files.filter((each) => !same.has(each));
    const old = await this.checkout.read(changed.flatMap(({ name, oldMode }) => (oldMode === ABSENT ? [] : name)));
    for (const each of changed) {
      if (each.oldMode === ABSENT || old.has(each.name)) this.#compare(each, old.get(each.name));
      else this.#leaveUntried(each.name);
    }
  }

  /** Where git converts line endings, those on the disk need not be a checkout's, and are no change. */
  #withTodaysLineEnds({ name, oldId }: Listed, old: Buffer, today: Buffer): Buffer {
    const texts = textsOf(old, today);
    const [was, is] = [texts?.before, texts?.after].map((lines) => /\r?\n/.exec(lines?.[0] ?? "")?.[0]);
    if (!texts || !was || !is || was === is) return old;
    const converted = encode(
      texts.before.map((line) => line.replace(/\r?\n/, is)),
      texts.encoding,
    );
    return this.checkout.idOf(name, converted) === oldId ? converted : old;
  }

  #compare(listed: Listed, checkedOut: Buffer | undefined): void {
    const file = path.join(this.top, listed.name);
    const stat = lstatOf(file);
    const size = stat?.isFile() ? stat.size : undefined;
    if (!checkedOut && size === undefined) return;
    const isRead = size !== undefined && size <= (checkedOut ? MAX_VERSION_BYTES : MAX_TEXT_BYTES);
    const today = isRead ? fs.readFileSync(file) : undefined;
    const old = checkedOut && today ? this.#withTodaysLineEnds(listed, checkedOut, today) : checkedOut;
    if (old && today?.equals(old)) return;
    this.#old.set(file, old ? { bytes: old, isExecutable: listed.oldMode === EXECUTABLE } : null);
    const fate = !old ? "created" : size === undefined ? "deleted" : undefined;
    const texts = size === undefined || isRead ? textsOf(old, today) : undefined;
    const whole = { start: 0, line: 1, removed: texts?.before ?? [], added: texts?.after ?? [] };
    for (const edit of texts && !fate ? editsBetween(texts.before, texts.after) : [whole])
      this.edits.push({ ...edit, path: file, file: relativeTo(this.root, file), fate, texts });
  }

  /** The files that differ from those on disk if only these edits are made to the commit. */
  versionsWith(chosen: Edit[]): Versions {
    const isChosen = Set.prototype.has.bind(new Set(chosen));
    const byFile = new Map<string, Edit[]>();
    for (const edit of this.edits) getOrCreate(byFile, edit.path, () => []).push(edit);
    const versions: Versions = new Map();
    for (const [file, edits] of byFile) {
      const [old, made] = [this.#old.get(file) ?? null, edits.filter(isChosen)];
      if (made.length === edits.length) continue;
      const texts = made[0]?.texts;
      let lines = texts?.before ?? [];
      for (const { start, removed, added } of made.toReversed())
        lines = [...lines.slice(0, start), ...added, ...lines.slice(start + removed.length)];
      versions.set(file, old && texts ? { ...old, bytes: encode(lines, texts.encoding) } : old);
    }
    return versions;
  }
}
