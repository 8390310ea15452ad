// Installed packages stay as they are in every experiment. This reads from the lock file which ones have changed.
import path from "node:path";
import type { Upgrade } from "../runner/findings.ts";
import { foldersUpFrom, isFile, isInside, readTextIfPresent, relativeTo } from "../system/files.ts";
import { escapeRegExp } from "../system/words.ts";
import type { History } from "./history.ts";

export const LOCK_FILES = ["package-lock.json", "npm-shrinkwrap.json", "pnpm-lock.yaml", "yarn.lock", "bun.lock"];
const MAX_COMMITS = 10;
const MAX_UPGRADES = 5;

/** How npm, Yarn, and pnpm or Bun write a package's version, after its name. A manifest has a range. */
const SPELLINGS = [
  String.raw`"(?:[^"\n]*node_modules/)?NAME": \{\s*"version": "([^"]+)"`,
  String.raw`^"?NAME@.*:\r?\n +version:? "?([^"\s]+)`,
  String.raw`(?:^  '?/?|\[")NAME@(\d[^'":(\s]*)`,
];
const IN_MANIFEST = [String.raw`"NAME": *"([^"]+)"`];

function versionsIn(text: string, name: string, spellings: string[]): string {
  const pattern = new RegExp(
    spellings.join("|").replaceAll("NAME", () => escapeRegExp(name)),
    "gm",
  );
  const versions = text.includes(name) ? [...text.matchAll(pattern)].map((match) => match.slice(1).find(Boolean)) : [];
  return [...new Set(versions)].toSorted().join(", ");
}

/** `packages` are those that the test loads, the likeliest first. */
export function upgradesSince(oldest: string, packages: string[], history: History, top: string): Upgrade[] {
  const folders = [...foldersUpFrom(history.root)].filter((each) => each === top || isInside(top, each));
  const locks = folders.flatMap((folder) => LOCK_FILES.map((name) => path.join(folder, name)));
  const file = locks.find(isFile) ?? path.join(history.root, "package.json");
  const [name, spellings] = [relativeTo(top, file), locks.includes(file) ? SPELLINGS : IN_MANIFEST];
  const steps = [undefined, ...history.changing([file], oldest).slice(0, MAX_COMMITS)];
  const upgrades = steps.flatMap((commit) => {
    const before = history.textAt(commit ? `${commit}^` : history.head, name) ?? "";
    const after = (commit ? history.textAt(commit, name) : readTextIfPresent(file)) ?? "";
    return (before === after ? [] : packages).flatMap((each): Upgrade | [] => {
      const [from, to] = [versionsIn(before, each, spellings), versionsIn(after, each, spellings)];
      return from && to && from !== to
        ? { name: each, from, to, commit: commit ? history.describe(commit) : undefined }
        : [];
    });
  });
  return upgrades.toSorted((a, b) => packages.indexOf(a.name) - packages.indexOf(b.name)).slice(0, MAX_UPGRADES);
}
