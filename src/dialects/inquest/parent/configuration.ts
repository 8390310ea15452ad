import path from "node:path";
import fastGlob from "fast-glob";
import { relativeTo, statOf } from "../../../system/files.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { toArray } from "../../../system/values.ts";
import type { ConfigRequest, Configured, ProjectDefinition } from "../../../project/definition.ts";
import { readConfigFile } from "../../../project/read.ts";
import type { ProjectConfig } from "../../../project/config.ts";
import { validateConfig } from "../../../project/validate.ts";
import { lineageOf } from "../../../project/options.ts";
import { globIn, portableGlob } from "../../../project/globs.ts";
import { realPath } from "../../../system/real-path.ts";

/** What a function that makes the configuration is called with, as in Vite. */
const CONFIG_ARGUMENT = { command: "serve", mode: "test", isSsrBuild: false, isPreview: false };

function inlineProject(
  { name, root = ".", ...own }: ProjectConfig,
  parent: ProjectDefinition,
  source: string,
): ProjectDefinition {
  const { globalSetup: _, projects: __, envFiles: ___, ...shared } = parent.config;
  const base = realPath(path.resolve(parent.base, root));
  if (!statOf(base)?.isDirectory())
    throw new UsageError(
      `${source}: the root of the project "${name}" is ${base}, which is no folder. Check the path.`,
    );
  // Inherited paths still start at the configuration's own folder.
  const anchored = (target: string): string =>
    target.startsWith(".") || statOf(path.join(parent.base, target)) ? path.join(parent.base, target) : target;
  const aliases = Object.entries(shared.alias ?? {}).map(([prefix, target]) => [
    prefix,
    target.startsWith(".") ? anchored(target) : target,
  ]);
  const config = {
    ...shared,
    ...own,
    setup: [...toArray(shared.setup).map(anchored), ...toArray(own.setup)],
    env: { ...shared.env, ...own.env },
    alias: { ...Object.fromEntries(aliases), ...own.alias },
  };
  return { name, parent, base, config };
}

async function folderProjects(
  glob: string,
  parent: ProjectDefinition,
  source: string,
  request: ConfigRequest,
): Promise<ProjectDefinition[]> {
  const folders = fastGlob.sync(portableGlob(glob), {
    cwd: parent.base,
    onlyDirectories: true,
    ignore: ["**/node_modules/**"],
  });
  (parent.searches ??= []).push(globIn(parent.base, glob));
  const inside = folders.map((each) => path.resolve(parent.base, each)).filter((folder) => folder !== parent.base);
  if (inside.length === 0)
    throw new UsageError(`${source}: "${glob}" in "projects" matches no folder. Check the path.`);
  const projects: ProjectDefinition[] = [];
  for (const folder of inside.toSorted()) {
    const family = relativeTo(parent.base, folder);
    for (const project of await request.projectsOf(realPath(folder))) {
      let top = project;
      while (top.parent && top.parent !== parent) top = top.parent;
      top.parent = parent;
      projects.push(Object.assign(project, { family, name: project.name ? `${family}:${project.name}` : family }));
    }
  }
  return projects;
}

/** `projects: ["."]` keeps the other runner's settings, and puts these on top. */
async function onTopOfOtherRunner(
  { base, config }: ProjectDefinition,
  request: ConfigRequest,
): Promise<ProjectDefinition[]> {
  const { projects: _, ...own } = config;
  const projects = await request.projectsOf(base);
  for (const each of new Set(projects.flatMap(lineageOf))) each.config = { ...each.config, ...own };
  return projects;
}

export async function configure(request: ConfigRequest): Promise<Configured> {
  const { configFile: file, context } = request;
  if (!file) return { projects: [{ base: context.cwd, config: {} }], sources: [] };
  const source = path.relative(context.cwd, file);
  const config = validateConfig(await readConfigFile(file, request, CONFIG_ARGUMENT), source);
  const root: ProjectDefinition = { base: path.dirname(file), config };
  request.ignored.push(...(config.ignoreSettings ?? []));
  if (String(config.projects ?? (config.engine === "own" && ".")) === ".")
    return { projects: await onTopOfOtherRunner(root, request), sources: [file] };
  const projects: ProjectDefinition[] = config.projects ? [] : [root];
  for (const each of config.projects ?? [])
    projects.push(
      ...(typeof each === "string"
        ? await folderProjects(each, root, source, request)
        : [inlineProject(each, root, source)]),
    );
  return { projects, sources: [file] };
}
