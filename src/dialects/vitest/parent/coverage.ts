// Vitest's coverage settings. Which files count changed with version 4.
import path from "node:path";
import picomatch from "picomatch";
import { relativeTo } from "../../../system/files.ts";
import { isObject, toArray } from "../../../system/values.ts";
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

/** Up to version 3, the defaults have a glob for virtual modules. picomatch drops its NUL, and then it matches every file. */
const canNameFiles = (glob: string): boolean => !glob.includes("\0");

const limitsOf = (given: Foreign): Threshold["limits"] => (given[100] ? FULL : limitsFrom(given));

/** Since version 5, a glob does not inherit `perFile`, which may also hold limits of its own for each file. */
function thresholdsOf(given: Foreign, root: string, major: number): Threshold[] {
  const byGlob = Object.entries<Foreign>(given).filter(
    ([key, value]) => typeof value === "object" && key !== "perFile",
  );
  const within = (limits: Foreign, perFile: unknown, scope: Pick<Threshold, "label" | "covers">): Threshold[] => [
    { ...scope, limits: limitsOf(limits), isPerFile: perFile === true },
    ...(isObject(perFile) ? [{ ...scope, limits: limitsOf(perFile), isPerFile: true }] : []),
  ];
  return [
    ...within(given, given.perFile, {}),
    ...byGlob.flatMap(([glob, limits]) => {
      const matches = picomatch(glob);
      const covers = (file: string): boolean => matches(relativeTo(root, file));
      return within(limits, limits.perFile ?? (major < 5 && given.perFile), { label: glob, covers });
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
  const exclude = toArray<string>(coverage.exclude ?? defaultCoverageExclude(major ?? 4)).filter(canNameFiles);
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
    major ?? 4,
  );
  const reportOptions = reportOptionsFrom(coverage.reporter);
  if (major === undefined) return { config: { ...config, exclude }, rules: { thresholds, reportOptions } };
  const [isIncluded, isExcluded] = [matcherFor(include ?? ["**"], root), matcherFor(exclude, root)];
  const measures =
    major === 4
      ? picomatch(include ?? "**", { contains: true, dot: true, ignore: [...exclude, "vite?(st).config.*"] })
      : (file: string): boolean => isIncluded(path.normalize(file)) && !isExcluded(path.normalize(file));
  const onlyLoaded = major < 4 ? !(coverage.all ?? major > 0) : include === undefined;
  // Version 4 began to map V8's counters onto the syntax.
  const countsLines = major < 4 && (coverage.provider ?? "v8") === "v8" && !coverage.experimentalAstAwareRemapping;
  return {
    config,
    rules: {
      thresholds,
      reportOptions,
      onlyLoaded,
      countsLines,
      skipsEmptyLines: coverage.ignoreEmptyLines ?? major > 1,
      skipsModuleBranch: true,
      countsChildren: coverage.autoAttachSubprocess,
      measures: (file) => measures(file),
    },
  };
}
