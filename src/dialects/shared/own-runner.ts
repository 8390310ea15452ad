// How a project's own runner is started, for a hand-over or for `--compare`.
import fs from "node:fs";
import path from "node:path";
import { readText } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { type FlagRules, settingNamed } from "../../project/arguments.ts";
import { findInstalled } from "../../project/installed.ts";

/** What Inquest's own flags and settings ask of the run. The rest is up to the script and the configuration. */
export interface Wishes {
  updateSnapshots: "all" | "new" | "none";
  /** By the names that the runner selects them by. */
  projects?: string[];
  /** For the names of the suites and the test, joined by spaces. */
  namePattern?: string;
  tagExpression?: string;
  timeout?: number;
  retry?: number;
  bail?: number;
  workers?: number;
  seed?: number;
  allowsOnly?: boolean;
  /** Load the files and report their tests, but run none. Only for a runner that `canList`. */
  listsOnly?: boolean;
  /** Where to write Istanbul's `coverage-final.json`. Without it, none is measured. */
  coverageFolder?: string;
}

export interface OwnRunRequest {
  cwd: string;
  program: string | undefined;
  /** Those of the test script. */
  args: string[];
  /** For files that only this run needs. */
  scratch: string;
  /** If set, these take the place of the script's filters, shard and choice of changed files. */
  files: string[] | undefined;
  allFiles(): Promise<string[]>;
  wishes: Wishes;
}

export interface OwnRunner {
  /** Node's arguments up to the runner's own. It throws if the runner is not installed. */
  locate(request: Pick<OwnRunRequest, "cwd" | "program">): string[];
  /** They make it run once, with Inquest's reporter in place of all others. */
  argumentsFor(request: OwnRunRequest): Promise<string[]>;
  variablesFor?(given: NodeJS.ProcessEnv, wishes: Wishes): Record<string, string>;
  canList(cwd: string): boolean;
  /** It names the file that ran a test, and not the helper that declared it. */
  knowsFiles: boolean;
  measuresCoverage: boolean;
  /** It tries a pattern on each name by itself, and runs all below one that matches. */
  matchesOneName?: boolean;
}

/** No name matches it, so a runner that reports the tests which it leaves out reports them all. */
export const NO_NAME = "(?!)";

export const reporterFile = (runner: string): string => path.join(__dirname, `${runner}-reporter.cjs`);

export function commandOf(name: string, cwd: string, command = name): string {
  const installed = findInstalled(name, cwd);
  if (!installed)
    throw new UsageError(
      `This needs the project's own runner, and ${name} is not installed. Install the project's dependencies.`,
    );
  const { bin } = JSON.parse(readText(path.join(installed.folder, "package.json")));
  return path.join(installed.folder, typeof bin === "string" ? bin : bin[command]);
}

/** A flag with its value, or nothing if there is no value. */
export const flagFor = (name: string, value: string | number | boolean | undefined): string[] =>
  value === undefined ? [] : [`--${name}=${value}`];

/** Drops the flags that stand for some settings, in any spelling, with their values. An operand goes by the name `_`. */
export function without(args: string[], rules: FlagRules, isDropped: (setting: string) => boolean): string[] {
  let [setting, valuesLeft] = ["_", 0];
  return args.filter((word, index) => {
    const [, negation, spelled, inline] = /^--?(no-)?([a-z][^=]*)(=)?/i.exec(word) ?? [];
    if (word === "--") valuesLeft = 0;
    if (spelled === undefined) return !isDropped(valuesLeft-- > 0 ? setting : "_");
    setting = settingNamed(spelled, rules);
    const takesNext = rules.takesValue.includes(setting) || /^(?:true|false)$/.test(args[index + 1] ?? "");
    valuesLeft = negation ? 0 : rules.takesMany?.includes(setting) ? Infinity : Number(takesNext && !inline);
    return !isDropped(setting);
  });
}

/**
 * The script's arguments without the settings that `dropped` matches, and with `flags` in place of their namesakes.
 * Those go at the end, but ahead of a `--`, after which they would be operands.
 */
export function rewritten(args: string[], rules: FlagRules, dropped: RegExp[], flags: string[]): string[] {
  const replaced = flags.map((flag) => settingNamed(/^-*(?:no-)?([^=]*)/.exec(flag)![1]!, rules));
  const kept = without(args, rules, (name) => replaced.includes(name) || dropped.some((each) => each.test(name)));
  return kept.toSpliced(kept.includes("--") ? kept.indexOf("--") : kept.length, 0, ...flags);
}

export function writeScratchFile({ scratch }: OwnRunRequest, name: string, text: string): string {
  const file = path.join(scratch, name);
  fs.writeFileSync(file, text);
  return file;
}
