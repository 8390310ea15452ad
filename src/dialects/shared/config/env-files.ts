import path from "node:path";
import { parseEnv } from "node:util";
import { expand } from "dotenv-expand";
import { readTextIfPresent } from "../../../system/files.ts";

/** Later files win, and the environment wins over all. Values may refer to one another. */
export function readEnvFiles(names: string[], folder: string, env = process.env): Record<string, string> {
  const texts = names.flatMap((name) => readTextIfPresent(path.resolve(folder, name)) ?? []);
  if (texts.length === 0) return {};
  const parsed = Object.assign({}, ...texts.map((text) => parseEnv(text.replaceAll("\r\n", "\n"))));
  return expand({ parsed, processEnv: { ...env } as Record<string, string> }).parsed ?? {};
}
