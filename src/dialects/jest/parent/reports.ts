// The report files that a Jest project asks for.
import { randomUUID } from "node:crypto";
import path from "node:path";
import type { ConfigRequest, Foreign } from "../../../project/definition.ts";
import { type ConfiguredReport, isTrue, unwrittenReport } from "../../../project/reports.ts";
import { toArray } from "../../../system/values.ts";

/** These only print. */
const OF_JEST =
  /^(?:default|summary|github-actions|agent)$|@jest[\\/+]reporters|jest-(?:silent|summary|dot|spec|standard|progress)\w*-reporter/;
const VARIABLES = {
  suiteName: "JEST_SUITE_NAME",
  outputDirectory: "JEST_JUNIT_OUTPUT_DIR",
  outputName: "JEST_JUNIT_OUTPUT_NAME",
  outputFile: "JEST_JUNIT_OUTPUT_FILE",
  uniqueOutputName: "JEST_JUNIT_UNIQUE_OUTPUT_NAME",
  classNameTemplate: "JEST_JUNIT_CLASSNAME",
  suiteNameTemplate: "JEST_JUNIT_SUITE_NAME",
  titleTemplate: "JEST_JUNIT_TITLE",
  ancestorSeparator: "JEST_JUNIT_ANCESTOR_SEPARATOR",
  addFileAttribute: "JEST_JUNIT_ADD_FILE_ATTRIBUTE",
  filePathPrefix: "JEST_JUNIT_FILE_PATH_PREFIX",
  includeConsoleOutput: "JEST_JUNIT_INCLUDE_CONSOLE_OUTPUT",
  usePathForSuiteName: "JEST_USE_PATH_FOR_SUITE_NAME",
};
const PLACEHOLDERS = {
  classname: "suites",
  filepath: "file",
  filename: "basename",
  displayName: "project",
  suitename: "outermost",
};

const templateOf = (given: unknown, fallback: string, title = "title"): string =>
  (typeof given === "string" ? given : fallback).replace(
    /\{(\w+)\}/g,
    (_, name: string) => `{${({ ...PLACEHOLDERS, title } as Foreign)[name] ?? name}}`,
  );

/** As jest-junit has it: variables beat package.json, which beats the reporter's own options. */
function junitReport(own: Foreign, rootDir: string, { manifest, context }: ConfigRequest): ConfiguredReport {
  const set = Object.entries(VARIABLES).flatMap(([key, name]) => (process.env[name] ? [[key, process.env[name]]] : []));
  const options: Foreign = { ...own, ...manifest["jest-junit"], ...Object.fromEntries(set) };
  const name = isTrue(options.uniqueOutputName)
    ? `${options.outputName?.replace(/\.xml$/, "") ?? "junit"}-${randomUUID()}.xml`
    : (options.outputName ?? "junit.xml");
  const file: string = options.outputFile ?? path.join(options.outputDirectory ?? "", name);
  return {
    format: "junit",
    file: path.resolve(context.cwd, file.replace("<rootDir>", rootDir)),
    junit: {
      runName: options.suiteName ?? "jest tests",
      suiteName: templateOf(
        options.suiteNameTemplate,
        isTrue(options.usePathForSuiteName) ? "{filepath}" : "{title}",
        "outermost",
      ),
      classname: templateOf(options.classNameTemplate, "{classname} {title}"),
      caseName: templateOf(options.titleTemplate, "{classname} {title}"),
      separator: options.ancestorSeparator ?? " ",
      hasFileAttribute: isTrue(options.addFileAttribute) || undefined,
      filePrefix: options.filePathPrefix,
      omitsOutput: !isTrue(options.includeConsoleOutput),
    },
  };
}

export function reportsOf(global: Foreign, rootDir: string, request: ConfigRequest): ConfiguredReport[] {
  const { reporters, testResultsProcessor, json, outputFile } = global;
  const { cwd } = request.context;
  const named = [...toArray<unknown>(reporters), ...toArray<unknown>(testResultsProcessor ?? undefined)];
  const reports = named.flatMap((each): ConfiguredReport[] => {
    const [name, options = {}] = toArray<any>(each) as [string, Foreign?];
    const title = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(name)?.[1] ?? path.basename(name);
    if (title === "jest-junit") return [junitReport(options, rootDir, request)];
    if (title === "jest-html-reporter")
      return [
        {
          format: "html",
          file: path.resolve(cwd, options.outputPath?.replace("<rootDir>", rootDir) ?? "test-report.html"),
        },
      ];
    if (!OF_JEST.test(name)) request.warn(unwrittenReport(title));
    return [];
  });
  const file: string | undefined = outputFile ?? request.context.output;
  return json && file ? [...reports, { format: "jest-json", file: path.resolve(cwd, file) }] : reports;
}
