// The part of the record that all files have in common: the configuration, the global set-up and the tools.
import path from "node:path";
import { configFileNames } from "../dialects/detect.ts";
import { DiskView } from "../inputs/fingerprint.ts";
import { isTransientVariable } from "../inputs/present.ts";
import { type Input, type InputRecord, type Recording, UNKNOWN, joinRecords } from "../inputs/record.ts";
import type { ProjectDefinition, Services } from "../project/definition.ts";
import { globIn, patternOf } from "../project/globs.ts";
import { lineageOf } from "../project/options.ts";
import type { Project } from "../project/projects.ts";
import type { UserModules } from "../project/user-modules.ts";
import { foldersUpFrom, isDependency, isFile, statOf, toPosix } from "../system/files.ts";
import { escapeRegExp } from "../system/words.ts";
import type { GlobalSetup } from "./global-setup.ts";
import { modulesNamedIn, staticGraphFor } from "./static-reach.ts";

/** What package managers leave of an installation. They stand for the packages that a process loads once. */
const INSTALLATION = [
  ..."package-lock.json npm-shrinkwrap.json yarn.lock pnpm-lock.yaml bun.lock bun.lockb".split(" "),
  ...[".package-lock.json", ".yarn-integrity", ".yarn-state.yml"].map((name) => path.join("node_modules", name)),
  path.join("node_modules", ".pnpm", "lock.yaml"),
];
/** A process reads these before any of its code runs, or Node does without asking `process.env`. */
const READ_BY_NODE = ["TZ", "LANG", "LC_ALL", "LC_MESSAGES", "NODE_ENV", "NODE_OPTIONS", "NODE_PATH"];

const unfingerprinted = (kind: Input["kind"], name: string): Input => ({ kind, name, fingerprint: UNKNOWN });

interface Sources {
  root: string;
  /** When the configuration began to load, by the wall clock. */
  startedAt: number;
  definitions: ProjectDefinition[];
  projects: Project[];
  services: Services[];
  globalSetup: GlobalSetup;
  modules: UserModules;
}

export class SharedInputs {
  readonly #disk: DiskView;
  #fixed: Promise<InputRecord> | undefined;

  constructor(private readonly sources: Sources) {
    this.#disk = new DiskView(sources.startedAt);
  }

  #installation(): string[] {
    const folders = [...foldersUpFrom(this.sources.root)].filter(
      (folder, index) => index === 0 || statOf(path.join(folder, "node_modules")),
    );
    return folders.flatMap((folder) => INSTALLATION.map((name) => path.join(folder, name)));
  }

  /** Node loads these before a worker could watch, so their imports are followed instead. */
  async #preloadsOf(project: Project): Promise<InputRecord> {
    const preloads = modulesNamedIn([project.launch?.nodeFlags, project.settings.loader.hooks], project);
    if (preloads.length === 0) return joinRecords();
    const { files, isComplete } = await staticGraphFor({ ...project, tools: undefined }).reachOf(preloads);
    return {
      inputs: [...files].map((file) => this.#disk.inputAt("setting", file)),
      blindSpots: isComplete ? [] : ["preload"],
    };
  }

  async #gatherFixed(): Promise<InputRecord> {
    const { root, projects, modules } = this.sources;
    const definitions = [...new Set(this.sources.definitions.flatMap(lineageOf))];
    const folders = new Set([root, ...definitions.flatMap(({ base, context }) => [base, context?.cwd ?? base])]);
    const inFolders = `^(?:${[...folders].map((folder) => escapeRegExp(toPosix(folder))).join("|")})/`;
    const named = projects.flatMap(({ launch, settings }) =>
      (launch?.nodeFlags ?? [])
        .map((flag) => path.resolve(settings.cwd, flag.replace(/^--[\w-]+=/, "")))
        .filter(isFile),
    );
    const files = [
      path.join(root, "package.json"),
      ...definitions.flatMap(({ inputs = [], context }) => [...inputs, ...(context?.files ?? [])]),
      ...named.filter((file) => !isDependency(file)),
      ...this.#installation(),
    ];
    const triggers = definitions.flatMap(({ triggers = [], base }) =>
      triggers.map((glob) => (glob.startsWith("**") ? glob : globIn(base, glob))),
    );
    const inputs = [
      ...[...new Set(files)].map((file) => this.#disk.inputAt("setting", file)),
      this.#disk.inputAt("link", path.resolve("/etc/localtime")),
      unfingerprinted("search", `${inFolders}(?:${configFileNames()}|__mocks__/.*)$`),
      ...definitions.flatMap(({ searches = [] }) => searches).map((glob) => unfingerprinted("search", patternOf(glob))),
      ...triggers.flatMap((glob) => [glob, `${glob}/**`]).map((glob) => unfingerprinted("trigger", patternOf(glob))),
      ...READ_BY_NODE.map((name) => unfingerprinted("variable", name)),
      unfingerprinted("fact", "the version of Node"),
    ];
    const preloads = await Promise.all(projects.map((project) => this.#preloadsOf(project)));
    return joinRecords({ inputs, blindSpots: [] }, modules.inputs, ...preloads);
  }

  /** The part that is known once the configuration has been read, apart from what its tools read. */
  fixed(): Promise<InputRecord> {
    return (this.#fixed ??= this.#gatherFixed());
  }

  /** What is known so far. Tools read more as they compile. */
  async gather(): Promise<Recording> {
    const { services, globalSetup, modules } = this.sources;
    const ofTools = await Promise.all(services.map((each) => each.inputs?.()));
    const recordings = [...globalSetup.inputs, ...ofTools.filter((each) => each !== undefined)];
    const writes = [modules.inputs, ...recordings].flatMap((each) => each.writes);
    const written = new Set(writes.map(([file]) => file));
    const { inputs, blindSpots } = joinRecords(await this.fixed(), ...recordings);
    // A tool reads a file to see whether it has to write it, and looks at the terminal and the like to choose how it prints.
    const counts = ({ kind, name }: Input): boolean =>
      kind === "variable" ? !isTransientVariable(name) : !written.has(name);
    return { inputs: inputs.filter(counts), blindSpots, writes };
  }
}
