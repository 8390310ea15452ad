// Which test a stored snapshot belongs to, and whether that test has had its say.
import type { Attempt } from "../../worker/run/attempt.ts";
import type { FileContext } from "../../worker/run/file-context.ts";
import { Suite, Test } from "../../worker/run/tree.ts";
import type { SnapshotFormat } from "../../project/snapshot-formats.ts";

export const isKnownFailure = (test: Test | undefined): boolean =>
  Boolean(test?.inherited("fails") || test?.inherited("runsAsTodo"));

export const stemOf = (key: string): string => key.replace(/ \d+$/, "");

export class SnapshotOwners {
  readonly #latest = new Map<Test, Attempt>();

  constructor(
    private readonly file: FileContext,
    private readonly format: SnapshotFormat,
  ) {
    const begin = (attempt: Attempt): void => void this.#latest.set(attempt.test!, attempt);
    file.running.forEach(begin);
    file.beforeAttempt.push(begin);
  }

  /** A retry or a repeat has taken its place. */
  isSuperseded(attempt: Attempt | undefined): boolean {
    return attempt?.test !== undefined && (this.#latest.get(attempt.test) ?? attempt) !== attempt;
  }

  #nodesIn(suite: Suite): (Suite | Test)[] {
    return suite.descendants.flatMap((node) => {
      const subtests = node instanceof Test ? this.#latest.get(node)?.subtests : undefined;
      return subtests ? [node, ...this.#nodesIn(subtests.suite)] : node;
    });
  }

  get #tests(): Test[] {
    return this.#nodesIn(this.file.root).filter((node) => node instanceof Test);
  }

  #hasRunToEnd(test: Test): boolean {
    return this.file.passed.has(test.id) && !isKnownFailure(test);
  }

  #namesOf(nodes: (Suite | Test)[]): string[] {
    return nodes.flatMap(({ names }) => this.format.spellingsOf(names.join(this.format.nameSeparator)));
  }

  #isUnder(names: string[], key: string): boolean {
    const stem = stemOf(key);
    return names.some((name) => stem === name || stem.startsWith(name + this.format.hintSeparator));
  }

  /** Of keys that no test asked for, those that none would have asked for had it run to its end. */
  obsoleteAmong(unclaimed: string[]): string[] {
    const { file, format } = this;
    if (unclaimed.length === 0 || file.hasErrors) return [];
    const tests = this.#tests;
    const finished = this.#namesOf(tests.filter((test) => this.#hasRunToEnd(test)));
    const unfinished = this.#namesOf(tests.filter((test) => !this.#hasRunToEnd(test)));
    // Some runners do not call the body of a skipped suite.
    const unopened = this.#namesOf(
      this.#nodesIn(file.root).filter(
        (node) => node instanceof Suite && node.children.length === 0 && node.inherited("mode"),
      ),
    );
    const isWhole = tests.every(({ isSelected }) => isSelected);
    return unclaimed.filter(
      (key) =>
        !this.#isUnder(unfinished, key) &&
        !unopened.some((name) => key.startsWith(name + format.nameSeparator)) &&
        (isWhole || this.#isUnder(finished, key)),
    );
  }

  /** Tests of one name share a count, so when one stops short, the next is handed its keys. */
  mayBelongToEarlierTest(key: string, { test }: Attempt): boolean {
    const tests = this.#tests;
    const earlier = tests.slice(0, Math.max(0, tests.indexOf(test!)));
    return this.#isUnder(this.#namesOf(earlier.filter((each) => !this.#hasRunToEnd(each))), key);
  }

  /** The keys for which Vitest fails a file. It lets a skipped test excuse any key that is longer than the test's name. */
  unexcusedAmong(obsolete: string[]): string[] {
    const tests = this.#tests;
    const skipped = tests.filter(
      (test) => !test.isSelected || test.inherited("mode") === "skip" || this.#latest.get(test)?.skipped,
    );
    const lengths = skipped.map(({ names }) => names.join(this.format.nameSeparator).length);
    return this.#latest.size === 0
      ? []
      : obsolete.filter((key) => lengths.every((length) => length > stemOf(key).length));
  }
}
