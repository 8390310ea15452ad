// Formats a file with the Prettier that Jest would use after it has written inline snapshots.
import { createRequire } from "node:module";
import type { Foreign } from "../../../project/definition.ts";
import { messageOf, peek } from "../../../system/values.ts";
import type { JestPackages } from "../packages.ts";
import type { Formatted } from "./protocol.ts";

function load(packages: JestPackages, prettierPath: string): Foreign | undefined {
  try {
    return createRequire(packages.entryOf("jest-snapshot"))(prettierPath);
  } catch (error) {
    if (peek(error, "code") === "MODULE_NOT_FOUND") return undefined;
    throw error;
  }
}

export async function formatWithPrettier(
  packages: JestPackages,
  prettierPath: string,
  file: string,
  text: string,
): Promise<Formatted> {
  try {
    const prettier = load(packages, prettierPath);
    if (!prettier) return undefined;
    const config: Foreign | null = await prettier.resolveConfig(file, { editorconfig: true, useCache: false });
    return {
      text: await prettier.format(text, { ...config, filepath: file }),
      indentation: config?.useTabs ? "\t" : " ".repeat(config?.tabWidth ?? 2),
    };
  } catch (error) {
    return { fault: messageOf(error) };
  }
}
