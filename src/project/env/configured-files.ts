// The setting `envFiles`.
import path from "node:path";
import { readTextIfPresent, relativeTo } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { toArray } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";
import type { Context, ProjectDefinition } from "../definition.ts";
import { lineageOf } from "../options.ts";
import { type Variables, environmentOf, expanded, readEnvFile, withVariables } from "./files.ts";

/** As in a shell: single quotes keep a dollar sign, and a value that names itself takes that of an earlier file. */
function readyToExpand(variables: Variables, text: string, earlier: Variables): Variables {
  const prepared = Object.entries(variables).map(([name, value]) => {
    const word = escapeRegExp(name);
    if (new RegExp(`^\\s*(?:export\\s+)?${word}\\s*=\\s*'`, "m").test(text))
      return [name, value.replaceAll("$", "\\$")];
    const itself = new RegExp(`(?<!\\\\)\\$(?:${word}\\b|\\{${word}\\})`, "g");
    return [name, value.replace(itself, (reference) => earlier[name] ?? reference)];
  });
  return Object.fromEntries(prepared);
}

/** Gives the project's context with the variables of its own files, and of those of the configurations around it. */
export function withEnvFiles(project: ProjectDefinition): Context {
  const context = project.context!;
  const [read, files] = [{} as Variables, [] as string[]];
  for (const { config, base } of lineageOf(project))
    for (const name of toArray(config.envFiles)) {
      const file = path.resolve(base, name.replace(/\?$/, ""));
      const variables = readEnvFile(file, base, "dotenv");
      if (!variables && !name.endsWith("?"))
        throw new UsageError(
          `"envFiles" names ${relativeTo(context.cwd, file)}, which cannot be read. Create it, or write "${name}?" if it may be missing.`,
        );
      Object.assign(read, readyToExpand(variables ?? {}, readTextIfPresent(file) ?? "", read));
      files.push(file);
    }
  if (files.length === 0) return context;
  const env = environmentOf(context);
  const added = Object.entries(expanded(read, env)).filter(([name]) => !(name in env));
  return withVariables(context, Object.fromEntries(added), files);
}
