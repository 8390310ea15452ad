// Has an installed tool start a command that only writes down its variables.
import { spawnSync } from "node:child_process";
import path from "node:path";
import { UsageError } from "../../system/usage-error.ts";
import type { Context } from "../definition.ts";
import type { Installed } from "../installed.ts";
import { readData } from "../read.ts";
import { type Variables, changesBetween, environmentOf } from "./files.ts";

const LIMIT_MS = 60_000;
const MARK = "\0inquest\0";
/** Read from standard input, so that the tool has no argument to expand or quote. */
const PRINT_VARIABLES = `process.stdout.write(${JSON.stringify(MARK)} + JSON.stringify(process.env) + ${JSON.stringify(MARK)})`;
/** They would have the tool and the printing command load the project's code. */
const withoutPreloads = (env: Variables): Variables => (env.NODE_OPTIONS ? { ...env, NODE_OPTIONS: "" } : env);

function reasonIn(output: string): string {
  const lines = output.split("\n").filter((line) => line.trim() !== "");
  return (lines.find((line) => /^\w*Error\b/.test(line)) ?? lines[0] ?? "it gave no reason").trim().replace(/\.$/, "");
}

/** The variables that the tool sets or changes. */
export function askTool({ folder }: Installed, program: string, options: string[], context: Context): Variables {
  const { bin } = readData(path.join(folder, "package.json"));
  const entry = path.join(folder, typeof bin === "string" ? bin : (bin?.[program] ?? ""));
  const env = withoutPreloads(environmentOf(context));
  const { stdout, stderr, error } = spawnSync(process.execPath, [entry, ...options, "--", process.execPath], {
    cwd: context.cwd,
    env,
    input: PRINT_VARIABLES,
    encoding: "utf8",
    timeout: LIMIT_MS,
    windowsHide: true,
  });
  const printed = stdout?.split(MARK)[1];
  if (printed) return changesBetween(env, JSON.parse(printed));
  throw new UsageError(
    `"${[program, ...options].join(" ")}" in the test script failed: ${reasonIn(stderr || stdout || String(error ?? ""))}. Correct its files or its options.`,
  );
}
