// How `--compare` starts a project's own runner, and what it reads back.
import path from "node:path";
import { readText } from "../../system/files.ts";
import { UsageError } from "../../system/usage-error.ts";
import type { Foreign } from "../../project/definition.ts";
import { findInstalled } from "../../project/installed.ts";

export interface Verdict {
  /** Absolute. */
  file: string;
  /** Empty for a failure outside any test. */
  names: string[];
  status: "passed" | "failed" | "skipped";
}

export interface OwnRunRequest {
  cwd: string;
  program: string | undefined;
  /** Those of the test script. */
  args: string[];
  /** Where the runner is to write its report. */
  report: string;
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
  variables?: Record<string, string>;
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

/** Drops flags, and the values that follow those of `withValue`. */
export function without(args: string[], alone: RegExp, withValue: RegExp): string[] {
  const nameOf = (word = ""): string => word.replace(/=.*/s, "");
  const isValue = (index: number): boolean => withValue.test(args[index - 1] ?? "") && !args[index - 1]!.includes("=");
  return args.filter((word, index) => !alone.test(nameOf(word)) && !withValue.test(nameOf(word)) && !isValue(index));
}

/** Jest's JSON report, which Vitest writes too. */
export function readJestReport(report: string): Verdict[] {
  return JSON.parse(report).testResults.flatMap(({ name: file, status, assertionResults }: Foreign): Verdict[] => {
    const tests = assertionResults.map((test: Foreign): Verdict => ({
      file,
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
