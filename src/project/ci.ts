import { boot } from "../system/bundles.ts";
import type * as CiLibrary from "./ci-library.ts";
import { isOn } from "./options.ts";

/** `CI` has the last word, either way. Without it, the variables of the services that do not set it decide. */
export function isCi(variables: NodeJS.ProcessEnv): boolean {
  if (variables.CI) return isOn(variables.CI);
  const { env } = process;
  // The library reads the variables of the process, as it is evaluated.
  process.env = variables;
  try {
    return boot.load<typeof CiLibrary>("ci").isCI;
  } finally {
    process.env = env;
  }
}
