// `--changed`: the test files that a change could affect. A change that nothing accounts for affects them all.
import fs from "node:fs";
import path from "node:path";
import { isConfigFileName } from "../dialects/detect.ts";
import { allRules } from "../dialects/rules.ts";
import { matcherFor } from "../project/globs.ts";
import { SourceReader } from "../loader/source-reader.ts";
import { type Reach, StaticGraph } from "../loader/static-graph.ts";
import { isDependency, isFile, isInside, isScript, readTextIfPresent, relativeTo, statOf } from "../system/files.ts";
import { getOrCreate, isObject } from "../system/values.ts";
import type { Discovery } from "./discover.ts";
import { type GitChange, gitChanges } from "../inputs/git.ts";
import { lineageOf } from "../project/options.ts";
import { PackageScan } from "./package-scan.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import type { Workspace } from "./workspace.ts";

const LOCKFILE = /^(?:package-lock\.json|npm-shrinkwrap\.json|yarn\.lock|pnpm-lock\.yaml|bun\.lockb?)$/;
const DOCUMENT = /\.(?:md|markdown|rst|adoc)$|^(?:README|LICEN[SC]E|CHANGELOG|AUTHORS|NOTICE)(?:\.txt)?$/i;

export function staticGraphFor({ settings, tools }: Project): StaticGraph {
  const served = allRules().flatMap(({ modules }) => modules);
  const isServed = (name: string): boolean => /^inquest(?:\/\w+)?$/.test(name) || served.includes(name);
  return new StaticGraph(new SourceReader(settings.loader, tools, isServed));
}

/** Whether the project's configuration says that a change to the file concerns every test. */
export const isTrigger = ({ definition }: Project, file: string): boolean =>
  lineageOf(definition).some(({ triggers = [], base }) => matcherFor(triggers, base)(file));

/** Tools find these by themselves, so a test that also imports one is not all that it affects. */
function isConfiguration(file: string): boolean {
  const name = path.basename(file);
  const isExtended = name.endsWith(".json") && /"(?:compilerOptions|extends)"/.test(readTextIfPresent(file) ?? "");
  return isConfigFileName(name) || LOCKFILE.test(name) || /^\.|\.config\./.test(name) || isExtended;
}

const isSnapshotOf = ({ file: test }: ProjectTarget, file: string): boolean =>
  path.basename(file) === `${path.basename(test)}.snap`;

const withRealPath = (file: string): string[] => (statOf(file) ? [file, fs.realpathSync(file)] : [file]);

function stringsIn(value: unknown): string[] {
  return typeof value === "string" ? [value] : isObject(value) ? Object.values(value).flatMap(stringsIn) : [];
}

/** The project's own modules that its settings name: set-up files, transformers, environments, preloads and the like. */
function modulesNamedBy({ settings, launch, definition }: Project): string[] {
  return stringsIn([settings.compat, settings.environment, settings.loader, launch?.nodeFlags])
    .map((name) => path.resolve(definition.base, name.replace(/^--[\w-]+=/, "")))
    .filter((file) => isScript(file) && !isDependency(file) && isFile(file))
    .map((file) => fs.realpathSync(file));
}

class Impact {
  readonly #graphs = new Map<Project, StaticGraph>();
  readonly #packages: PackageScan;
  /** The changed files of which no use is known so far. */
  readonly #unaccounted: Set<string>;

  constructor(
    private readonly changes: GitChange[],
    private readonly workspace: Workspace,
  ) {
    this.#packages = new PackageScan(workspace.options.root);
    this.#unaccounted = new Set(changes.map(({ file }) => file).filter((file) => !DOCUMENT.test(path.basename(file))));
  }

  #reachOf(project: Project, entries: string[]): Promise<Reach> {
    return getOrCreate(this.#graphs, project, () => staticGraphFor(project)).reachOf(entries);
  }

