// The report files that a Mocha project asks for.
import { randomBytes } from "node:crypto";
import path from "node:path";
import type { Context, Foreign, Warn } from "../../../project/definition.ts";
import { readData } from "../../../project/read.ts";
import { type ConfiguredReport, isTrue, unwrittenReport } from "../../../project/reports.ts";
import { isFile } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";

const ONLY_PRINTS = /^(?:spec|dot|list|min|nyan|landing|progress|tap|doc|markdown|json-stream|github-actions)$/i;

const optionsFrom = (given: unknown): Foreign =>
  Object.fromEntries(
    toArray<unknown>(given).flatMap((each) =>
      typeof each === "string" ? each.split(",").map((pair) => pair.split("=")) : Object.entries(each ?? {}),
    ),
  );

function reportsBy(name: string, options: Foreign, cwd: string, warn: Warn): ConfiguredReport[] {
  if (name === "xunit") {
    const junit = {
      runName: options.suiteName ?? "Mocha Tests",
      classname: "{suites}",
      caseName: "{title}",
      separator: " ",
    };
    return options.output ? [{ format: "junit", file: path.resolve(cwd, options.output), junit }] : [];
  }
  if (name === "mocha-junit-reporter") {
    const file: string = process.env.MOCHA_FILE ?? options.mochaFile ?? "test-results.xml";
    const names = isTrue(options.testCaseSwitchClassnameAndName) ? ["{name}", "{title}"] : ["{title}", "{name}"];
    const junit = {
      runName: options.testsuitesTitle ?? "Mocha Tests",
      classname: names[0],
      caseName: names[1],
      separator: " ",
    };
    return [
      { format: "junit", file: path.resolve(cwd, file.replace("[hash]", randomBytes(16).toString("hex"))), junit },
    ];
  }
  if (name === "mocha-multi-reporters") {
    const file = path.resolve(cwd, options.configFile ?? "");
    const all: Foreign = { ...(file.endsWith(".json") && isFile(file) && readData(file)), ...options };
    const keyOf = (each: string): string =>
      `${each.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())}ReporterOptions`;
    const names = String(all.reporterEnabled ?? "unknown ones").split(/\s*,\s*/);
    return names.flatMap((each) => reportsBy(each, all[keyOf(each)] ?? {}, cwd, warn));
  }
  if (name === "json" ? options.output : !ONLY_PRINTS.test(name)) warn(unwrittenReport(name));
  return [];
}

export function reportsOf(
  { reporter, reporterOption }: Foreign,
  { cwd, output }: Context,
  warn: Warn,
): ConfiguredReport[] {
  if (typeof reporter !== "string") return [];
  if (reporter === "tap" && output) return [{ format: "tap", file: output }];
  return reportsBy(reporter, { ...(reporter === "xunit" && { output }), ...optionsFrom(reporterOption) }, cwd, warn);
}
