// Takes the flags of the project's own runner off the command line. They go where those of the test script go.
import path from "node:path";
import type { FlagTable } from "../../dialects/flag-tables.ts";
import { settingNamed } from "../../project/arguments.ts";
import type { RunnerFlag } from "../../project/flags.ts";
import { statOf } from "../../system/files.ts";

/** These steer the command itself, or are Inquest's own under another name. A table's word on them is for scripts. */
const OF_THE_COMMAND =
  /^(?:config|projects?|workspace|root|rootDir|selectProjects|ignoreProjects|onlyChanged|changedSince|lastCommit|related|findRelatedTests|collectTests|dryRun|listTags|mergeReports|detectLeaks|recursive|parallel|ci|updateSnapshot|seed|sequence\.seed|passWithNoTests|runTestsByPath|collectCoverage|coverage\.enabled|runInBand|maxWorkers|fileParallelism|threads)$/;

/** These choose tests, their order, or what is written. */
const OF_THE_SELECTION =
  /^(?:testNamePattern|f?grep|invert|testPathPatterns?|tagsFilter|cliExclude|ignore|spec|bail|randomize|sequence\.shuffle.*|coverage.*|collectCoverageFrom)$/;

export interface Typed {
  /** Without its dashes, and without `no-`. */
  name: string;
  /** As it was typed. */
  word: string;
  hasValue: boolean;
}

/** Returns nothing for a flag that the table leaves to Inquest. It takes the flag's values from `rest`. */
export function takeRunnerFlag(
  { name, word, hasValue }: Typed,
  rest: string[],
  { FLAGS, TABLE }: FlagTable,
  start: string | undefined,
): RunnerFlag | undefined {
  const setting = settingNamed(name, FLAGS);
  const [section = ""] = setting.split(".");
  if (OF_THE_COMMAND.test(setting) || !(TABLE.honoured.includes(section) || Object.hasOwn(TABLE.refused, section)))
    return undefined;
  const takesMany = FLAGS.takesMany?.includes(setting) === true;
  const takesOne = takesMany || FLAGS.takesValue.includes(setting);
  const isValueNext = (): boolean => /^(?!-)|^-\d/.test(rest[0] ?? "-");
  const isNegated = word.startsWith("--no-");
  if (takesOne && !isNegated && !hasValue && !isValueNext()) return undefined;

  const values = hasValue ? [word.slice(word.indexOf("=") + 1)] : [];
  if (!hasValue && !isNegated && (takesOne || /^(?:true|false)$/.test(rest[0] ?? ""))) values.push(rest.shift()!);
  while (takesMany && !isNegated && isValueNext()) values.push(rest.shift()!);
  // A path starts where the command was typed.
  const anchored = (value: string): string =>
    start && !OF_THE_SELECTION.test(setting) && /[./]/.test(value) && statOf(path.resolve(start, value))
      ? path.resolve(start, value)
      : value;
  const flag = word.split("=")[0]!;
  return {
    words: values.length > 0 ? values.map((value) => `${flag}=${anchored(value)}`) : [flag],
    decidesRun: !OF_THE_SELECTION.test(setting),
  };
}
