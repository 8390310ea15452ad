// For a test that passes at a commit: finds the edits since then that break it.
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { hideSecrets } from "../explain/secrets/hide.ts";
import { lineageOf } from "../project/options.ts";
import { titleOf } from "../report/cases.ts";
import type { BreakingChange } from "../runner/findings.ts";
import { relativeTo } from "../system/files.ts";
import { lazy, toArray } from "../system/values.ts";
import { listed } from "../system/words.ts";
import { NoCopy } from "./copy/pace.ts";
import { shownHunks } from "./hunks.ts";
import { earlierTests } from "./polluter.ts";
import { shrink } from "./shrink.ts";
import type { Outcome, Predecessor, Subject, Trial } from "./subject.ts";
import { LOCK_FILES } from "./upgrades.ts";
import type { Edit, WorkTreeDiff } from "./work-tree-diff.ts";

const MAX_NAMED = 3;
const MAX_OTHERS_TRIED = 10;
const UNCLEAR = "Could not tell which change breaks it";

function some(names: string[]): string {
  const rest = names.length > MAX_NAMED ? [`${names.length - MAX_NAMED} more`] : [];
  return listed([...names.slice(0, MAX_NAMED), ...rest]);
}

const variablesIn = ({ inCopy }: Trial): unknown => inCopy?.type === "ran" && inCopy.variables;

function whatItDid({ outcome, inCopy }: Trial): string {
  if (inCopy?.type !== "fault") return `it ${outcome.replace("otherwise", "in another way")}.`;
  return `it does not start: ${hideSecrets(inCopy.message).split("\n")[0]}`;
}

export class ChangeSearch {
  failsWithOldFiles = false;
  #breaking: Edit[] = [];

  constructor(
    private readonly subject: Subject,
    private readonly context: Predecessor[],
    private readonly diff: WorkTreeDiff,
    private readonly ref: string,
  ) {}

  get hasEdits(): boolean {
    return this.diff.edits.length > 0;
  }

  /** Those that cannot be tried count too. */
  get hasChanges(): boolean {
    return this.hasEdits || this.diff.untried.length > 0;
  }

