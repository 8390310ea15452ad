// How a child process or a thread is told to load its script as the tests are loaded.
import path from "node:path";
import type { LoaderOptions } from "./options.ts";

/** Options travel as a condition that no package has, which reaches threads and grandchildren like any flag. */
const CARRIER = "--conditions=inquest-loader:";

export const inheritanceFlags = (options: LoaderOptions): string[] => [
  `--require=${path.join(__dirname, "child.cjs")}`,
  CARRIER + encodeURIComponent(JSON.stringify(options)),
];

export function inheritedOptions(): LoaderOptions | undefined {
  const flag = process.execArgv.findLast((each) => each.startsWith(CARRIER));
  return flag === undefined ? undefined : JSON.parse(decodeURIComponent(flag.slice(CARRIER.length)));
}
