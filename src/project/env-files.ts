import path from "node:path";
import { parseEnv } from "node:util";
import { expand } from "dotenv-expand";
import { readTextIfPresent } from "../system/files.ts";
import { escapeRegExp } from "../system/words.ts";

/** Node sorts the names, but a value may refer to one before it. */
function parseInOrder(text: string): object {
  const placeOf = (name: string): number =>
    text.search(new RegExp(`^\\s*(?:export\\s+)?${escapeRegExp(name)}\\s*=`, "m"));
  return Object.fromEntries(Object.entries(parseEnv(text)).toSorted(([a], [b]) => placeOf(a) - placeOf(b)));
}

/** Later files win, and the environment wins over all. Values may refer to one another. */
export function readEnvFiles(names: string[], folder: string, env = process.env): Record<string, string> {
  const texts = names.flatMap((name) => readTextIfPresent(path.resolve(folder, name)) ?? []);
  if (texts.length === 0) return {};
  const parsed = Object.assign({}, ...texts.map((text) => parseInOrder(text.replaceAll("\r\n", "\n"))));
  return expand({ parsed, processEnv: { ...env } as Record<string, string> }).parsed ?? {};
}
