// `--changed`: the test files that a change could affect. When unsure, it picks more.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { isConfigFileName } from "../dialects/detect.ts";
import { allRules } from "../dialects/rules.ts";
import { matcherFor } from "../dialects/shared/globs.ts";
import { SourceReader } from "../loader/source-reader.ts";
import { StaticGraph } from "../loader/static-graph.ts";
import { isDependency, isInside, statOf } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";
import type { FileHistory } from "./history.ts";
import { lineageOf } from "./options.ts";
import type { Project, ProjectTarget } from "./projects.ts";
import type { Workspace } from "./workspace.ts";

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

export function staticGraphFor({ settings, tools }: Project): StaticGraph {
  const served = allRules().flatMap(({ modules }) => modules);
  const isServed = (name: string): boolean => /^inquest(?:\/\w+)?$/.test(name) || served.includes(name);
  return new StaticGraph(new SourceReader(settings.loader, tools, isServed));
}

/** Whether the project's configuration says that a change to the file concerns every test. */
export const isTrigger = ({ definition }: Project, file: string): boolean =>
  lineageOf(definition).some(({ triggers = [], base }) => matcherFor(triggers, base)(file));

const touches = (changed: string[], input: string): boolean =>
  changed.some((file) => file === input || isInside(input, file));

/** Whether an earlier run saw all that the file depends on, and none of it has changed since or is among the changes. */
function isKnownUnaffected(history: FileHistory | undefined, changed: string[]): boolean {
  const seen = history?.seen;
  if (!seen || seen.isOpaque || seen.hasMissedModule) return false;
  const inputs = [...seen.modules, ...seen.reads.filter((file) => !seen.writes.includes(file))];
  return !inputs.some((input) => touches(changed, input) || (statOf(input)?.ctimeMs ?? Infinity) > seen.at);
}

async function affectedIn(
  project: Project,
  targets: ProjectTarget[],
  changed: string[],
  workspace: Workspace,
): Promise<ProjectTarget[]> {
  const { configFiles, globalSetup, history } = workspace;
  const affectsAll = (file: string): boolean =>
    isConfigFileName(path.basename(file)) ||
    LOCKFILE.test(path.basename(file)) ||
    file.includes("__mocks__") ||
    isTrigger(project, file);
  if (targets.length === 0 || changed.some(affectsAll)) return targets;
  const graph = staticGraphFor(project);
  const shared = await graph.reachOf(globalSetup.filesOf(lineageOf(project.definition)));
  if ([...configFiles, ...shared.files].some((input) => touches(changed, input))) return targets;
  const affected: ProjectTarget[] = [];
  for (const target of targets) {
    const { file } = target;
    const { files, isComplete } = await graph.reachOf([file, ...project.settings.setup]);
    const isItsSnapshot = (each: string): boolean => path.basename(each) === `${path.basename(file)}.snap`;
    const isReached = changed.some(isItsSnapshot) || [...files].some((input) => touches(changed, input));
    const isSure = isComplete && !project.definition.hasUnseenInputs;
    if (isReached || (!isSure && !isKnownUnaffected(history.of(target), changed))) affected.push(target);
  }
  return affected;
}

export async function selectChanged(
  targets: ProjectTarget[],
  ref: string | true,
  workspace: Workspace,
): Promise<ProjectTarget[]> {
  const changed = changedFiles(workspace.options.root, ref);
  const affected: ProjectTarget[] = [];
  for (const project of changed.length > 0 ? workspace.projects : []) {
    const own = targets.filter((target) => target.project === project);
    affected.push(...(await affectedIn(project, own, changed, workspace)));
  }
  return affected;
}
