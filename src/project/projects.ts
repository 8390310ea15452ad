// The projects of a run, each with the settings that its workers get.
import path from "node:path";
import { isCi } from "./ci.ts";
import type { Config } from "./config.ts";
import { type ProjectDefinition, prefixAlias } from "./definition.ts";
import { projectFilter } from "./project-filter.ts";
import { type LoaderOptions, defaultLoaderOptions } from "../loader/options.ts";
import { Resolver } from "../loader/resolver.ts";
import type { RunnerProject, Target } from "../runner/project.ts";
import type { ConsoleLevel, WorkerSettings } from "../runner/settings.ts";

import { UsageError } from "../system/usage-error.ts";
import { plainData, toArray } from "../system/values.ts";
import { listed, nearest } from "../system/words.ts";
import { handOverOf } from "./engine-choice.ts";
import { launchOf } from "./launch.ts";
import { type Options, lineageOf } from "./options.ts";
import { realPath } from "../system/real-path.ts";

const DEFAULT_INSPECT_PORT = 9229;
const LOAD_TIMEOUT_MS = 10_000;
const USUAL_CONSOLE_LEVELS: ConsoleLevel[] = ["warn", "error"];

export interface Project extends RunnerProject {
  definition: ProjectDefinition;
  settings: WorkerSettings;
  /** How many of its files may run at once. */
  workers: number;
  /** Why its own runner runs it, if it does. */
  handOver: string | undefined;
}

export type ProjectTarget = Target<Project>;

/** For settings that reach into projects of other runners, which have no way to set them. */
const inheritedBy = <K extends "failOnConsole" | "silent" | "lazyBarrels" | "strayErrors">(
  definition: ProjectDefinition,
  key: K,
): Config[K] => lineageOf(definition).findLast((each) => each.config[key] !== undefined)?.config[key];

export function loaderOptionsFor({ flags, isDebugging }: Options, definition: ProjectDefinition): LoaderOptions {
  const { config, base, context, loader } = definition;
  const own = Object.entries(config.alias ?? {}).map(([prefix, target]) =>
    prefixAlias(prefix, target.startsWith(".") ? path.join(base, target) : target),
  );
  return {
    ...defaultLoaderOptions(context!.cwd),
    conditions: config.conditions ?? [],
    likeBundler: definition.dialectRules!.loadsLikeBundler ?? false,
    soft: flags.soft ?? config.soft ?? false,
    isDebugging,
    loadsWholeBarrels: flags.lazyBarrels === false || inheritedBy(definition, "lazyBarrels") === false,
    ...definition.dialectRules!.loader,
    ...loader,
    aliases: [...own, ...(loader?.aliases ?? [])],
  };
}

/** Finds a module that an option names, as a path or else as a package. */
export function findModule(name: string, folder: string, option: string, loader: LoaderOptions): string {
  const resolver = new Resolver(loader);
  const importer = path.join(folder, "package.json");
  const file =
    resolver.resolve(path.resolve(folder, name), importer, "import") ?? resolver.resolve(name, importer, "import");
  if (file !== undefined && path.isAbsolute(file)) return realPath(file);
  throw new UsageError(`${option}: there is no file or package "${name}" in ${folder}. Check the path.`);
}

