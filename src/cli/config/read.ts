import path from "node:path";
import stripJsonComments from "strip-json-comments";
import { boot } from "../../system/bundles.ts";
import { readText } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { messageOf, peek } from "../../system/values.ts";
import type { UserModules } from "../user-modules.ts";
import type { Foreign } from "./project.ts";
import type * as Yaml from "./yaml-library.ts";

/** What Vite passes to a configuration that is a function. */
const VITE_ENVIRONMENT = { command: "serve", mode: "test", isSsrBuild: false, isPreview: false };

export function readData(file: string): Foreign {
  try {
    const text = readText(file);
    return /\.ya?ml$/.test(file)
      ? (boot.load<typeof Yaml>("yaml").parse(text) ?? {})
      : JSON.parse(stripJsonComments(text, { trailingCommas: true }));
  } catch (error) {
    // YAML follows its reason with an excerpt, and JSON has one in the middle of it.
    const reason = messageOf(error).split(":\n\n")[0]!.replace(/\s+/g, " ");
    throw new UsageError(`${path.relative("", file)} cannot be read: ${reason}. Correct it and try again.`);
  }
}

export async function readConfigFile(file: string, modules: UserModules): Promise<Foreign> {
  if (/\.(?:jsonc?|ya?ml)$/.test(file)) return readData(file);
  return modules.use(file, "The configuration", async (exports) => {
    const config = peek(exports, "default");
    if (config === undefined)
      throw new UsageError(
        `${path.relative("", file)} has no default export. Export the configuration: export default { … }`,
      );
    return (await (typeof config === "function" ? config(VITE_ENVIRONMENT) : config)) as Foreign;
  });
}
