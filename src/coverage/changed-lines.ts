// How many of the lines that a branch has changed are covered.
import path from "node:path";
import { Repository, git } from "../inputs/git.ts";
import { FETCH_MORE, baseOfPullRequest, mergeBaseWith } from "../inputs/pull-request.ts";
import { relativeTo } from "../system/files.ts";
import { grouped } from "../system/words.ts";

export interface ChangedLines {
  /** The ref, as people know it. */
  since: string;
  covered: number;
  total: number;
  /** Such as `src/cart.ts:4-7, 12`. */
  missed: string[];
}

function baseOf(root: string, ref: string | true): { name: string; commit: string } {
  const given = ref === true ? "HEAD" : ref;
  const { name, commit } = (ref === true && baseOfPullRequest(root)) || {
    name: given,
    commit: mergeBaseWith(root, given),
  };
  if (commit === undefined) throw new Error(`git knows no commit that HEAD shares with "${name}". ${FETCH_MORE}`);
  return { name, commit };
}

/** Tells which lines of a file are new or changed. */
function changedIn(file: string, repository: Repository, commit: string): (line: number) => boolean {
  if (!repository.tracks(file)) return () => true;
  const options = ["--no-ext-diff", "--no-textconv", "--no-color", "--unified=0", "--inter-hunk-context=0"];
  const diff = git(repository.top, ["--literal-pathspecs", "diff", ...options, commit, "--", file]).toString();
  const ranges = [...diff.matchAll(/^@@ \S+ \+(\d+)(?:,(\d+))? @@/gm)].map(
    ([, first, count = 1]) => [+first!, +count] as const,
  );
  return (line) => ranges.some(([first, count]) => line >= first && line < first + count);
}

function asRanges(lines: number[]): string {
  const firsts = lines.filter((line, index) => lines[index - 1] !== line - 1);
  const lasts = lines.filter((line, index) => lines[index + 1] !== line + 1);
  return firsts.map((first, index) => (first === lasts[index] ? first : `${first}-${lasts[index]}`)).join(", ");
}

/** `hitsOf` gives how often each line of a measured file ran. Throws if git cannot say what has changed. */
export function measureChangedLines(
  root: string,
  ref: string | true,
  hitsOf: (file: string) => Record<number, number> | undefined,
): ChangedLines {
  const { name, commit } = baseOf(root, ref);
  const repository = new Repository(root);
  const result: ChangedLines = { since: name, covered: 0, total: 0, missed: [] };
  for (const file of new Set(
    repository
      .changesSince(commit)
      .map((each) => path.resolve(each.file))
      .toSorted(),
  )) {
    const hits = hitsOf(file);
    const lines = hits
      ? Object.keys(hits)
          .map(Number)
          .filter(changedIn(file, repository, commit))
      : [];
    const missed = lines.filter((line) => hits![line] === 0);
    result.total += lines.length;
    result.covered += lines.length - missed.length;
    if (missed.length > 0) result.missed.push(`${relativeTo(root, file)}:${asRanges(missed)}`);
  }
  return result;
}

export const percentageOf = ({ covered, total }: ChangedLines): number =>
  total === 0 ? 100 : Math.floor((covered / total) * 10_000) / 100;

export function describeChangedLines(lines: ChangedLines): string[] {
  const { since, covered, total, missed } = lines;
  if (total === 0) return [`No measured line has changed since ${since}.`];
  const share = `${percentageOf(lines)}% of the lines changed since ${since} are covered (${grouped(covered)} of ${grouped(total)}).`;
  return missed.length > 0 ? [`${share} These are not:`, ...missed.map((each) => `  ${each}`)] : [share];
}
