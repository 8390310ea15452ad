// `--changed`: the test files that a change could affect. When unsure, it picks more.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { Compiler } from "../loader/compiler.ts";
import { Resolver } from "../loader/resolver.ts";
import { StaticGraph } from "../loader/static-graph.ts";
import type { Target } from "../runner/protocol.ts";
import { isDependency, statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";
import { isConfigFileName } from "./config/load.ts";
import type { FileHistory, History } from "./history.ts";
import type { Options } from "./options.ts";

const SERVED = /^(?:inquest(?:\/\w+)?|vitest|@jest\/globals|mocha)$/;
const LOCKFILE = /^(?:package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?)$/;

function changedFiles(root: string, ref: string | true): string[] {
  if (ref !== true && ref.startsWith("-"))
    throw new UsageError(`--changed: "${ref}" is not a git ref. Give a branch, a tag or a commit.`);
  const git = (cwd: string, ...args: string[]): string =>
    execFileSync("git", args, { cwd, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 });
  try {
    const top = fs.realpathSync(git(root, "rev-parse", "--show-toplevel").trim());
    const uncommitted = git(top, "status", "--porcelain", "-z", "--no-renames", "--untracked-files=all")
      .split("\0")
      .map((entry) => entry.slice(3));
    const committed =
      ref === true ? [] : git(top, "diff", "--name-only", "-z", "--no-renames", `${ref}...HEAD`, "--").split("\0");
    return [...uncommitted, ...committed]
      .filter(Boolean)
      .map((name) => path.resolve(top, name))
      .filter((file) => !isDependency(file));
  } catch (error) {
    const reason = String(peek(error, "stderr") || messageOf(error))
      .trim()
      .split("\n")[0];
    throw new UsageError(
      `--changed needs a git repository that has the ref, but git says: ${reason}\nIn CI, fetch the history first.`,
    );
  }
}

export function staticGraphFor({ settings }: Options): StaticGraph {
  const resolver = new Resolver(settings.loader, (name) => SERVED.test(name));
  return new StaticGraph(new Compiler(settings.loader, resolver), resolver);
}

/** Whether an earlier run saw all that the file depends on, and none of it has changed since or is among the changes. */
function isKnownUnaffected(history: FileHistory | undefined, changed: string[]): boolean {
  const seen = history?.seen;
  if (!seen || seen.isOpaque || seen.hasMissedModule) return false;
  const inputs = [...seen.modules, ...seen.reads.filter((file) => !seen.writes.includes(file))];
  const isTouched = (input: string): boolean =>
    changed.some((file) => file === input || file.startsWith(input + path.sep));
  return !inputs.some((input) => isTouched(input) || (statOf(input)?.ctimeMs ?? Infinity) > seen.at);
}

export function selectChanged(
  targets: Target[],
  ref: string | true,
  options: Options,
  history: History,
  configFiles: string[],
): Target[] {
  const changed = changedFiles(options.root, ref);
  if (changed.length === 0) return [];
  const graph = staticGraphFor(options);
  const shared = new Set([...configFiles, ...graph.reachOf([...options.globalSetup, ...options.globalTeardown]).files]);
  const affectsAll = (file: string): boolean =>
    shared.has(file) ||
    isConfigFileName(path.basename(file)) ||
    LOCKFILE.test(path.basename(file)) ||
    file.includes("__mocks__");
  if (changed.some(affectsAll)) return targets;
  return targets.filter(({ file }) => {
    const { files, isComplete } = graph.reachOf([file, ...options.settings.setup]);
    files.add(path.join(path.dirname(file), "__snapshots__", `${path.basename(file)}.snap`));
    return changed.some((each) => files.has(each)) || (!isComplete && !isKnownUnaffected(history.of(file), changed));
  });
}
