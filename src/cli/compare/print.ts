import { oneLine } from "../../explain/text.ts";
import type { OtherCommand } from "../../project/other-commands.ts";
import { relativeTo } from "../../system/files.ts";
import { counted, grouped } from "../../system/words.ts";
import type { Difference, Verdict } from "./differences.ts";
import { explainDifference } from "./reasons.ts";

export interface Side {
  title: string;
  verdicts: Verdict[];
  durationMs: number;
  hasFailed: boolean;
  lacksSnapshots?: boolean;
}

function totalsOf({ verdicts }: Side): string {
  const counts = ["failed", "passed", "skipped"].flatMap((status) => {
    const count = verdicts.filter((each) => each.names.length > 0 && each.status === status).length;
    return count > 0 ? `${grouped(count)} ${status}` : [];
  });
  const errors = verdicts.filter(({ names }) => names.length === 0).length;
  return (counts.join(", ") || "no tests") + (errors > 0 ? `, ${counted(errors, "error")} outside tests` : "");
}

function linesOf(difference: Difference, title: string, root: string, allOurs: Verdict[]): string[] {
  const { file, names, theirs, ours } = difference;
  const detail = [ours?.status === "failed" && ours.failure?.summary, ...explainDifference(difference, allOurs)];
  return [
    [relativeTo(root, file), ...(names.length > 0 ? names : ["outside any test"])].join(" › "),
    `  ${title}: ${theirs ?? "not run"}, Inquest: ${ours?.status ?? "not run"}`,
    ...detail.flatMap((each) => (each ? `  ${each}` : [])),
    "",
  ].map(oneLine);
}

/** The files that fail on both sides before they have a test. */
function countUnloaded(sides: Side[]): number {
  const loaded = new Set(
    sides.flatMap(({ verdicts }) => verdicts.filter(({ names }) => names.length > 0).map(({ file }) => file)),
  );
  const [first, second] = sides.map(({ verdicts }) => new Set(verdicts.map(({ file }) => file)));
  return [...first!].filter((file) => second!.has(file) && !loaded.has(file)).length;
}

export function describeComparison(
  theirs: Side,
  ours: Side,
  differences: Difference[],
  root: string,
  leftOut: OtherCommand[],
): string {
  const sides = [theirs, ours];
  const [titles, totals] = [sides.map(({ title }) => title), sides.map(totalsOf)];
  const padded = (column: string[], row: number): string =>
    column[row]!.padEnd(Math.max(...column.map(({ length }) => length)));
  const unloaded = countUnloaded(sides);
  const failing = sides.find(({ hasFailed }) => hasFailed)?.title;
  const conclusion =
    differences.length > 0
      ? `${counted(differences.length, "verdict differs", "verdicts differ")}.`
      : theirs.hasFailed === ours.hasFailed
        ? "The verdicts agree. Coverage and reporters were not compared."
        : `The tests agree, but only ${failing} fails the run. Run it alone to see why.`;
  return [
    ...differences.flatMap((each) => linesOf(each, theirs.title, root, ours.verdicts)),
    ...sides.map(
      ({ durationMs }, row) => `${padded(titles, row)}  ${padded(totals, row)}  ${(durationMs / 1000).toFixed(2)} s`,
    ),
    ...(ours.lacksSnapshots ? ["A test with a new snapshot fails in both, as comparing writes none."] : []),
    ...(unloaded > 0 ? [`${counted(unloaded, "file")} loaded in neither runner, so no test there was compared.`] : []),
    ...leftOut.map(({ line, script }) =>
      oneLine(`Neither ran "${line}" of the ${script} script, so this is not its whole result.`),
    ),
    `${conclusion}\n`,
  ].join("\n");
}
