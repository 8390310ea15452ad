// Finds the packages below the root whose own configuration a run goes without.
import path from "node:path";
import { allRules } from "../dialects/rules.ts";
import type { ProjectTarget } from "../project/projects.ts";
import { firstFile } from "../project/read.ts";
import { foldersUpFrom, isFile, isInside, relativeTo } from "../system/files.ts";
import { counted } from "../system/words.ts";

/** Another runner's projects are as that runner has them, so there is nothing to say of those. */
export function warningOfNestedConfigs(targets: ProjectTarget[], root: string): string | undefined {
  const folders = new Set<string>();
  for (const { file, project } of targets.filter((each) => !each.project.definition.ownCommand))
    for (const folder of foldersUpFrom(path.dirname(file))) {
      const { base } = project.definition;
      if (folder === base || !isInside(base, folder) || folders.has(folder)) break;
      folders.add(folder);
    }
  const names = allRules().flatMap(({ configFiles }) => configFiles);
  const [first, ...others] = [...folders]
    .filter((folder) => isFile(path.join(folder, "package.json")))
    .flatMap((folder) => firstFile(folder, names) ?? [])
    .toSorted();
  if (first === undefined) return undefined;
  const folder = relativeTo(root, path.dirname(first));
  const more = others.length > 0 ? `, nor ${counted(others.length, "other")} of its kind` : "";
  const entry = others.length > 0 ? path.posix.join(path.posix.dirname(folder), "*") : folder;
  return `${relativeTo(root, first)} is not read${more}: these tests run with the settings of the root. To use it, put projects: [${JSON.stringify(entry)}] in the root's inquest.config.`;
}