  async #try(subject: Subject, context: Predecessor[], edits: Edit[]): Promise<Trial> {
    const { top, root } = this.diff;
    const trial = await subject.after(context, { old: { top, versions: this.diff.versionsWith(edits) } });
    const reached = trial.inCopy?.type === "ran" ? trial.inCopy.reached : undefined;
    if (reached === undefined) return trial;
    throw new NoCopy(
      `even from a copy of the repository it reaches the real ${relativeTo(root, reached) || "folder"}, which old code might harm. Have it find the path from its own file or from the working directory.`,
    );
  }

  /** What stays today's in the copy, and so may be why it fails there. */
  #caveats(): string {
    const { edits, untried } = this.diff;
    const locks = edits
      .map(({ file }) => file)
      .filter((file) => [...LOCK_FILES, "bun.lockb"].includes(path.basename(file)));
    const names = [...new Set([...untried, ...locks])];
    const lineage = lineageOf(this.subject.ran.target.project.definition);
    const hasSetUp = lineage.some(({ config }) => toArray(config.globalSetup).length > 0);
    return (
      (names.length > 0 ? ` The changes to ${some(names)} could not be tried.` : "") +
      (hasSetUp ? " The global set-up was not run again." : "")
    );
  }

  #explainOldFailure(old: Trial, today: Trial, isNew: boolean): string {
    const { ref } = this;
    if (old.outcome !== "fails") return `${UNCLEAR}: at ${ref} ${whatItDid(old)}`;
    if (!isDeepStrictEqual(variablesIn(old), variablesIn(today)))
      return `${UNCLEAR}: the variables that the project sets have changed since ${ref}, and the old ones are not tried.`;
    this.failsWithOldFiles = true;
    return `It ${isNew ? "is new, and " : ""}also fails with its files as they were at ${ref}.${this.#caveats()}`;
  }

  readonly #withEdits = (edits: Edit[]): Promise<Trial> => this.#try(this.subject, this.context, edits);

  /** Before any old code runs, today's shows that the copy is faithful and that the test stays inside it. */
  readonly #tryToday = lazy(() => this.#withEdits(this.diff.edits));

  /** Why old code cannot be tried, if it cannot. */
  async obstacle(): Promise<string | undefined> {
    const today = await this.#tryToday();
    return today.outcome === "fails"
      ? undefined
      : `${UNCLEAR}: old versions only run in a copy of the repository, and there, with today's files, ${whatItDid(today)}`;
  }

  /** A test that is new, or that was rewritten, is tried on the old code as it is now. `kept` are the edits for that. */
  readonly #tryOld = lazy(async (): Promise<{ old: Trial; kept: Edit[] }> => {
    const { file } = this.subject.ran.target;
    const ofTest = this.diff.edits.filter(
      (edit) => edit.path === file || path.basename(edit.path) === `${path.basename(file)}.snap`,
    );
    const kept = ofTest.filter(({ fate }) => fate === "created");
    const old = await this.#withEdits(kept);
    const isClear = old.outcome === "passes" || old.outcome === "fails" || kept.length === ofTest.length;
    return isClear ? { old, kept } : { old: await this.#withEdits(ofTest), kept: ofTest };
  });

  /** Whether the old configuration would have set others. Every experiment has today's. */
  async hasOtherVariables(): Promise<boolean> {
    return !isDeepStrictEqual(variablesIn((await this.#tryOld()).old), variablesIn(await this.#tryToday()));
  }

  async outcomeOfOld(): Promise<Outcome> {
    return (await this.#tryOld()).old.outcome;
  }

  /** Gives a sentence where it finds none. */
  async find(): Promise<BreakingChange | string> {
    const { subject, ref } = this;
    const [all, withEdits] = [this.diff.edits, this.#withEdits];
    const obstacle = this.hasEdits ? await this.obstacle() : `${UNCLEAR}.${this.#caveats()}`;
    if (obstacle) return obstacle;
    const { old, kept } = await this.#tryOld();
    const isNew = kept.some((edit) => edit.path === subject.ran.target.file);
    if (old.outcome !== "passes") return this.#explainOldFailure(old, await this.#tryToday(), isNew);

    const candidates = all.filter((edit) => !kept.includes(edit));
    const breaks = async (edits: Edit[]): Promise<boolean> =>
      (await withEdits([...kept, ...edits])).outcome === "fails";
    const { items, isSmallest } = await subject.lab.leavingTime(() => shrink(candidates, breaks));
    const isConfirmed = items.length > 0 && (await breaks(items)) && (await withEdits(kept)).outcome === "passes";
    if (!isConfirmed) return `${UNCLEAR}: the same files did not always give the same result.`;
    if (!isSmallest && items.length === candidates.length)
      return `It passes at ${ref}. Time ran out before the change was found.`;
    this.#breaking = items;
    return { ref, hunks: shownHunks(items), among: candidates.length, isSmallest };
  }

  /** Tests that share a line and a message need not share the change that breaks them. */
  async notesOn(others: Subject[]): Promise<string[]> {
    if (this.#breaking.length === 0) return [];
    const { edits } = this.diff;
    const harmless = edits.filter((edit) => !this.#breaking.includes(edit));
    const failing: string[] = [];
    for (const other of others.slice(0, MAX_OTHERS_TRIED)) {
      const failsWith = async (made: Edit[]): Promise<boolean> =>
        (await this.#try(other, earlierTests(other), made)).outcome === "fails";
      try {
        if ((await failsWith(edits)) && (await failsWith(harmless))) failing.push(titleOf(other.failed));
      } catch (error) {
        if (!(error instanceof NoCopy)) throw error;
      }
    }
    return failing.length === 0 ? [] : [`That change does not explain ${some(failing)}, which can be diagnosed alone.`];
  }
}
