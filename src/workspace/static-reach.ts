// What a project's files import, as far as that shows without running them.
import path from "node:path";
import { allRules } from "../dialects/rules.ts";
import { SourceReader } from "../loader/source-reader.ts";
import { StaticGraph } from "../loader/static-graph.ts";
import type { Project } from "../project/projects.ts";
import { isDependency, isFile, isScript } from "../system/files.ts";
import { isObject } from "../system/values.ts";
import { realPath } from "../system/real-path.ts";

export function staticGraphFor({ settings, tools }: Project): StaticGraph {
  const served = allRules().flatMap(({ modules }) => modules);
  const isServed = (name: string): boolean => /^inquest(?:\/\w+)?$/.test(name) || served.includes(name);
  return new StaticGraph(new SourceReader(settings.loader, tools, isServed));
}

function stringsIn(value: unknown): string[] {
  return typeof value === "string" ? [value] : isObject(value) ? Object.values(value).flatMap(stringsIn) : [];
}

/** The project's own modules that settings name: set-up files, transformers, environments, preloads and the like. */
export function modulesNamedIn(settings: unknown, { definition }: Project): string[] {
  return stringsIn(settings)
    .map((name) => path.resolve(definition.base, name.replace(/^--[\w-]+=/, "")))
    .filter((file) => isScript(file) && !isDependency(file) && isFile(file))
    .map((file) => realPath(file));
}
