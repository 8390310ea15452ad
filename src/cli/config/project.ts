// What any runner's configuration is translated into.
import type { Alias } from "../../loader/options.ts";
import type { CompatSettings } from "../../runner/settings.ts";
import { toArray } from "../../system/values.ts";
import { escapeRegExp, listed } from "../../system/words.ts";
import { COVERAGE_REPORTERS, type Config, type CoverageConfig } from "./config.ts";

export const SCRIPT = "?(c|m)[jt]s?(x)";

export interface Project {
  config: Config;
  /** The folder at which the configuration's paths and globs start. */
  base: string;
  aliases?: Alias[];
  moduleFolders?: string[];
  /** Narrows what the globs find, by absolute path with forward slashes. */
  accepts?(file: string): boolean;
  /** The same for coverage. */
  measures?(file: string): boolean;
  namePattern?: string;
  allowsOnly?: boolean;
  /** Modules that only run at the end, as in Jest. */
  globalTeardown?: string[];
  compat?: CompatSettings;
}

/** Another runner's configuration, of which nothing is known for sure. */
export type Foreign = Record<string, any>;

export type Warn = (message: string) => void;

export const prefixAlias = (prefix: string, target: string): Alias => ({
  pattern: `^${escapeRegExp(prefix)}${prefix.endsWith("/") ? "" : "(?=/|$)"}`,
  targets: [target.replaceAll("$", "$$$$")],
});

/** Names the settings that were neither translated nor known to be without effect on a verdict. */
export function warnOfUnread(rest: Foreign, harmless: string, source: string, warn: Warn): void {
  const isSet = (value: unknown): boolean =>
    value !== undefined && value !== null && value !== false && !(Array.isArray(value) && value.length === 0);
  const names = Object.keys(rest).filter((key) => isSet(rest[key]) && !harmless.split(/\s+/).includes(key));
  if (names.length > 0)
    warn(`${source}: Inquest does not support ${listed(names.map((name) => `"${name}"`))}, so results may differ.`);
}

export function workersFrom(given: unknown, cores: number): number | undefined {
  const count =
    typeof given === "string" && given.endsWith("%")
      ? (cores * Number.parseFloat(given)) / 100
      : Number(given ?? Number.NaN);
  return Number.isNaN(count) ? undefined : Math.max(1, Math.floor(count));
}

const METRICS = ["lines", "statements", "functions", "branches"];

export function coverageFrom(
  { enabled, include, exclude, reporters, directory, thresholds = {} }: Foreign,
  source: string,
  warn: Warn,
): CoverageConfig {
  const names = toArray<any>(reporters).map((reporter) => String(toArray(reporter)[0]).replace("lcovonly", "lcov"));
  const percentages = METRICS.map((metric) => [metric, thresholds[100] ? 100 : thresholds[metric]]).filter(
    ([, limit]) => limit >= 0,
  );
  const rest = Object.entries(thresholds).filter(([key]) => !percentages.some(([metric]) => metric === key));
  warnOfUnread(Object.fromEntries(rest), "100 autoUpdate", `${source}, in the coverage thresholds`, warn);
  return {
    enabled,
    directory,
    thresholds: Object.fromEntries(percentages),
    include: include && toArray(include),
    exclude: exclude && toArray(exclude),
    reporters: reporters && COVERAGE_REPORTERS.filter((name) => names.includes(name)),
  };
}
