// The projects that Vitest resolved, as plain data for the parent.
import path from "node:path";
import { isDependency, readTextIfPresent } from "../../../system/files.ts";
import { plainData } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import { type Resolved, type ResolvedProject, splitDefinitions } from "../resolved.ts";
import { TABLE } from "../table.ts";
import { serverOf } from "./internals.ts";
import { realPath } from "../../../system/real-path.ts";

const SETTINGS = ["outputFile", ...TABLE.honoured, ...Object.keys(TABLE.refused)].filter(
  (name) => !/^(?:projects|workspace|alias|server)$/.test(name),
);
const OWN_SEQUENCERS = /^(?:Base|Random)Sequencer$/;

export const nameOf = (project: Foreign): string => String(project.name ?? project.getName());
export const rootProjectOf = (vitest: Foreign): Foreign =>
  vitest.getRootProject?.() ?? vitest.getCoreWorkspaceProject() ?? vitest.projects[0];

/** The root's settings. Resolving moves one of them out of the place where users write it. */
export const rootConfigOf = ({ config }: Foreign): Foreign => ({
  ...config,
  resolveSnapshotPath: config.snapshotOptions?.resolveSnapshotPath,
});

/** The conditions under which Vitest has Node load dependencies. */
function conditionsOf({ ssr, resolve, isProduction, environments }: Foreign, major: number): string[] {
  const mode = isProduction ? "production" : "development";
  const conditions: string[] =
    environments && major >= 3 ? (ssr.resolve?.conditions ?? []) : [mode, ...(resolve.conditions ?? [])];
  return conditions.map((name) => (name === "development|production" ? mode : name));
}

function settingsOf(config: Foreign): Foreign {
  const settings = Object.fromEntries(
    SETTINGS.map((name) => [name, typeof config[name] === "function" || plainData(config[name])]),
  );
  const { sequencer, seed } = config.sequence ?? {};
  const sequence = {
    ...settings.sequence,
    seed: seed === undefined ? undefined : seed % 1_000_000_000,
    shufflesFiles: sequencer?.name === "RandomSequencer",
    sequencer: Boolean(sequencer) && !OWN_SEQUENCERS.test(sequencer.name),
  };
  return { ...settings, sequence, browser: { enabled: Boolean(config.browser?.enabled) } };
}

/** Since version 5, Vitest puts its own keys among the project's. Those that the project wrote are in its files. */
function keysWrittenIn({ test = {}, configFileDependencies }: Foreign): string[] {
  const text = configFileDependencies.map((file: string) => readTextIfPresent(file) ?? "").join("\n");
  return Object.keys(test).filter((key) => text.includes(key));
}

function describeProject(
  project: Foreign,
  config: Foreign,
  changedEnv: Record<string, string>,
  major: number,
): ResolvedProject {
  const vite = serverOf(project).config;
  const { variables, define } = splitDefinitions(vite.define);
  const globals = Object.entries(config.defines ?? {}).map(([name, value]) => [
    name,
    JSON.stringify(value) ?? "undefined",
  ]);
  const ofVite = Object.entries(vite.env).map(([name, value]) => [
    name,
    value === true ? "1" : value === false ? "" : String(value),
  ]);
  return {
    name: nameOf(project),
    root: realPath(config.root),
    configFile: vite.configFile ? path.resolve(vite.configFile) : undefined,
    // As resolved, the reporters are those that Inquest has started Vitest with.
    test: { ...settingsOf(config), reporters: plainData(vite.test?.reporters) },
    written: major >= 5 ? keysWrittenIn(vite) : Object.keys(vite.test ?? {}),
    variables: { ...changedEnv, ...Object.fromEntries(ofVite), ...variables },
    define: { ...define, ...Object.fromEntries(globals) },
    loader: { conditions: conditionsOf(vite, major) },
    usesVite: true,
    refusals: [],
  };
}

export function describe(vitest: Foreign, changedEnv: Record<string, string>, major: number): Resolved {
  const top = rootProjectOf(vitest);
  const all: Foreign[] = [top, ...vitest.projects];
  const configs = all.flatMap((project) => serverOf(project).config.configFileDependencies);
  const workspace: string | undefined = vitest._workspaceConfigPath ?? vitest.workspaceConfigPath;

  return {
    root: describeProject(top, rootConfigOf(vitest), changedEnv, major),
    projects: all.every((each) => each === top)
      ? undefined
      : vitest.projects.map((each: Foreign) => describeProject(each, each.config, changedEnv, major)),
    workspaceFile: workspace && path.resolve(workspace),
    inputs: [...configs, ...(workspace ? [workspace] : [])]
      .map((file) => path.resolve(file))
      .filter((file) => !isDependency(file)),
  };
}
