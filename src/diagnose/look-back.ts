// Finds a commit at which a test passes, and from there the commit and the edits that break it.
import path from "node:path";
import { FETCH_MORE, baseOfPullRequest } from "../inputs/pull-request.ts";
import type { Diagnosis } from "../runner/findings.ts";
import { getOrCreate } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { ChangeSearch } from "./change.ts";
import type { History } from "./history.ts";
import { Stopped } from "./lab.ts";
import type { Outcome, Predecessor, Subject } from "./subject.ts";
import { upgradesSince } from "./upgrades.ts";

const MAX_COMMITS = 64;
const MAX_RECHECKED = 8;

export interface Since {
  /** As the user wrote it. */
  ref: string;
  commit: string;
}

export class LookBack {
  /** The oldest commit that was seen to fail. */
  #oldestFailing: string | undefined;
  readonly #searches = new Map<string, ChangeSearch>();
  /** The search that has found the edits. */
  search: ChangeSearch | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly context: Predecessor[],
    private readonly history: History,
    private readonly found: Diagnosis,
    /** Those that the test loads. */
    private readonly packages: string[],
  ) {}

  async #searchAt(commit: string, ref = this.history.describe(commit).id): Promise<ChangeSearch> {
    const diff = await this.history.diffFrom(commit);
    return getOrCreate(this.#searches, ref, () => new ChangeSearch(this.subject, this.context, diff, ref));
  }

  async #outcomeAt(commit: string): Promise<Outcome> {
    const search = await this.#searchAt(commit);
    return search.hasEdits ? search.outcomeOfOld() : "fails";
  }

  /** Goes back in ever longer steps. Where the test no longer fits the code, it turns round. */
  async #findPassing(line: string[]): Promise<string | undefined> {
    let [failing, tooOld] = [0, line.length];
    while (failing + 1 < tooOld) {
      const index = tooOld === line.length ? Math.min(failing * 2 || 1, tooOld - 1) : (failing + tooOld) >> 1;
      const outcome = await this.#outcomeAt(line[index]!);
      if (outcome === "passes") return line[index];
      if (outcome === "fails") [failing, this.#oldestFailing] = [index, line[index]];
      else tooOld = index;
    }
    return undefined;
  }

  /** Gives the latest commit that was seen to pass. */
  async #bisect(passing: string, failing: string): Promise<string> {
    const [good, unclear] = [[passing], new Set<string>()];
    for (;;) {
      const suspects = this.history.between(good, failing);
      const next = suspects.find((each) => each !== failing && !unclear.has(each));
      if (suspects.length === 1) this.found.commit = this.history.describe(failing);
      if (next === undefined || unclear.size > 2) return good.at(-1)!;
      const outcome = await this.#outcomeAt(next);
      if (outcome === "passes") good.push(next);
      else if (outcome === "fails") failing = next;
      else unclear.add(next);
    }
  }

  async #findEdits(search: ChangeSearch): Promise<void> {
    const change = await search.find();
    if (typeof change === "string") this.found.notes.push(change);
    else [this.found.change, this.search] = [change, search];
  }

  /** Old code runs with today's packages and variables. Where those have changed, no commit can be blamed. */
  async #noteWhatWasNotTried(since: string): Promise<void> {
    const { history, found } = this;
    const upgrades = upgradesSince(since, this.packages, history, (await history.diffFrom(since)).top);
    if (upgrades.length > 0) Object.assign(found, { upgrades, commit: undefined });
    const search = await this.#searchAt(since);
    if (!search.hasEdits || !(await search.hasOtherVariables())) return;
    found.commit = undefined;
    found.notes.push(
      `The variables that the project sets have changed since ${history.describe(since).id}, and the old ones are not tried. The cause may be there.`,
    );
  }

  /** A test can break, be mended and break again. Gives a later commit to the same files at which it passes. */
  async #findMended(passing: string): Promise<string | undefined> {
    const files = (this.found.change?.hunks ?? []).map(({ file }) => path.resolve(this.history.root, file));
    const later = files.length > 0 ? this.history.changing(files, passing).slice(0, -1) : [];
    for (const commit of later.slice(0, MAX_RECHECKED)) if ((await this.#outcomeAt(commit)) === "passes") return commit;
    return undefined;
  }

  async #blame(passing: string, failing: string, findsEdits: boolean): Promise<void> {
    const latest = await this.#bisect(passing, failing);
    if (findsEdits) await this.#findEdits(await this.#searchAt(latest));
    // Only what has been checked is to be left if time runs out.
    const { commit } = this.found;
    this.found.commit = undefined;
    const mended = await this.#findMended(latest);
    if (mended) return this.#blame(mended, this.history.head, findsEdits);
    this.found.commit = commit;
    await this.#noteWhatWasNotTried(latest);
  }

  async since({ ref, commit }: Since): Promise<void> {
    const search = await this.#searchAt(commit, ref);
    if (!search.hasChanges) return;
    await this.#findEdits(search);
    const { head } = this.history;
    if (search.failsWithOldFiles) await this.#noteWhatWasNotTried(commit);
    if (this.found.change && commit !== head && (await this.#outcomeAt(head)) === "fails")
      await this.#blame(commit, head, false);
  }

  async #findStart(): Promise<string | undefined> {
    const { history, found } = this;
    const base = baseOfPullRequest(history.root)?.commit;
    const atBase = base === undefined || base === history.head ? undefined : await this.#outcomeAt(base);
    if (atBase === "fails") this.#oldestFailing = base;
    const line = history.lineFrom(this.#oldestFailing!, MAX_COMMITS + 1);
    const passing = atBase === "passes" ? base : await this.#findPassing(line);
    if (passing === undefined && history.isShallow && this.#oldestFailing === line.at(-1))
      found.notes.push(`The clone is shallow, so older commits could not be tried. ${FETCH_MORE}`);
    return passing;
  }

  #noteHowFar(): void {
    const { history } = this;
    const count = history.between([this.#oldestFailing!], history.head).length;
    const { id } = history.describe(this.#oldestFailing!);
    if (count > 0)
      this.found.notes.push(`It also fails with its files as they were ${counted(count, "commit")} ago, at ${id}.`);
  }

  /** Without a commit to start from. */
  async unaided(): Promise<void> {
    const { history, found } = this;
    const uncommitted = await this.#searchAt(history.head, "HEAD");
    if (uncommitted.hasChanges) await this.#findEdits(uncommitted);
    if (uncommitted.hasEdits && !uncommitted.failsWithOldFiles) return;
    this.#oldestFailing = history.head;
    const [, parent] = history.lineFrom(history.head, 2);
    const obstacle = parent && !uncommitted.hasEdits ? await (await this.#searchAt(parent)).obstacle() : undefined;
    if (obstacle) return void found.notes.push(obstacle);
    const passing = await this.#findStart().catch((error: unknown) => {
      if (error instanceof Stopped) this.#noteHowFar();
      throw error;
    });
    if (passing !== undefined) return this.#blame(passing, this.#oldestFailing, true);
    this.#noteHowFar();
    await this.#noteWhatWasNotTried(this.#oldestFailing);
  }
}
