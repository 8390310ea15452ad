// A record for a file that has none that holds, made from its imports. It errs towards more.
import path from "node:path";
import type { PathChange } from "../inputs/affects.ts";
import { type Input, type InputRecord, UNKNOWN } from "../inputs/record.ts";
import type { Reach, StaticGraph } from "../loader/static-graph.ts";
import { lineageOf } from "../project/options.ts";
import type { Project, ProjectTarget } from "../project/projects.ts";
import { isFile, isScript, readTextIfPresent, statOf } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import type { LoadedConfig } from "./loaded-config.ts";
import { PackageScan } from "./package-scan.ts";
import { modulesNamedIn, staticGraphFor } from "./static-reach.ts";

const DOCUMENT = /\.(?:md|markdown|rst|adoc)$|^(?:README|LICEN[SC]E|CHANGELOG|AUTHORS|NOTICE)(?:\.txt)?$/i;

/** Tools find these by themselves, so a test that also imports one is not all that it affects. */
function looksLikeConfiguration(file: string): boolean {
  const name = path.basename(file);
  const isExtended = name.endsWith(".json") && /"(?:compilerOptions|extends)"/.test(readTextIfPresent(file) ?? "");
  return /^\.|\.config\.|^(?:package|tsconfig.*)\.json$/.test(name) || file.includes("__mocks__") || isExtended;
}

const isSnapshotOf = (test: string, file: string): boolean => path.basename(file) === `${path.basename(test)}.snap`;

const contentOf = (name: string): Input => ({ kind: "content", name, fingerprint: UNKNOWN });

export class Prediction {
  readonly #graphs = new Map<Project, StaticGraph>();
  readonly #ofProjects = new Map<Project, Promise<{ named: string[]; setUp: Reach }>>();
  readonly #packages: PackageScan;
  readonly #configuration: string[];
  /** The changed files of which no use is known so far. */
  readonly #unaccounted: Set<string>;

  /** Of all that no import names, only the changed paths are considered. */
  constructor(
    private readonly config: LoadedConfig,
    private readonly changes: PathChange[],
    /** The question is who runs the changed scripts, and not who might read them. */
    private readonly wantsUsers = false,
  ) {
    // A folder is accounted for by its files, unless it is a link or a submodule and git lists none.
    const parents = new Set(changes.map(({ file }) => path.dirname(file)));
    const files = changes.map(({ file }) => file).filter((file) => !parents.has(file) || statOf(file)?.isFile());
    this.#packages = new PackageScan(config.options.root);
    this.#configuration = files.filter(looksLikeConfiguration);
    this.#unaccounted = new Set(files.filter((file) => !DOCUMENT.test(path.basename(file))));
    for (const file of this.#configuration) this.#unaccounted.delete(file);
  }

  get unaccounted(): string[] {
    return [...this.#unaccounted];
  }

  /** A deleted file may have hidden another of its name, so it stays unaccounted for. */
  account(files: Iterable<string>): void {
    if (this.#unaccounted.size > 0)
      for (const file of files) if (this.#unaccounted.has(file) && isFile(file)) this.#unaccounted.delete(file);
  }

  #reachOf(project: Project, entries: string[]): Promise<Reach> {
    return getOrCreate(this.#graphs, project, () => staticGraphFor(project)).reachOf(entries);
  }

  #isClosed({ isComplete, packageModules, mayRunOthers }: Reach): boolean {
    const isAboutCode = ({ file }: PathChange): boolean => isScript(file) || DOCUMENT.test(path.basename(file));
    if (this.wantsUsers && this.changes.every(isAboutCode)) return !mayRunOthers;
    return isComplete && !this.#packages.mayReachProject(packageModules);
  }

  async recordOf({ file, project }: ProjectTarget): Promise<InputRecord> {
    const { settings, launch, definition } = project;
    const { named, setUp } = await getOrCreate(this.#ofProjects, project, async () => ({
      named: modulesNamedIn([settings.compat, settings.environment, settings.loader, launch?.nodeFlags], project),
      setUp: await this.#reachOf(project, this.config.globalSetup.filesOf(lineageOf(definition))),
    }));
    const reach = await this.#reachOf(project, [file, ...settings.setup, ...named]);
    const snapshots = this.changes.map((change) => change.file).filter((each) => isSnapshotOf(file, each));
    const files = [...reach.files, ...setUp.files, ...snapshots, ...this.#configuration];
    this.account(files);
    const isClosed = !definition.hasUnseenInputs && this.#isClosed(setUp) && this.#isClosed(reach);
    return { inputs: files.map(contentOf), blindSpots: isClosed ? [] : ["unrun"] };
  }

  /** What any file may use, once `recordOf` and `account` have been given all of them. */
  get remainder(): InputRecord {
    return { inputs: this.unaccounted.map(contentOf), blindSpots: [] };
  }
}
