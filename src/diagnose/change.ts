// For a test that passes at a commit: finds the edits since then that break it.
import path from "node:path";
import type { BreakingChange, Hunk } from "../runner/findings.ts";
import { counted, listed } from "../system/words.ts";
import type { Edit, History } from "./history.ts";
import { shrink } from "./shrink.ts";
import type { Predecessor, Subject, Trial } from "./subject.ts";

const MAX_LINES = 200;
const MAX_NAMED = 3;
/** These were read before the run, and are not read again for an experiment. */
const READ_ONCE = /^package\.json$|lock\b|^\.(?:env|babelrc|mocharc|swcrc)|config\.|^[jt]sconfig/;

function hunkOf({ file, line, removed, added, fate }: Edit): Hunk {
  const bounded = (lines: string[]): string[] => {
    const rest = lines.length > MAX_LINES ? [`… ${counted(lines.length - MAX_LINES, "more line")}`] : [];
    return [...lines.slice(0, MAX_LINES).map((each) => each.replace(/\r?\n$/, "").slice(0, 500)), ...rest];
  };
  return { file, line, removed: bounded(removed), added: bounded(added), fate };
}

function untriedNote({ edits, untried }: History): string {
  const names = [
    ...new Set([...untried, ...edits.map(({ file }) => file).filter((file) => READ_ONCE.test(path.basename(file)))]),
  ];
  const rest = names.length > MAX_NAMED ? [`${names.length - MAX_NAMED} more`] : [];
  return names.length === 0
    ? ""
    : ` The changes to ${listed([...names.slice(0, MAX_NAMED), ...rest])} could not be tried.`;
}

/** Gives a sentence where it finds none. */
export async function findChange(
  subject: Subject,
  context: Predecessor[],
  history: History,
  ref: string,
): Promise<BreakingChange | string> {
  const withEdits = (edits: Edit[]): Promise<Trial> =>
    subject.after(context, { standIns: history.versionsWith(edits) });
  const ofTest = history.edits.filter((edit) => edit.path === subject.ran.target.file);
  // A test that is new, or that was rewritten, is tried on the old code as it is now.
  let kept = ofTest[0]?.fate === "created" ? ofTest : [];
  let old = await withEdits(kept);
  if (old.outcome !== "passes" && kept.length < ofTest.length && old.outcome !== "fails")
    old = await withEdits((kept = ofTest));
  const served = new Set(old.observations.served).size;
  if (old.outcome === "fails") {
    const rest =
      served > 0
        ? `also fails with its files as they were at ${ref}`
        : `reads no ${kept.length > 0 ? "other " : ""}file that has changed since ${ref}`;
    return `It ${kept.length > 0 ? `is new, and ${rest}` : rest}.${untriedNote(history)}`;
  }
  if (old.outcome !== "passes")
    return `Could not tell which change breaks it: at ${ref} it ${old.outcome.replace("otherwise", "in another way")}.`;

  const candidates = history.edits.filter((edit) => !kept.includes(edit));
  const breaks = async (edits: Edit[]): Promise<boolean> => (await withEdits([...kept, ...edits])).outcome === "fails";
  const { items, isSmallest } = await subject.lab.leavingTime(() => shrink(candidates, breaks));
  const isConfirmed = items.length > 0 && (await breaks(items)) && (await withEdits(kept)).outcome === "passes";
  if (!isConfirmed) return `Could not tell which change breaks it: the same files did not always give the same result.`;
  if (!isSmallest && items.length === candidates.length)
    return `It passes at ${ref}. Time ran out before the change was found.`;
  return { ref, hunks: items.map(hunkOf), among: candidates.length, isSmallest };
}
