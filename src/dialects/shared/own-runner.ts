// How `--compare` starts a project's own runner, and what it reads back.
import fs from "node:fs";
import path from "node:path";
import { readText } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import { type FlagRules, settingNamed } from "../../project/arguments.ts";
import type { Foreign } from "../../project/definition.ts";
import { findInstalled } from "../../project/installed.ts";

export interface Verdict {
  /** Absolute. */
  file: string;
  /** Empty for a failure outside any test. */
  names: string[];
  status: "passed" | "failed" | "skipped";
  /** Shared by the verdicts of one run of a file, which may have several in different projects. */
  run?: object;
}

export interface OwnRunRequest {
  cwd: string;
  program: string | undefined;
  /** Those of the test script. */
  args: string[];
  /** Where the runner is to write its report. */
  report: string;
  /** For files that only this run needs. */
  scratch: string;
  /** Set if only some files are wanted. */
  files: string[] | undefined;
  /** Lists the files that are not. */
  otherFiles(): Promise<string[]>;
}

export interface OwnRunner {
  /** Node's arguments up to the runner's own. It throws if the runner is not installed. */
  locate(request: Pick<OwnRunRequest, "cwd" | "program">): string[];
  /** They make it run once, measure no coverage, and write nothing but the report. */
  argumentsFor(request: OwnRunRequest): Promise<string[]>;
  /** Both runs get them, so that tests see the same. */
  variablesFor?(given: NodeJS.ProcessEnv): Record<string, string>;
  read(report: string): Verdict[];
}

export function commandOf(name: string, cwd: string, command = name): string {
  const installed = findInstalled(name, cwd);
  if (!installed)
    throw new UsageError(
      `--compare needs the project's own runner, and ${name} is not installed. Install the project's dependencies.`,
    );
  const { bin } = JSON.parse(readText(path.join(installed.folder, "package.json")));
  return path.join(installed.folder, typeof bin === "string" ? bin : bin[command]);
}

/** Drops the flags that stand for some settings, in any spelling, with their values. */
export function without(args: string[], rules: FlagRules, dropped: RegExp): string[] {
  let valuesToDrop = 0;
  return args.filter((word, index) => {
    const [, negation, spelled, inline] = /^--?(no-)?([a-z][^=]*)(=)?/i.exec(word) ?? [];
    if (word === "--") valuesToDrop = 0;
    if (spelled === undefined) return valuesToDrop-- <= 0;
    const name = settingNamed(spelled, rules);
    valuesToDrop = 0;
    if (!dropped.test(name)) return true;
    const takesNext = rules.takesValue.includes(name) || /^(?:true|false)$/.test(args[index + 1] ?? "");
    if (!negation) valuesToDrop = rules.takesMany?.includes(name) ? Infinity : Number(takesNext && !inline);
    return false;
  });
}

/** Puts flags at the end, where they win, but ahead of a `--`, after which they would be operands. */
export function withLast(args: string[], flags: string[]): string[] {
  return args.toSpliced(args.includes("--") ? args.indexOf("--") : args.length, 0, ...flags);
}

export function writeScratchFile({ scratch }: OwnRunRequest, name: string, text: string): string {
  const file = path.join(scratch, name);
  fs.writeFileSync(file, text);
  return file;
}

/** Jest's JSON report, which Vitest writes too. */
export function readJestReport(report: string): Verdict[] {
  return JSON.parse(report).testResults.flatMap((run: Foreign): Verdict[] => {
    const { name: file, status, assertionResults } = run;
    const tests = assertionResults.map((test: Foreign): Verdict => ({
      file,
      run,
      names: [...test.ancestorTitles.filter(Boolean), test.title],
      status: test.status === "passed" || test.status === "failed" ? test.status : "skipped",
    }));
    return status === "failed" && !tests.some((test: Verdict) => test.status === "failed")
      ? [...tests, { file, names: [], status }]
      : tests;
  });
}

export const readLines = (report: string): Verdict[] =>
  report
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));