  #touches(inputs: Iterable<string>): boolean {
    return [...inputs].some((input) => this.changes.some(({ file }) => file === input || isInside(input, file)));
  }

  #isClosed({ isComplete, packageModules }: Reach): boolean {
    return isComplete && !this.#packages.mayReachProject(packageModules);
  }

  /** What the last run that passed saw the file load and read. */
  #seenInputsOf(target: ProjectTarget): string[] {
    const seen = this.workspace.history.of(target)?.seen;
    return seen
      ? [...seen.modules, ...seen.reads.filter((file) => !seen.writes.includes(file)).flatMap(withRealPath)]
      : [];
  }

  /** Whether an earlier run saw all that the file depends on, and none of it has changed since or is among the changes. */
  #isKnownUnaffected(target: ProjectTarget): boolean {
    const seen = this.workspace.history.of(target)?.seen;
    if (!seen || seen.isOpaque || seen.hasMissedModule) return false;
    // A file that has come or gone since may have changed where a request leads.
    const isNewer = (file: string): boolean => (statOf(file)?.ctimeMs ?? Infinity) > seen.at;
    if (this.changes.some(({ file, isEdit }) => !isEdit && isNewer(file))) return false;
    const inputs = this.#seenInputsOf(target);
    return !this.#touches(inputs) && !inputs.some(isNewer);
  }

  /** Nobody watches what the configuration and the global set-up read. */
  async #affectsAllOf(project: Project): Promise<boolean> {
    const { configFiles, globalSetup } = this.workspace;
    const isShared = ({ file }: GitChange): boolean =>
      isConfiguration(file) || file.includes("__mocks__") || isTrigger(project, file);
    if (this.changes.some(isShared) || this.#touches(configFiles)) return true;
    const setUp = await this.#reachOf(project, globalSetup.filesOf(lineageOf(project.definition)));
    if (this.#touches(setUp.files) || !this.#isClosed(setUp)) return true;
    const configModules = configFiles.filter((file) => isScript(file) && !isDependency(file));
    const config = await this.#reachOf(project, configModules);
    return this.#touches(config.files) || (config.mayReadFiles && this.changes.some(({ file }) => !isScript(file)));
  }

  /** Also takes what the test uses off the list of unaccounted changes. */
  async #use(target: ProjectTarget, shared: string[]): Promise<Reach> {
    const reach = await this.#reachOf(target.project, [target.file, ...shared]);
    const seen = this.#unaccounted.size > 0 ? this.#seenInputsOf(target) : [];
    for (const file of this.#unaccounted) {
      const isUsed = reach.files.has(file) || seen.includes(file) || isSnapshotOf(target, file);
      // A deleted file may have hidden another of its name.
      if (isUsed && isFile(file)) this.#unaccounted.delete(file);
    }
    return reach;
  }

  async affectedAmong(project: Project, targets: ProjectTarget[]): Promise<ProjectTarget[]> {
    if (targets.length === 0) return [];
    const affectsAll = await this.#affectsAllOf(project);
    const shared = [...project.settings.setup, ...modulesNamedBy(project)];
    const affected: ProjectTarget[] = [];
    for (const target of targets) {
      if (affectsAll && this.#unaccounted.size === 0) return targets;
      const reach = await this.#use(target, shared);
      const isReached = this.changes.some(({ file }) => isSnapshotOf(target, file)) || this.#touches(reach.files);
      const isSure = (): boolean => !project.definition.hasUnseenInputs && this.#isClosed(reach);
      if (affectsAll || isReached || !(this.#isKnownUnaffected(target) || isSure())) affected.push(target);
    }
    return affected;
  }

  /** A changed file that no test is known to use, not even one of `others`. */
  async findUnaccounted(others: () => ProjectTarget[]): Promise<string | undefined> {
    for (const target of this.#unaccounted.size > 0 ? others() : [])
      if (this.#unaccounted.size > 0) await this.#use(target, target.project.settings.setup);
    return [...this.#unaccounted][0];
  }
}

export async function selectChanged(
  targets: ProjectTarget[],
  ref: string | true,
  workspace: Workspace,
  discovery: Discovery,
): Promise<ProjectTarget[]> {
  const { root } = workspace.options;
  const changes = gitChanges(root, ref);
  if (changes.length === 0) return [];
  const impact = new Impact(changes, workspace);
  const affected: ProjectTarget[] = [];
  for (const project of workspace.projects) {
    const own = targets.filter((target) => target.project === project);
    affected.push(...(await impact.affectedAmong(project, own)));
  }
  const unaccounted = affected.length < targets.length && (await impact.findUnaccounted(() => discovery.all()));
  if (!unaccounted) return affected;
  workspace.warnings.push(`All files run, because it is not known what depends on ${relativeTo(root, unaccounted)}.`);
  return targets;
}
