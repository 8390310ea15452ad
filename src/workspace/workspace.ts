// A run's projects with their configuration read: what every command starts from.
import { type DetectionRequest, Detector } from "../dialects/detect.ts";
import type { ProjectDefinition, Services } from "../project/definition.ts";
import { UserModules } from "../project/user-modules.ts";
import type { Pool } from "../runner/pool.ts";
import { initialEnv } from "../runner/worker-process.ts";
import { cacheFolder } from "../system/cache.ts";
import type { Flags } from "../project/flags.ts";
import { GlobalSetup } from "./global-setup.ts";
import { RunHistory } from "./run-history.ts";
import { type Options, lineageOf, resolveOptions } from "../project/options.ts";
import { type Project, resolveProjects } from "../project/projects.ts";
import { Reporters } from "../cli/reporters.ts";
import { holdStandardOutput } from "../cli/standard-output.ts";
import { allShims } from "../dialects/rules.ts";

/** Long enough for a slow compiler on a busy machine. */
const TOOL_TIMEOUT_MS = 20_000;

/** What lasts for the whole command. */
export interface Host {
  flags: Flags;
  pool: Pool;
  /** Fires on SIGINT, SIGTERM or a closed pipe. */
  interruption: AbortSignal;
}

export interface Workspace {
  options: Options;
  /** Those that are selected. */
  projects: Project[];
  /** Says which other runner's settings were taken, and from where. */
  origin: string | undefined;
  reporters: Reporters;
  globalSetup: GlobalSetup;
  history: RunHistory;
  services: Services[];
  /** What the configuration was made from. A folder stands for its listing. */
  configFiles: string[];
  /** Other runners' settings that the user has asked to go without. */
  ignoredSettings: string[];
  /** Waiting to be reported with the next run. */
  warnings: string[];
}

export function detectionRequestFor(flags: Flags, warn: (message: string) => void): DetectionRequest {
  return {
    root: process.cwd(),
    configFile: flags.config,
    dialect: flags.dialect,
    modules: new UserModules(allShims()),
    ignored: [...(flags.ignoreSetting ?? [])],
    entersSubfolders: flags.recursive,
    prefersOwnCompiler: flags.compiler === "built-in",
    toolTimeout:
      flags.inspectBrk === undefined && flags.timeout !== 0 ? Math.max(TOOL_TIMEOUT_MS, flags.timeout ?? 0) : 0,
    warn,
  };
}

const servicesOf = (definitions: ProjectDefinition[]): Services[] => [
  ...new Set(definitions.flatMap(lineageOf).flatMap(({ services }) => services ?? [])),
];

export const openWorkspace = ({ flags }: Host): Promise<Workspace> => {
  const release = holdStandardOutput();
  return readWorkspace(flags).finally(release);
};

async function readWorkspace(flags: Flags): Promise<Workspace> {
  const warnings: string[] = [];
  const warn = (message: string): void => void warnings.push(message);
  const request = detectionRequestFor(flags, warn);
  const { root, modules, ignored } = request;
  // This sets NODE_ENV, by which projects choose a database. And in watch mode, what the last
  // configuration set must not outrank the new one.
  for (const name of Object.keys(process.env)) if (!(name in initialEnv)) delete process.env[name];
  Object.assign(process.env, initialEnv);
  // Settled now, before any configuration runs in another folder.
  cacheFolder();
  const { projects: definitions, origin } = await new Detector(request).detect();
  const services = servicesOf(definitions);
  // What a global set-up leaves running may read them at any time.
  const contexts = new Set(definitions.map(({ context }) => context!));
  if (contexts.size === 1) Object.assign(process.env, definitions[0]!.context!.variables);
  try {
    const options = resolveOptions(root, flags, definitions, warn);
    const projects = resolveProjects(options, definitions);
    return {
      options,
      projects,
      origin: flags.startFolder ? [`Project in ${root}`, origin ?? []].flat().join(". ") : origin,
      services,
      warnings,
      ignoredSettings: ignored,
      reporters: new Reporters(options, projects),
      globalSetup: new GlobalSetup(options, projects),
      history: new RunHistory(root),
      configFiles: [
        ...new Set([...modules.files, ...definitions.flatMap(lineageOf).flatMap(({ inputs = [] }) => inputs)]),
      ],
    };
  } catch (error) {
    closeServices({ services });
    throw error;
  }
}

export function closeServices({ services }: Pick<Workspace, "services">): void {
  for (const each of services) each.close?.();
}
