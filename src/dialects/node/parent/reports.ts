// The reports and the coverage that the arguments of `node --test`, or of borp, ask for.
import path from "node:path";
import type { Config } from "../../../project/config.ts";
import { coverageOfTool, storedSettingsOf } from "../../../project/coverage-tools.ts";
import type { CoverageRules } from "../../../project/coverage.ts";
import type { Context, Foreign, Warn } from "../../../project/definition.ts";
import { SCRIPT } from "../../../project/file-names.ts";
import { type ConfiguredReport, unwrittenReport } from "../../../project/reports.ts";
import { toArray } from "../../../system/values.ts";
import type { NodeArguments } from "../arguments.ts";

type Flags = NodeArguments["flags"];

const METRICS = ["lines", "branches", "functions"];
const TEST_FILES = [`**/*{.,-,_}test.${SCRIPT}`, `**/test?(-*).${SCRIPT}`, "**/test/**"];

const valuesIn = (flags: Flags, wanted: string): string[] =>
  flags.flatMap(([name, value]) => (name === wanted ? (value ?? "") : []));

function reportersIn(flags: Flags, borp: Foreign | undefined): [name: string, file?: string][] {
  if (borp) return toArray<string>(borp.reporter).map((each) => each.split(":") as [string, string?]);
  const files = valuesIn(flags, "--test-reporter-destination");
  return valuesIn(flags, "--test-reporter").map((name, index) => [name, files[index]]);
}

const isFileName = (place: string | undefined): place is string =>
  place !== undefined && !/^std(?:out|err)$/.test(place);

export const reportsOf = (
  flags: Flags,
  borp: Foreign | undefined,
  { cwd, output }: Context,
  warn: Warn,
): ConfiguredReport[] =>
  reportersIn(flags, borp).flatMap(([name, place = "stdout"]): ConfiguredReport[] => {
    const file = place === "stdout" && /^(?:junit|tap)$/.test(name) ? output : place;
    if (!isFileName(file) || name === "lcov") return [];
    if (name === "junit" || name === "tap") return [{ format: name, file: path.resolve(cwd, file) }];
    return (warn(unwrittenReport(name)), []);
  });

export function coverageOf(
  flags: Flags,
  borp: Foreign | undefined,
  cwd: string,
): { config: Config["coverage"]; rules: CoverageRules } | undefined {
  if (borp?.coverage) {
    const limits = Object.fromEntries([...METRICS, "statements"].map((metric) => [metric, borp[metric] ?? 100]));
    const stored = storedSettingsOf("c8", cwd);
    return coverageOfTool(
      "c8",
      { exclude: borp.coverageExclude, ...stored, ...limits, checkCoverage: borp.checkCoverage },
      cwd,
    );
  }
  if (borp || !flags.some(([name]) => name === "--experimental-test-coverage")) return undefined;
  const limits = METRICS.map((metric) => [metric, valuesIn(flags, `--test-coverage-${metric}`).at(-1) ?? 0] as const);
  const [include, exclude] = ["include", "exclude"].map((name) => valuesIn(flags, `--test-coverage-${name}`));
  const lcov = reportersIn(flags, borp).find(([name, file]) => name === "lcov" && isFileName(file))?.[1];
  const settings = {
    ...Object.fromEntries(limits),
    include,
    exclude: exclude!.length > 0 ? exclude : TEST_FILES,
    checkCoverage: limits.some(([, limit]) => Number(limit) > 0),
    reporter: lcov ? ["text", ["lcovonly", { file: path.basename(lcov) }]] : "text",
    reportsDir: lcov && path.dirname(lcov),
  };
  const { config, rules } = coverageOfTool("node", settings, cwd);
  // Where only Inquest's own --coverage turns it on, that writes its usual reports.
  return { rules, config: config.enabled ? config : { ...config, reporters: undefined } };
}
