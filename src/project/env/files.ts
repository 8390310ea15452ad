// The two grammars of a .env file, and references between its values.
import path from "node:path";
import { parseEnv } from "node:util";
import vm from "node:vm";
import type * as Dotenv from "dotenv";
import { expand } from "dotenv-expand";
import { readTextIfPresent } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import type { Context } from "../definition.ts";

export type Variables = Record<string, string>;

/** They differ in comments, colons and quotes, and Node's differs between its versions. */
const PARSERS = {
  // Loaded late, since it brings in node:crypto, which would slow every start.
  dotenv: (text: string) => (require("dotenv") as typeof Dotenv).parse(text),
  node: parseEnv,
};
export type Grammar = keyof typeof PARSERS;

const EXPANSION_LIMIT_MS = 2000;

/** What a command of the script would see. */
export function environmentOf({ variables, defaults = [] }: Context): Variables {
  const env = { ...process.env } as Variables;
  for (const name of defaults) delete env[name];
  return { ...env, ...variables };
}

/** `names` are the files that the variables came from, or would have. */
export const withVariables = (context: Context, variables: Variables, names: string[] = []): Context => ({
  ...context,
  variables: { ...context.variables, ...variables },
  files: [...(context.files ?? []), ...names.map((name) => path.resolve(context.cwd, name))],
});

export const changesBetween = (before: Variables, after: Variables): Variables =>
  Object.fromEntries(Object.entries(after).filter(([name, value]) => before[name] !== value));

/** Gives nothing for a file that is not there. */
export function readEnvFile(name: string, folder: string, grammar: Grammar): Variables | undefined {
  const text = readTextIfPresent(path.resolve(folder, name));
  return text === undefined ? undefined : (PARSERS[grammar](text) as Variables);
}

/** Fills in `$NAME` and `${NAME:-fallback}`. Where both have a name, `env` wins. */
export function expanded(variables: Variables, env: Variables): Variables {
  const work = (): Variables => expand({ parsed: { ...variables }, processEnv: { ...variables, ...env } }).parsed!;
  if (!Object.values(variables).some((value) => value.includes("$"))) return variables;
  try {
    // The library never gets to the end of some cycles.
    return vm.runInNewContext("work()", { work }, { timeout: EXPANSION_LIMIT_MS });
  } catch {
    throw new UsageError(
      "Values in the .env files refer to one another in a circle. Break it, or write \\$ for a plain dollar sign.",
    );
  }
}
