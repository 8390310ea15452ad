// One reading of the configuration: the projects, and the tools that live as long as that reading holds.
import { type DetectionRequest, Detector } from "../dialects/detect.ts";
import { allShims } from "../dialects/rules.ts";
import type { ProjectDefinition, Services } from "../project/definition.ts";
import { engineNoticesOf } from "../project/engine-choice.ts";
import type { OtherCommand } from "../project/other-commands.ts";
import type { Flags } from "../project/flags.ts";
import { type Options, lineageOf, resolveOptions } from "../project/options.ts";
import { type Project, resolveProjects } from "../project/projects.ts";
import { UserModules } from "../project/user-modules.ts";
import { cacheFolder } from "../system/cache.ts";
import { noop } from "../system/values.ts";
import { GlobalSetup } from "./global-setup.ts";
import { SharedInputs } from "./shared-inputs.ts";

/** Long enough for a slow compiler on a busy machine. */
const TOOL_TIMEOUT_MS = 20_000;

export interface LoadedConfig {
  options: Options;
  /** Those that are selected. */
  projects: Project[];
  /** Says which other runner's settings were taken, and from where. */
  origin: string | undefined;
  globalSetup: GlobalSetup;
  services: Services[];
  otherCommands: OtherCommand[];
  sharedInputs: SharedInputs;
  /** Other runners' settings that the user has asked to go without. */
  ignoredSettings: string[];
  /** Waiting to be reported with the next run. */
  warnings: string[];
}

export function detectionRequestFor(root: string, flags: Flags): DetectionRequest {
  const hasLimits = flags.inspectBrk === undefined && flags.timeout !== 0;
  return {
    root,
    configFile: flags.config,
    dialect: flags.dialect,
    typedArgs: flags.runnerFlags?.flatMap(({ words }) => words) ?? [],
    modules: new UserModules(allShims()),
    ignored: [...(flags.ignoreSetting ?? [])],
    entersSubfolders: flags.recursive,
    prefersOwnCompiler: flags.compiler === "built-in",
    toolTimeout: hasLimits ? Math.max(TOOL_TIMEOUT_MS, flags.timeout ?? 0) : 0,
    onToolOutput: noop,
    warn: noop,
  };
}

const servicesOf = (definitions: ProjectDefinition[]): Services[] => [
  ...new Set(definitions.flatMap(lineageOf).flatMap(({ services }) => services ?? [])),
];

export function closeServices(services: Services[]): void {
  for (const each of services) each.close?.();
}

export interface ConfigSource extends Pick<DetectionRequest, "root" | "defaults" | "onToolOutput"> {
  flags: Flags;
  variables: NodeJS.ProcessEnv;
}

export async function loadConfig({
  root,
  flags,
  variables,
  defaults,
  onToolOutput,
}: ConfigSource): Promise<LoadedConfig> {
  const warnings: string[] = [];
  const request = {
    ...detectionRequestFor(root, flags),
    defaults,
    onToolOutput,
    warn: (text: string) => void warnings.push(text),
  };
  const startedAt = Date.now();
  // This sets NODE_ENV, by which projects choose a database. And what the last configuration set must not outrank the new one.
  for (const name of Object.keys(process.env)) if (!(name in variables)) delete process.env[name];
  Object.assign(process.env, variables);
  // Settled now, before any configuration runs in another folder.
  cacheFolder();
  const { projects: definitions, origin, otherCommands } = await new Detector(request).detect();
  const services = servicesOf(definitions);
  // What a global set-up leaves running may read them at any time.
  const contexts = new Set(definitions.map(({ context }) => context!));
  if (contexts.size === 1) Object.assign(process.env, definitions[0]!.context!.variables);
  try {
    const options = resolveOptions(root, flags, variables, definitions);
    const projects = resolveProjects(options, definitions, request.ignored);
    warnings.push(...new Set(projects.flatMap((project) => engineNoticesOf(project, request.ignored))));
    const globalSetup = new GlobalSetup(options, projects);
    const sources = { root, startedAt, definitions, projects, services, globalSetup, modules: request.modules };
    return {
      options,
      projects,
      origin: flags.startFolder ? [`Project in ${root}`, origin ?? []].flat().join(". ") : origin,
      services,
      otherCommands,
      warnings,
      ignoredSettings: request.ignored,
      globalSetup,
      sharedInputs: new SharedInputs(sources),
    };
  } catch (error) {
    closeServices(services);
    throw error;
  }
}