function settingsFor(options: Options, definition: ProjectDefinition): WorkerSettings {
  const { flags, root, top } = options;
  const { config, base, dialect, context } = definition;
  const rules = definition.dialectRules!;
  const loader = { ...loaderOptionsFor(options, definition), hooks: launchOf(definition, options.variables).loaders };
  const modules = (names: string | string[] | undefined, option: string, folder: string): string[] =>
    toArray(names).map((name) => findModule(name, folder, option, loader));
  const isInCi = isCi({ ...process.env, ...context!.variables });
  const timeout = flags.timeout ?? flags.testTimeout ?? config.timeout;
  const levels = flags.failOnConsole ?? inheritedBy(definition, "failOnConsole");
  const fullNameFilter = flags.fullName && {
    pattern: flags.name,
    flags: flags.fullName.flags ?? definition.rules?.fullNameFilter?.flags ?? "",
  };
  const isShuffled = flags.shuffle !== undefined || (config.shuffle ?? top.config.shuffle ?? false) !== false;
  return {
    loader,
    timeout,
    dialect: dialect!,
    cwd: context!.cwd,
    rules: { ...rules.engine, ...definition.rules, ...(fullNameFilter && { fullNameFilter }) },
    clearMocks: config.clearMocks ?? false,
    resetMocks: config.resetMocks ?? false,
    restoreMocks: config.restoreMocks ?? false,
    unstubEnvs: config.unstubEnvs ?? false,
    unstubGlobals: config.unstubGlobals ?? false,
    isolate: flags.isolate ?? config.isolate ?? "modules",
    setup: [
      ...modules(config.setup, "setup", base),
      ...modules([...(flags.require ?? []), ...(flags.setup ?? [])], "--setup", root),
    ],
    env: { ...config.env },
    environment: flags.environment ?? definition.environment ?? config.environment ?? "node",
    environmentOptions: plainData(config.environmentOptions ?? {}),
    hookTimeout:
      flags.hookTimeout ??
      config.hookTimeout ??
      (rules.hookTimeout && flags.timeout === undefined ? Math.max(rules.hookTimeout, timeout ?? 0) : undefined),
    loadTimeout: config.loadTimeout ?? (timeout === 0 ? 0 : Math.max(LOAD_TIMEOUT_MS, timeout ?? 0)),
    ignoresTimeouts: loader.isDebugging,
    retry: flags.retry ?? config.retry ?? 0,
    maxConcurrency: flags.maxConcurrency ?? config.maxConcurrency ?? 5,
    namePattern: flags.name ?? definition.namePattern,
    tagExpression: flags.tag ?? definition.tagExpression,
    seed: isShuffled ? options.seed : undefined,
    failOnLeaks: flags.failOnLeaks ?? config.failOnLeaks ?? false,
    strayErrors: flags.strayErrors ?? inheritedBy(definition, "strayErrors") ?? "fail",
    failOnConsole: levels === true ? USUAL_CONSOLE_LEVELS : toArray(levels || []),
    silent: flags.silent ?? inheritedBy(definition, "silent") ?? false,
    forbidOnly: !(flags.allowOnly ?? definition.allowsOnly ?? !isInCi),
    allowsEmptyFiles: options.allowsNoTests || config.passWithNoTests === true,
    updateSnapshots: flags.frozenSnapshots
      ? "none"
      : flags.update
        ? "all"
        : ((flags.ci === undefined ? definition.updateSnapshots : undefined) ??
          ((flags.ci ?? isInCi) ? "none" : "new")),
    collectsCoverage: options.coverage.enabled!,
    marksCalls: (options.reuse !== false || flags.related !== undefined) && !options.isDebugging,
    listsOnly: false,
    isProfiled: flags.profile === true,
    inspectPort: flags.inspectBrk === true ? DEFAULT_INSPECT_PORT : flags.inspectBrk,
    compat: plainData(definition.compat ?? {}),
  };
}

function selected(definitions: ProjectDefinition[], patterns: string[] | undefined): ProjectDefinition[] {
  if (!patterns) return definitions.filter(({ isOptional }) => !isOptional);
  const matching = (given: string[]): ProjectDefinition[] =>
    definitions.filter(({ name, family }) => projectFilter(given)(name, family));
  const unmatched = patterns.find((each) => !each.startsWith("!") && matching([each]).length === 0);
  if (unmatched === undefined) return matching(patterns);
  const names = definitions.flatMap(({ name, family }) => name ?? family ?? []);
  throw new UsageError(
    names.length === 0
      ? `--project: there is no project "${unmatched}", as the configuration defines none. Drop the option.`
      : `--project: there is no project "${unmatched}". The nearest is "${nearest(unmatched, names)}". Use ${listed(names, "or")}.`,
  );
}

export function resolveProjects(options: Options, definitions: ProjectDefinition[], ignored: string[]): Project[] {
  const { flags, workers } = options;
  const twin = definitions.find(({ name }, index) => definitions.findIndex((other) => other.name === name) < index);
  if (twin) throw new UsageError(`Two projects are named "${twin.name}". Give each a name of its own.`);
  // A report may have run a project that the script leaves out.
  const chosen = flags.replay !== undefined && !flags.project ? definitions : selected(definitions, flags.project);
  return chosen.map((definition) => {
    const [settings, { launch }] = [settingsFor(options, definition), launchOf(definition, options.variables)];
    const { dialect, loader, cwd } = settings;
    return {
      ...{ definition, settings, launch },
      label: definition.name,
      handOver: handOverOf(definition, options, ignored),
      tools: definition.services,
      workerKind: definition.workerKind && JSON.stringify([definition.workerKind, dialect, loader, cwd, launch]),
      workers: definition.isOneProcess
        ? 1
        : flags.workers !== undefined || options.isDebugging
          ? workers
          : (definition.config.workers ?? workers),
    };
  });
}
