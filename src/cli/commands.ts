import { ExitCode } from "../runner/verdict.ts";

import { UsageError } from "../system/usage-error.ts";
import { compare } from "./compare/compare.ts";
import { type Flags, parseCommandLine } from "./flags.ts";
import { list } from "./list.ts";
import { merge } from "./merge.ts";
import { printError } from "./print-error.ts";
import { runOnce } from "./run.ts";
import { selectFiles } from "./select.ts";
import { watch } from "./watch/watch.ts";
import { type Host, closeServices, openWorkspace } from "./workspace.ts";

/** Returns the exit status. */
export async function runCommand(
  argv: string[],
  environment: Omit<Host, "flags">,
  strayError: Promise<never>,
): Promise<number> {
  let flags: Flags = {};

  const execute = async (): Promise<number> => {
    const invocation = parseCommandLine(argv);
    if (!invocation) return ExitCode.passed;
    const { command, operands } = invocation;
    const host = { ...environment, flags: (flags = invocation.flags) };
    if (flags.watch && (command !== "run" || flags.shard))
      throw new UsageError(`--watch cannot be used with ${command === "run" ? "--shard" : command}. Drop one of them.`);
    if (flags.compare && command !== "run")
      throw new UsageError(`--compare cannot be used with ${command}. Drop one of them.`);
    if (flags.compare) return compare(host, argv, operands);
    if (flags.watch) return watch(host, operands);
    const workspace = await openWorkspace(host);
    try {
      if (command === "merge") return await merge(workspace, operands);
      if (command === "list") return await list(host, workspace, operands);
      return (await runOnce(host, workspace, await selectFiles(workspace, operands))).exitCode;
    } finally {
      closeServices(workspace);
    }
  };
  try {
    return await Promise.race([execute(), strayError]);
  } catch (error) {
    printError(error, flags);
    return error instanceof UsageError ? ExitCode.usage : ExitCode.failed;
  }
}
