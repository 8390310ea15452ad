// Finds a commit at which a test passes, and from there the commit and the edits that break it.
import { FETCH_MORE, baseOfPullRequest } from "../inputs/pull-request.ts";
import type { Diagnosis } from "../runner/findings.ts";
import { counted } from "../system/words.ts";
import { ChangeSearch } from "./change.ts";
import type { History } from "./history.ts";
import { Stopped } from "./lab.ts";
import type { Outcome, Predecessor, Subject } from "./subject.ts";
import { upgradesSince } from "./upgrades.ts";

const MAX_COMMITS = 64;

export interface Since {
  /** As the user wrote it. */
  ref: string;
  commit: string;
}

export class LookBack {
  /** The oldest commit that was seen to fail. */
  #oldestFailing: string | undefined;
  /** The search that has found the edits. */
  search: ChangeSearch | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly context: Predecessor[],
    private readonly history: History,
    private readonly found: Diagnosis,
  ) {}

  async #searchAt(commit: string, ref = this.history.describe(commit).id): Promise<ChangeSearch> {
    return new ChangeSearch(this.subject, this.context, await this.history.diffFrom(commit), ref);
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

  async #noteUpgrades(oldest: string, packages: string[]): Promise<void> {
    const upgrades = upgradesSince(oldest, packages, this.history, (await this.history.diffFrom(oldest)).top);
    if (upgrades.length > 0) this.found.upgrades = upgrades;
  }

  async since({ ref, commit }: Since, packages: string[]): Promise<void> {
    const search = await this.#searchAt(commit, ref);
    if (!search.hasChanges) return;
    await this.#findEdits(search);
    const { head } = this.history;
    if (search.failsWithOldFiles) await this.#noteUpgrades(commit, packages);
    if (this.found.change && commit !== head && (await this.#outcomeAt(head)) === "fails")
      await this.#bisect(commit, head);
  }

  async #throughCommits(): Promise<boolean> {
    const { history, found } = this;
    const base = baseOfPullRequest(history.root)?.commit;
    const atBase = base === undefined || base === history.head ? undefined : await this.#outcomeAt(base);
    if (atBase === "fails") this.#oldestFailing = base;
    const line = history.lineFrom(this.#oldestFailing!, MAX_COMMITS + 1);
    const passing = atBase === "passes" ? base : await this.#findPassing(line);
    if (passing !== undefined)
      await this.#findEdits(await this.#searchAt(await this.#bisect(passing, this.#oldestFailing!)));
    else if (history.isShallow && this.#oldestFailing === line.at(-1))
      found.notes.push(`The clone is shallow, so older commits could not be tried. ${FETCH_MORE}`);
    return passing !== undefined;
  }

  #noteHowFar(): void {
    const { history } = this;
    const count = history.between([this.#oldestFailing!], history.head).length;
    const { id } = history.describe(this.#oldestFailing!);
    if (count > 0)
      this.found.notes.push(`It also fails with its files as they were ${counted(count, "commit")} ago, at ${id}.`);
  }

  /** Without a commit to start from. */
  async unaided(packages: string[]): Promise<void> {
    const { history, found } = this;
    const uncommitted = await this.#searchAt(history.head, "HEAD");
    if (uncommitted.hasChanges) await this.#findEdits(uncommitted);
    if (uncommitted.hasEdits && !uncommitted.failsWithOldFiles) return;
    this.#oldestFailing = history.head;
    const [, parent] = history.lineFrom(history.head, 2);
    const obstacle = parent && !uncommitted.hasEdits ? await (await this.#searchAt(parent)).obstacle() : undefined;
    if (obstacle) return void found.notes.push(obstacle);
    try {
      if (await this.#throughCommits()) return;
    } catch (error) {
      if (error instanceof Stopped && !found.commit) this.#noteHowFar();
      throw error;
    }
    this.#noteHowFar();
    await this.#noteUpgrades(this.#oldestFailing, packages);
  }
}
