// The report files that a Vitest project asks for.
import path from "node:path";
import type { ConfigRequest, Foreign } from "../../../project/definition.ts";
import { type ConfiguredReport, unwrittenReport } from "../../../project/reports.ts";
import { toArray } from "../../../system/values.ts";

const ONLY_PRINTS = /^(?:default|basic|verbose|dot|tree|agent|minimal|hanging-process|github-actions)$/;
const FORMATS: Record<string, ConfiguredReport["format"]> = {
  junit: "junit",
  json: "jest-json",
  tap: "tap",
  "tap-flat": "tap",
};
const PLACEHOLDERS: Record<string, string> = {
  filename: "file",
  filepath: "path",
  classname: "suites",
  suitename: "outermost",
  displayName: "project",
};

const templateOf = (given: unknown): string | undefined =>
  typeof given === "string"
    ? given.replace(/\{(\w+)\}/g, (_, name: string) => `{${PLACEHOLDERS[name] ?? name}}`)
    : undefined;

/** Since version 5, these reporters write a file unless they are told to print. */
const DEFAULT_FILES: Record<string, string> = { junit: ".vitest/junit/output.xml", json: ".vitest/json/output.json" };

export function reportsOf(
  { reporter, reporters, outputFile }: Foreign,
  root: string,
  major: number,
  { warn, context }: ConfigRequest,
): ConfiguredReport[] {
  return toArray<unknown>(reporter ?? reporters).flatMap((each): ConfiguredReport[] => {
    const [name, options = {}] = toArray<any>(each) as [unknown, Foreign?];
    if (typeof name !== "string" || ONLY_PRINTS.test(name)) return [];
    if (!Object.hasOwn(FORMATS, name)) return (warn(unwrittenReport(name)), []);
    const file: string | undefined =
      options.outputFile ??
      (typeof outputFile === "string" ? outputFile : outputFile?.[name]) ??
      (major >= 5 && !options.stdout ? DEFAULT_FILES[name] : undefined) ??
      context.output;
    const junit = {
      runName: options.suiteName || "vitest tests",
      suiteName: templateOf(options.suiteNameTemplate) ?? "{file}",
      classname: templateOf(options.classnameTemplate ?? options.classname) ?? "{file}",
      caseName: templateOf(options.titleTemplate),
      separator: options.ancestorSeparator,
      hasFileAttribute: options.addFileAttribute,
      omitsOutput: options.includeConsoleOutput === false,
    };
    return file ? [{ format: FORMATS[name]!, file: path.resolve(root, file), junit }] : [];
  });
}
