// What any runner's configuration is translated into.
import type { Alias, LoaderOptions } from "../loader/options.ts";
import type { Tools } from "../loader/source-reader.ts";
import type { NamedFailure } from "../runner/events.ts";
import type { EngineRules } from "../runner/settings.ts";
import type { MaybePromise } from "../system/values.ts";
import { escapeRegExp } from "../system/words.ts";
import type { Config } from "./config.ts";
import type { CoverageRules } from "./coverage.ts";
import type { ConfiguredReport } from "./reports.ts";
import type { CoverageTool } from "./coverage-tools.ts";
import type { Refusal } from "./table.ts";
import type { UserModules } from "./user-modules.ts";
import type { DialectRules } from "./dialect-rules.ts";
import type { Dialect } from "./dialects.ts";
import type { PathChange } from "../inputs/affects.ts";
import type { Recording } from "../inputs/record.ts";

/** Another runner's configuration, of which nothing is known for sure. */
export type Foreign = Record<string, any>;

export type Warn = (message: string) => void;

/** Where a runner's command would run, and with what. */
export interface Context {
  cwd: string;
  variables: Record<string, string>;
  nodeFlags: string[];
  /** Those from which variables were read, or would have been. */
  files?: string[];
  /** The names in `process.env` that only Inquest has set, so that the runner's command would not have found them. */
  defaults?: string[];
  /** The file, by absolute path, that the script redirects the command's standard output to. */
  output?: string;
  /** What measures the command's coverage, with its own arguments. */
  coverageTool?: { tool: CoverageTool; args: string[] };
}

/** How the project's own runner is started. The projects of one command share it. */
export interface OwnCommand {
  runner: Dialect;
  program: string | undefined;
  args: string[];
  context: Context;
  projectCount: number;
}

export interface SetUpResult {
  errors: NamedFailure[];
  env?: Record<string, string>;
  provided?: Record<string, unknown>;
}

/** The part of a project that lives beside the parent, such as its Vite server or its type checker. */
export interface Services extends Tools {
  /** Run once around all runs, in place of Inquest's own way with `globalSetup`. */
  setUp?(): Promise<SetUpResult>;
  tearDown?(): Promise<NamedFailure[]>;
  /** Called around each run that has files of the project. */
  beforeRun?(): void;
  afterRun?(): Promise<NamedFailure[]>;
  /** The order in which the files must start. */
  sort?(files: string[]): Promise<string[]>;
  /** Returns false if the services have to be started anew. */
  update?(changes: PathChange[]): MaybePromise<boolean>;
  /** What its tools have read on which any file may depend. */
  inputs?(): Promise<Recording | undefined>;
  /** Called after a run, to keep what its tools have answered for later ones. */
  remember?(): Promise<void>;
  close?(): void;
}

