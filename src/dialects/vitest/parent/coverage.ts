// Vitest's coverage settings. Which files count changed with version 4.
import path from "node:path";
import picomatch from "picomatch";
import { relativeTo } from "../../../system/files.ts";
import { toArray } from "../../../system/values.ts";
import type { CoverageConfig } from "../../../project/config.ts";
import {
  type CoverageRules,
  type Threshold,
  limitsFrom,
  reportOptionsFrom,
  reportersFrom,
} from "../../../project/coverage.ts";
import type { Foreign } from "../../../project/definition.ts";
import { matcherFor } from "../../../project/globs.ts";
import { defaultCoverageExclude } from "./defaults.ts";

const FULL = { lines: 100, statements: 100, functions: 100, branches: 100 };

const limitsOf = (given: Foreign): Threshold["limits"] => (given[100] ? FULL : limitsFrom(given));

function thresholdsOf(given: Foreign, root: string): Threshold[] {
  const byGlob = Object.entries<Foreign>(given).filter(
    ([key, value]) => typeof value === "object" && key !== "perFile",
  );
  return [
    { limits: limitsOf(given), isPerFile: given.perFile === true },
    ...byGlob.map(([glob, limits]): Threshold => {
      const matches = picomatch(glob);
      return {
        limits: limitsOf(limits),
        label: glob,
        isPerFile: (limits.perFile ?? given.perFile) === true,
        covers: (file) => matches(relativeTo(root, file)),
      };
    }),
  ];
}

/** `major` is unset where Vitest is not installed, and Inquest's own choice of files applies. */
export function translateCoverage(
  coverage: Foreign,
  root: string,
  major: number | undefined,
): { config: CoverageConfig; rules: CoverageRules } {
  const include = coverage.include && toArray<string>(coverage.include);
  const exclude = toArray<string>(coverage.exclude ?? defaultCoverageExclude(major ?? 4));
  const config = {
    include,
    enabled: coverage.enabled,
    directory: coverage.reportsDirectory,
    reporters: reportersFrom(
      coverage.reporter ?? (major === undefined ? undefined : ["text", "html", "clover", "json"]),
    ),
  };
  // Before version 1, the limits stood among the other settings.
  const thresholds = thresholdsOf(
    coverage.thresholds ?? (major === 0 ? { ...limitsFrom(coverage), 100: coverage[100] } : {}),
    root,
  );
  const reportOptions = reportOptionsFrom(coverage.reporter);
  if (major === undefined) return { config: { ...config, exclude }, rules: { thresholds, reportOptions } };
  const [isIncluded, isExcluded] = [matcherFor(include ?? ["**"], root), matcherFor(exclude, root)];
  const measures =
    major === 4
      ? picomatch(include ?? "**", { contains: true, dot: true, ignore: [...exclude, "vite?(st).config.*"] })
      : (file: string): boolean => isIncluded(path.normalize(file)) && !isExcluded(path.normalize(file));
  const onlyLoaded = major < 4 ? !(coverage.all ?? major > 0) : include === undefined;
  return { config, rules: { thresholds, reportOptions, onlyLoaded, measures: (file) => measures(file) } };
}
