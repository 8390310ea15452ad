// What a command needs to run a test of this run again, when it is pasted where this one was typed.
import path from "node:path";
import type { Flags } from "../project/flags.ts";
import { findInstalled } from "../project/installed.ts";
import type { Options } from "../project/options.ts";
import type { Rerun } from "../runner/events.ts";
import { relativeTo } from "../system/files.ts";
import { toArray } from "../system/values.ts";

/** Those that decide how a test runs. The others choose tests, change files, or say what is shown. */
const KEPT: (keyof Flags)[] = [
  "config",
  "dialect",
  "engine",
  "compiler",
  "environment",
  "require",
  "setup",
  "ignoreSetting",
  "isolate",
  "timeout",
  "testTimeout",
  "hookTimeout",
  "retry",
  "repeat",
  "maxConcurrency",
  "soft",
  "failOnLeaks",
  "strayErrors",
  "allowOnly",
  "recursive",
  "ci",
];

/** A package's command is only on the path within its scripts. */
function programFor({ root, variables }: Options): string[] {
  if (process.versions.pnp && findInstalled("inquest", root)) return ["yarn", "inquest"];
  if (!findInstalled("inquest", root) && variables.npm_command !== "exec") return ["inquest"];
  return variables.npm_config_user_agent?.startsWith("pnpm/") ? ["pnpm", "exec", "inquest"] : ["npx", "inquest"];
}

export function rerunOf(options: Options): Rerun {
  const { flags, root, coverage, top } = options;
  const inDashes = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const shortened = (text: string): string =>
    path.isAbsolute(text) && !flags.startFolder && text.startsWith(root + path.sep)
      ? `./${relativeTo(root, text)}`
      : text;
  const spelled = (name: string, value: unknown): string =>
    typeof value === "boolean"
      ? `--${value ? "" : "no-"}${inDashes(name)}`
      : `--${inDashes(name)}=${shortened(String(value))}`;
  const levels = flags.failOnConsole;
  return {
    program: programFor(options),
    flags: [
      ...KEPT.flatMap((name) => toArray<unknown>(flags[name]).map((value) => spelled(name, value))),
      ...(levels === undefined ? [] : [spelled("failOnConsole", Array.isArray(levels) ? levels.join() : levels)]),
      ...(flags.lazyBarrels === false ? ["--no-lazy-barrels"] : []),
      // One test covers too little for any threshold.
      ...(coverage.enabled &&
      (typeof top.config.coverage === "object" ? top.config.coverage.enabled : top.config.coverage)
        ? ["--no-coverage"]
        : []),
      ...(top.shard === undefined ? [] : ["--shard=1/1"]),
      ...(top.changed === undefined ? [] : ["--no-changed"]),
      ...(flags.runnerFlags ?? []).filter(({ decidesRun }) => decidesRun).flatMap(({ words }) => words),
    ],
  };
}
