// Flags over configuration over defaults.
import os from "node:os";
import path from "node:path";
import { type OutputSettings, outputSettingsFrom } from "../explain/output-settings.ts";
import type { LoaderOptions } from "../loader/options.ts";
import { Resolver } from "../loader/resolver.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import { parseTagExpression } from "../runner/tag-expression.ts";
import { UsageError } from "../system/usage-error.ts";
import { toArray } from "../system/values.ts";
import type { CoverageConfig } from "./config/config.ts";
import type { LoadedProject } from "./config/load.ts";
import { type Warn, prefixAlias } from "./config/project.ts";
import type { Flags } from "./flags.ts";

const DEFAULT_INSPECT_PORT = 9229;
const LOAD_TIMEOUT_MS = 10_000;
const VITEST_HOOK_TIMEOUT_MS = 10_000;

export interface Options {
  root: string;
  flags: Flags;
  project: LoadedProject;
  settings: WorkerSettings;
  output: OutputSettings;
  workers: number;
  bail: number | undefined;
  allowsNoTests: boolean;
  globalSetup: string[];
  globalTeardown: string[];
  coverage: CoverageConfig;
}

export const isOn = (value: string | undefined): boolean =>
  value !== undefined && !["", "0", "false"].includes(value.toLowerCase());

export function outputSettingsFor(flags: Flags, warn: Warn, fallback?: Partial<OutputSettings>): OutputSettings {
  const settings = outputSettingsFrom(process.env, process.stdout.isTTY === true, warn, fallback);
  return {
    color: flags.color ?? settings.color,
    format: flags.format ?? settings.format,
    backtrace: flags.backtrace ?? settings.backtrace,
  };
}

function loaderOptionsFor(
  root: string,
  flags: Flags,
  { config, base, dialect, aliases = [], moduleFolders = [] }: LoadedProject,
): LoaderOptions {
  const own = Object.entries(config.alias ?? {}).map(([prefix, target]) =>
    prefixAlias(prefix, target.startsWith(".") ? path.join(base, target) : target),
  );
  return {
    root,
    moduleFolders,
    aliases: [...own, ...aliases],
    conditions: config.conditions ?? [],
    likeBundler: dialect === "vitest" || dialect === "jest",
    soft: flags.soft ?? config.soft ?? false,
    isDebugging: flags.inspectBrk !== undefined,
  };
}

/** Finds a module that an option names, as a path or else as a package. */
export function findModule(name: string, folder: string, option: string, loader: LoaderOptions): string {
  const resolver = new Resolver(loader);
  const importer = path.join(folder, "package.json");
  const file =
    resolver.resolve(path.resolve(folder, name), importer, "import") ?? resolver.resolve(name, importer, "import");
  if (file !== undefined && path.isAbsolute(file)) return file;
  throw new UsageError(`${option}: there is no file or package "${name}" in ${folder}. Check the path.`);
}

export function resolveOptions(root: string, flags: Flags, project: LoadedProject, warn: Warn): Options {
  const { config, base, dialect, compat = {} } = project;
  if (flags.tag !== undefined) parseTagExpression(flags.tag);
  const loader = loaderOptionsFor(root, flags, project);
  const modules = (names: string | string[] | undefined, option: string, folder = base): string[] =>
    toArray(names).map((name) => findModule(name, folder, option, loader));
  const isCi = isOn(process.env.CI);
  const [bail, shuffle, timeout] = [
    flags.bail ?? config.bail,
    flags.shuffle ?? config.shuffle,
    flags.timeout ?? config.timeout,
  ];
  const coverage = typeof config.coverage === "object" ? config.coverage : { enabled: config.coverage };
  const allowsNoTests = flags.passWithNoTests ?? config.passWithNoTests ?? false;
  const {
    clearMocks = false,
    resetMocks = false,
    restoreMocks = false,
    unstubEnvs = false,
    unstubGlobals = false,
  } = config;
  const settings: WorkerSettings = {
    loader,
    dialect,
    timeout,
    clearMocks,
    resetMocks,
    restoreMocks,
    unstubEnvs,
    unstubGlobals,
    isolate: flags.isolate ?? config.isolate ?? "modules",
    setup: [
      ...modules(config.setup, "setup"),
      ...modules([...(flags.require ?? []), ...(flags.setup ?? [])], "--setup", root),
    ],
    env: { ...config.env },
    environment: flags.environment ?? config.environment ?? "node",
    environmentOptions: config.environmentOptions ?? {},
    hookTimeout:
      config.hookTimeout ??
      (dialect === "vitest" && flags.timeout === undefined
        ? Math.max(VITEST_HOOK_TIMEOUT_MS, timeout ?? 0)
        : undefined),
    loadTimeout: config.loadTimeout ?? (timeout === 0 ? 0 : Math.max(LOAD_TIMEOUT_MS, timeout ?? 0)),
    ignoresTimeouts: loader.isDebugging,
    retry: flags.retry ?? config.retry ?? 0,
    maxConcurrency: config.maxConcurrency ?? 5,
    namePattern: flags.name ?? project.namePattern,
    tagExpression: flags.tag,
    seed: shuffle === true ? Math.floor(Math.random() * 1_000_000) : shuffle === false ? undefined : shuffle,
    failOnLeaks: flags.failOnLeaks ?? config.failOnLeaks ?? false,
    forbidOnly: !(project.allowsOnly ?? !isCi),
    allowsEmptyFiles: allowsNoTests,
    updateSnapshots: flags.update ? "all" : isCi ? "none" : "new",
    collectsCoverage: flags.coverage ?? coverage.enabled ?? false,
    reportsModules: flags.watch === true,
    listsOnly: false,
    inspectPort: flags.inspectBrk === true ? DEFAULT_INSPECT_PORT : flags.inspectBrk,
    compat: { ...compat, snapshotSerializers: modules(compat.snapshotSerializers, "snapshotSerializers") },
  };
  return {
    root,
    flags,
    project,
    settings,
    allowsNoTests,
    coverage,
    output: outputSettingsFor(flags, warn, config),
    workers: loader.isDebugging ? 1 : (flags.workers ?? config.workers ?? os.availableParallelism()),
    bail: Number(bail) || undefined,
    globalSetup: modules(config.globalSetup, "globalSetup"),
    globalTeardown: modules(project.globalTeardown, "globalTeardown"),
  };
}