export interface ProjectDefinition {
  /** Set where the configuration has several projects. */
  name?: string;
  /** Another name by which `--project` selects it. */
  family?: string;
  /** The configuration around it, which has the settings of the whole run and a global set-up of its own. */
  parent?: ProjectDefinition;
  config: Config;
  /** The folder at which the configuration's paths and globs start. */
  base: string;
  /** Filled in by detection. */
  dialect?: Dialect;
  dialectRules?: DialectRules;
  context?: Context;
  /** Where `include` and `exclude` start, if not at `base`. */
  searchRoot?: string;
  /** Globs of more files, which are tests if they hold this text. */
  inSource?: { include: string[]; marker: string };
  /** Its tools can make a test of a file of any type. */
  takesAnyFile?: boolean;
  /** Narrows what the globs find, by absolute path with forward slashes. */
  accepts?(file: string): boolean;
  /** Its files must run one after the other in one worker, whatever `--workers` says. */
  isOneProcess?: boolean;
  /** The script leaves it out, so it only runs when `--project` names it. */
  isOptional?: boolean;
  /** Projects run in the order of their groups, one group after the other. */
  group?: number;
  loader?: Partial<LoaderOptions>;
  rules?: EngineRules;
  /** One that only the dialect's adapter knows. */
  environment?: string;
  nodeFlags?: string[];
  namePattern?: string;
  tagExpression?: string;
  allowsOnly?: boolean;
  updateSnapshots?: "all" | "new" | "none";
  /** What the script asks for in the way of `--changed`, `--last-failed` and `--shard`. */
  changed?: string | true;
  lastFailed?: boolean;
  shard?: string;
  /** Modules that only run at the end, as in Jest. */
  globalTeardown?: string[];
  coverage?: CoverageRules;
  reports?: ConfiguredReport[];
  /** Files that the configuration was made from, or would be if they were there. */
  inputs?: string[];
  /** All that its runner has made of the configuration, where that is plain data. */
  resolvedSettings?: string;
  /** Globs of more files that affect every test. */
  triggers?: string[];
  /** Absolute globs by which the configuration has found something, such as its projects. */
  searches?: string[];
  /** Its results depend on more than what its files import. */
  hasUnseenInputs?: boolean;
  /** Settings that the engine cannot honour. Unless the project is handed over, they stop a run that has its files. */
  refusals?: Refusal[];
  /** Settings that the engine only comes near to. The project is handed over if it can be. */
  approximations?: Refusal[];
  /** Set by detection if the project's own runner is there to take it. */
  ownCommand?: OwnCommand;
  staysOnEngine?: boolean;
  /** A warning that only holds on the engine. */
  engineNotice?: string;
  /** Why `isolate: "none"` cannot make its files share modules. */
  neverSharesBecause?: string;
  /** Set where the runner removes, on an update, the snapshot files of test files that are gone. */
  findOrphanSnapshots?(): Promise<string[]>;
  /** What that runner's reporter calls it, and what its flag for projects takes. */
  ownName?: string;
  ownSelector?: string;
  /** All that its dialect sets up once in a worker. Without it, the project has workers to itself. */
  workerKind?: string;
  services?: Services;
  compat?: object;
}

export interface ConfigRequest {
  context: Context;
  /** Whose rules the tests will run by. The command line can choose another than the runner whose settings are read. */
  dialect: Dialect;
  /** Given on the command line. */
  configFile: string | undefined;
  /** The command in the `test` script, which may be a wrapper around the runner. */
  program: string | undefined;
  /** The user wants Inquest's compiler in place of the project's. */
  prefersOwnCompiler: boolean;
  /** The user has said whether a folder of tests includes those below it. */
  entersSubfolders: boolean | undefined;
  /** The runner's arguments in the `test` script. */
  args: string[];
  manifest: Foreign;
  modules: UserModules;
  /** Settings that the user has asked to go without. */
  ignored: string[];
  /** How long one step of the project's tools may take; 0 for no limit. */
  toolTimeout: number;
  onToolOutput(bytes: Uint8Array): void;
  warn: Warn;
  /** The projects of a folder, under whichever runner it has. For this folder, that is another runner. */
  projectsOf(folder: string): Promise<ProjectDefinition[]>;
}

export interface Configured {
  projects: ProjectDefinition[];
  /** The files that the settings came from. */
  sources: string[];
  /** That of the installed runner. */
  version?: string;
}

export const prefixAlias = (prefix: string, target: string): Alias => ({
  pattern: `^${escapeRegExp(prefix)}${prefix.endsWith("/") ? "" : "(?=/|$)"}`,
  targets: [target.replaceAll("$", "$$$$")],
});

export function workersFrom(given: unknown, cores: number): number | undefined {
  const count =
    typeof given === "string" && given.endsWith("%")
      ? (cores * Number.parseFloat(given)) / 100
      : Number(given ?? Number.NaN);
  return Number.isNaN(count) ? undefined : Math.max(1, Math.floor(count));
}
