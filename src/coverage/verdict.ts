// From coverage to its reports, and to the thresholds that it misses.
import type * as Library from "./library.ts";
import { type Threshold, ownThresholds } from "../project/coverage.ts";
import { plainFailure } from "../explain/failure.ts";
import { oneLine } from "../explain/text.ts";
import type { CoverageCollected, NamedFailure } from "../runner/events.ts";
import { relativeTo, toPosix } from "../system/files.ts";
import { messageOf } from "../system/values.ts";
import { describeChangedLines, measureChangedLines, percentageOf } from "./changed-lines.ts";
import { coverageFolderOf } from "./collector.ts";
import { coverageLibrary } from "./load-library.ts";
import type { Options } from "../project/options.ts";

export interface CoverageOutcome {
  event: CoverageCollected;
  errors: NamedFailure[];
}

const failure = (name: string, title: string, text: string): NamedFailure => ({
  names: [name],
  failure: plainFailure("usage", title, text),
});

function misses({ limits }: Threshold, totals: Library.Totals, label: string | undefined): NamedFailure[] {
  return Object.entries(limits).flatMap(([metric, limit]) => {
    const { pct, covered, total } = totals[metric as Library.Metric];
    const where = label ? ` in ${label}` : "";
    const text =
      limit < 0
        ? total - covered > -limit &&
          `${total - covered} ${metric}${where} are not covered, and at most ${-limit} may be.`
        : pct < limit &&
          `${pct}% of ${metric}${where} are covered (${covered} of ${total}), below the threshold of ${limit}%.`;
    return text ? failure(`coverage of ${metric}${where}`, "Coverage is too low", text) : [];
  });
}

function judge(threshold: Threshold, merged: Library.MergedCoverage, root: string): NamedFailure[] {
  const { covers = () => true, isPerFile, label, limits } = threshold;
  const all = Object.keys(merged.byPath);
  const demanded = Object.entries(limits).filter(([, limit]) => limit > 0);
  if (all.length === 0 && label === undefined) {
    const text = "No source file matches coverage.include, so the threshold cannot be met.";
    return demanded.map(([metric]) => failure(`coverage of ${metric}`, "Nothing was measured", text));
  }
  const files = all.filter((file) => covers(toPosix(file)));
  if (files.length === 0 && threshold.needsFiles) {
    const text = `No measured file matches ${label}, so its threshold cannot be met. Check the path.`;
    return [failure(`coverage of ${label}`, "Nothing was measured", text)];
  }
  return isPerFile
    ? files.flatMap((file) => misses(threshold, merged.totalsOf([file]), relativeTo(root, file)))
    : misses(threshold, merged.totalsOf(files), label);
}

/** Inquest's `lcov` is one file. Where another runner's configuration lists it, it comes with pages, as in Istanbul. */
function reportsFor({ coverage, top }: Options): Library.Report[] {
  const given = top.coverage?.reportOptions ?? {};
  return (coverage.reporters ?? ["text", "lcov", "html", "cobertura"]).flatMap((name): Library.Report[] => {
    if (name !== "lcov") return [{ name, options: given[name] }];
    const pages = given.lcov ? [{ name: "html", options: { ...given.lcov, subdir: "lcov-report" } }] : [];
    return [{ name: "lcovonly", options: given.lcovonly ?? given.lcov }, ...pages];
  });
}

function judgeChangedLines(
  merged: Library.MergedCoverage,
  { root, coverage, flags }: Options,
  isWhole: boolean,
): { text: string; errors: NamedFailure[] } {
  const limit = coverage.thresholds?.changedLines;
  const ref = coverage.changedLines ?? limit !== undefined;
  const name = "coverage of changed lines";
  // Another shard may run the lines that this one does not.
  if (ref === false || (flags.shard?.count ?? 1) > 1) return { text: "", errors: [] };
  try {
    const lines = measureChangedLines(root, ref, merged.hitsOf);
    const text = describeChangedLines(lines).map(oneLine).join("\n");
    const isMissed = isWhole && percentageOf(lines) < (limit ?? 0);
    return {
      text: `\n${text}\n`,
      errors: isMissed ? [failure(name, "Coverage is too low", `${text}\nThe threshold is ${limit}%.`)] : [],
    };
  } catch (error) {
    return { text: "", errors: [failure(name, "Cannot tell which lines have changed", messageOf(error))] };
  }
}

/** A shard sees only part of the coverage, so its thresholds wait for `inquest merge`. */
export function concludeCoverage(
  parts: Library.CoverageFiles[],
  options: Options,
  isWhole: boolean,
  columns = 120,
): CoverageOutcome {
  const { root, coverage, top } = options;
  const merged = coverageLibrary().mergeCoverage(parts, root);
  const thresholds = [...(top.coverage?.thresholds ?? []), ...ownThresholds(coverage, top.base)];
  // Under --changed only the changed files are measured, and a threshold may be about none of them.
  const hasFiles = ({ covers = () => true }: Threshold): boolean =>
    options.flags.changed === undefined || Object.keys(merged.byPath).some((file) => covers(toPosix(file)));
  const errors = isWhole ? thresholds.filter(hasFiles).flatMap((threshold) => judge(threshold, merged, root)) : [];
  let text = "";
  try {
    text = merged.report(reportsFor(options), coverageFolderOf(options), columns);
  } catch (error) {
    const advice = `${messageOf(error)}. Set coverage.directory to a writable folder.`;
    errors.push(failure("coverage reports", "Cannot write the coverage reports", advice));
  }
  const files = Object.fromEntries(Object.entries(merged.byPath).map(([file, data]) => [relativeTo(root, file), data]));
  const changed = judgeChangedLines(merged, options, isWhole);
  return { event: { type: "coverage", files, text: text + changed.text }, errors: [...errors, ...changed.errors] };
}
