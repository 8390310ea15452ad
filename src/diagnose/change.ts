// For a test that passes at a commit: finds the edits since then that break it.
import path from "node:path";
import { titleOf } from "../report/cases.ts";
import type { Observations } from "../runner/experiment.ts";
import type { BreakingChange, Hunk } from "../runner/findings.ts";
import { relativeTo, statOf } from "../system/files.ts";
import { counted, listed } from "../system/words.ts";
import type { Edit, WorkTreeDiff } from "./work-tree-diff.ts";
import { earlierTests } from "./polluter.ts";
import { shrink } from "./shrink.ts";
import type { Predecessor, Subject, Trial } from "./subject.ts";

const MAX_LINES = 200;
const MAX_NAMED = 3;
const MAX_OTHERS_TRIED = 10;
const UNCLEAR = "Could not tell which change breaks it";
/** These were read before the run, and are not read again for an experiment. */
const READ_ONCE = /^package\.json$|lock\b|^\.(?:env|babelrc|mocharc|swcrc)|config\.|^[jt]sconfig/;

function hunkOf({ file, line, removed, added, fate }: Edit): Hunk {
  const bounded = (lines: string[]): string[] => {
    const rest = lines.length > MAX_LINES ? [`… ${counted(lines.length - MAX_LINES, "more line")}`] : [];
    return [...lines.slice(0, MAX_LINES).map((each) => each.replace(/\r?\n$/, "").slice(0, 500)), ...rest];
  };
  return { file, line, removed: bounded(removed), added: bounded(added), fate };
}

function some(names: string[]): string {
  const rest = names.length > MAX_NAMED ? [`${names.length - MAX_NAMED} more`] : [];
  return listed([...names.slice(0, MAX_NAMED), ...rest]);
}

class RefusedWrite extends Error {}

export class ChangeSearch {
  /** The edits of files that the tests write. An old version of one could be written back over the user's. */
  readonly #fixed: Edit[];
  readonly #edits: Edit[];
  #breaking: Edit[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly history: WorkTreeDiff,
    private readonly ref: string,
  ) {
    const isWritten = (file: string): boolean => (statOf(file)?.ctimeMs ?? 0) >= subject.lab.openedAt;
    const written = new Set([...new Set(history.edits.map((edit) => edit.path))].filter(isWritten));
    this.#fixed = history.edits.filter((edit) => written.has(edit.path));
    this.#edits = history.edits.filter((edit) => !written.has(edit.path));
  }

  #try(subject: Subject, context: Predecessor[], edits: Edit[]): Promise<Trial> {
    const standIns = this.history.versionsWith([...this.#fixed, ...edits]);
    return subject.after(context, { standIns, workTree: { top: this.history.top, since: subject.lab.openedAt } });
  }

  #untriedNote(): string {
    const untriedEdits = [
      ...this.#fixed.filter(({ fate }) => fate !== "created"),
      ...this.#edits.filter(({ file }) => READ_ONCE.test(path.basename(file))),
    ];
    const names = [...new Set([...this.history.untried, ...untriedEdits.map(({ file }) => file)])];
    return names.length === 0 ? "" : ` The changes to ${some(names)} could not be tried.`;
  }

  /** Why a failure on the old versions may not be the commit's. */
  #doubtFrom({ unserved, hasChildren }: Observations): string | undefined {
    if (unserved)
      return `it reads ${relativeTo(this.history.root, unserved) || "."} in a way that only gives today's version`;
    return hasChildren ? "it starts a process or a thread, which only sees today's files" : undefined;
  }

  #explainOldFailure({ outcome, observations }: Trial, isNew: boolean): string {
    const { ref } = this;
    const doubt = this.#doubtFrom(observations);
    if (doubt) return `${UNCLEAR}: ${doubt}.`;
    if (outcome !== "fails") return `${UNCLEAR}: at ${ref} it ${outcome.replace("otherwise", "in another way")}.`;
    const rest =
      observations.served.length > 0
        ? `also fails with its files as they were at ${ref}`
        : `reads no ${isNew || this.#fixed.length > 0 ? "other " : ""}file that has changed since ${ref}`;
    return `It ${isNew ? `is new, and ${rest}` : rest}.${this.#untriedNote()}`;
  }

  async #search(context: Predecessor[]): Promise<BreakingChange | string> {
    const { subject, ref } = this;
    const withEdits = async (edits: Edit[]): Promise<Trial> => {
      const trial = await this.#try(subject, context, edits);
      if (trial.observations.refusedWrite) throw new RefusedWrite(trial.observations.refusedWrite);
      return trial;
    };
    const { file } = subject.ran.target;
    const ofTest = this.#edits.filter(
      (edit) => edit.path === file || path.basename(edit.path) === `${path.basename(file)}.snap`,
    );
    // A test that is new, or that was rewritten, is tried on the old code as it is now.
    let kept = ofTest.filter(({ fate }) => fate === "created");
    let old = await withEdits(kept);
    if (old.outcome !== "passes" && kept.length < ofTest.length && old.outcome !== "fails")
      old = await withEdits((kept = ofTest));
    if (old.outcome !== "passes")
      return this.#explainOldFailure(
        old,
        kept.some((edit) => edit.path === file),
      );

    const candidates = this.#edits.filter((edit) => !kept.includes(edit));
    const breaks = async (edits: Edit[]): Promise<boolean> =>
      (await withEdits([...kept, ...edits])).outcome === "fails";
    const { items, isSmallest } = await subject.lab.leavingTime(() => shrink(candidates, breaks));
    const isConfirmed = items.length > 0 && (await breaks(items)) && (await withEdits(kept)).outcome === "passes";
    if (!isConfirmed) return `${UNCLEAR}: the same files did not always give the same result.`;
    if (!isSmallest && items.length === candidates.length)
      return `It passes at ${ref}. Time ran out before the change was found.`;
    this.#breaking = items;
    return { ref, hunks: items.map(hunkOf), among: candidates.length, isSmallest };
  }

  /** Gives a sentence where it finds none. */
  async find(context: Predecessor[]): Promise<BreakingChange | string> {
    try {
      return await this.#search(context);
    } catch (error) {
      if (!(error instanceof RefusedWrite)) throw error;
      return `${UNCLEAR}: on old versions it would overwrite ${relativeTo(this.history.root, error.message)}, which was not allowed.`;
    }
  }

  /** Tests that share a line and a message need not share the change that breaks them. */
  async notesOn(others: Subject[]): Promise<string[]> {
    if (this.#breaking.length === 0) return [];
    const harmless = this.#edits.filter((edit) => !this.#breaking.includes(edit));
    const failing: string[] = [];
    for (const other of others.slice(0, MAX_OTHERS_TRIED)) {
      const { outcome, observations } = await this.#try(other, earlierTests(other), harmless);
      if (outcome === "fails" && !observations.refusedWrite) failing.push(titleOf(other.failed));
    }
    return failing.length === 0 ? [] : [`That change does not explain ${some(failing)}, which can be diagnosed alone.`];
  }
}
