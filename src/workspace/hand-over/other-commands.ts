// The commands of the test script that belong to no runner which Inquest knows.
import { plainFailure } from "../../explain/failure.ts";
import { withLocalPrograms } from "../../project/installed.ts";
import { OTHER_COMMANDS, type OtherCommand, noticeOfUnrun } from "../../project/other-commands.ts";
import type { NamedFailure } from "../../runner/events.ts";
import type { LoadedConfig } from "../loaded-config.ts";
import { runChild } from "./child.ts";

/** A command that starts Inquest again must not come back here. */
const NESTED = "INQUEST_IN_COMMAND";

async function failuresOf(command: OtherCommand, config: LoadedConfig, signal: AbortSignal): Promise<NamedFailure[]> {
  const { line, script, context } = command;
  const env = withLocalPrograms({ ...config.options.variables, ...context.variables, [NESTED]: "1" }, context.cwd);
  const { isSuccess, how, tail } = await runChild(line, [], { cwd: context.cwd, env, shell: true }, signal);
  if (isSuccess || signal.aborted) return [];
  const text = `"${line}" ${how}.${tail ? ` Its output ended with:\n${tail}` : ""}`;
  return [{ names: [`the ${script} script`, line], failure: plainFailure("error", "Command failed", text) }];
}

/** Those that test something run, and their status counts. The rest are named. */
export async function runOtherCommands(
  config: LoadedConfig,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<NamedFailure[]> {
  const { options, otherCommands, ignoredSettings } = config;
  const isLeftOut = ignoredSettings.includes(OTHER_COMMANDS) || NESTED in options.variables;
  const testing = otherCommands.filter(({ isTest }) => isTest && !isLeftOut);
  const unrun = otherCommands.filter((each) => !testing.includes(each));
  const errors: NamedFailure[] = [];
  for (const command of testing) {
    const { line, script } = command;
    if (signal.aborted) break;
    if (options.engine === "inquest") {
      const text = `"${line}" may run tests, and Inquest's engine cannot host it. Drop --engine, or go without it: --ignore-setting ${OTHER_COMMANDS}`;
      errors.push({ names: [`the ${script} script`, line], failure: plainFailure("usage", "Not run", text) });
      continue;
    }
    warn(`The ${script} script also has "${line}". It runs as it is, and only its exit status counts.`);
    errors.push(...(await failuresOf(command, config, signal)));
  }
  if (unrun.length > 0) warn(noticeOfUnrun(unrun));
  return errors;
}
