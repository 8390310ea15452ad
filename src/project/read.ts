import path from "node:path";
import stripJsonComments from "strip-json-comments";
import { boot } from "../system/bundles.ts";
import { encodingWarning, isFile, readText } from "../system/files.ts";
import { UsageError } from "../system/usage-error.ts";
import { messageOf, peek } from "../system/values.ts";
import type { ConfigRequest, Foreign } from "./definition.ts";
import type * as Yaml from "./yaml-library.ts";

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

export const firstFile = (folder: string, names: string[]): string | undefined =>
  names.map((name) => path.join(folder, name)).find(isFile);

/** `argument` is what a configuration that is a function is called with. */
export async function readConfigFile(
  file: string,
  { modules, warn }: Pick<ConfigRequest, "modules" | "warn">,
  argument?: object,
): Promise<Foreign> {
  const warning = encodingWarning(file, readText(file), process.cwd());
  if (warning) warn(warning);
  if (/\.(?:jsonc?|ya?ml)$/.test(file)) return readData(file);
  return modules.use(file, "The configuration", async (exports) => {
    const config = peek(exports, "default");
    if (config === undefined)
      throw new UsageError(
        `${path.relative("", file)} has no default export. Export the configuration: export default { … }`,
      );
    return (await (typeof config === "function" ? config(argument) : config)) as Foreign;
  });
}

/** Runs a translation that trusts the types of another runner's settings. */
export function translating<T>(source: string, runner: string, translate: () => T): T {
  try {
    return translate();
  } catch (error) {
    if (error instanceof UsageError) throw error;
    throw new UsageError(
      `${source} has a setting of the wrong type: ${messageOf(error)}. Check it against the documentation of ${runner}.`,
    );
  }
}
