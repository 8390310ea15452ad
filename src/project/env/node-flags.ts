// Node's own `--env-file`. The files are read here, since a worker starts in another folder and after the configuration.
import { UsageError } from "../../system/usage-error.ts";
import type { Context } from "../definition.ts";
import { type Variables, environmentOf, readEnvFile, withVariables } from "./files.ts";

const FLAG = /^--env-file(-if-exists)?(?:=(.*))?$/s;

/** Later files win, and the environment wins over all. Gives the other words too. */
export function takeEnvFileFlags([...words]: string[], context: Context): [rest: string[], Context] {
  const [read, names, rest] = [{} as Variables, [] as string[], [] as string[]];
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const match = FLAG.exec(word);
    if (!match) {
      rest.push(word);
      continue;
    }
    const name = match[2] ?? words.shift() ?? "";
    const variables = readEnvFile(name, context.cwd, "node");
    if (!variables && !match[1])
      throw new UsageError(`--env-file names ${name}, which cannot be read. Create it, or use --env-file-if-exists.`);
    Object.assign(read, variables);
    names.push(name);
  }
  const env = environmentOf(context);
  const added = Object.fromEntries(Object.entries(read).filter(([name]) => !(name in env)));
  return [rest, withVariables(context, added, names)];
}
