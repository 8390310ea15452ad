// Walks the tree: suite hooks, order, concurrency, and tests that are skipped or cannot run.
import { shuffled } from "../../system/random.ts";
import { defer } from "../../system/values.ts";
import { runAround } from "./around.ts";
import { Attempt } from "./attempt.ts";
import { finishCollecting } from "./declare.ts";

import type { FileContext } from "./file-context.ts";
import { note } from "../journal.ts";
import { type RetryTurn, reportUnrun, runTest, stepFor } from "./run-test.ts";
import { isFiltered, selectTests } from "./select.ts";
import { type Hook, Suite, type Test } from "./tree.ts";
import { keepRequested, nameTests, testsOf } from "./naming.ts";
import { CUT_SHORT } from "../../runner/events.ts";

type Child = Suite | Test;

const SET_UP = "its beforeAll hook";

class SuiteRunner {
  #failures = 0;
  #hooksRun = 0;
  #turn = Promise.resolve();
  /** Tests that have a verdict, from this worker or from one that died. */
  readonly #handled: Set<string>;
  readonly #setUp = new Set<Suite>();
  /** For each suite with a failure in it, the name of what failed first. */
  readonly #firstFailures = new Map<Suite, string>();

  constructor(private readonly file: FileContext) {
    this.#handled = new Set(file.task.resume?.finished.filter((id) => !id.includes("/")));
  }

  get #hasBailed(): boolean {
    return this.#failures >= (this.file.task.failuresLeft ?? Infinity);
  }

  #noteFailure(suite: Suite, name: string): void {
    for (const each of suite.lineage) if (!this.#firstFailures.has(each)) this.#firstFailures.set(each, name);
  }

  /** Why the tests of a suite are skipped, if the run or a suite around them stops at a failure. */
  #reasonToStop(suite: Suite): string | undefined {
    if (this.#hasBailed) return CUT_SHORT.bail;
    if (this.#firstFailures.size === 0) return undefined;
    const stopped = suite.lineage.find((each) => each.options.bail && this.#firstFailures.has(each));
    return stopped && `"${this.#firstFailures.get(stopped)}" failed`;
  }

  #isDue(test: Test): boolean {
    return test.isSelected && (test.id.includes("/") || !this.#handled.has(test.id));
  }

  #obstacleTo(suite: Suite): string | undefined {
    const hasKilled = this.file.task.resume?.brokenSuites.includes(suite.id);
    return suite.brokenBy ?? (hasKilled ? SET_UP : suite.parent && this.#obstacleTo(suite.parent));
  }

  async #runSuiteHook(suite: Suite, kind: string, hook: Hook, isSetUp = kind === "beforeAll"): Promise<boolean> {
    const names = [...suite.names, `${kind} hook`];
    const attempt = new Attempt(this.file, `${suite.childPrefix}hook${this.#hooksRun++}`, names, suite);
    note({ type: "hook", id: attempt.id, suite: suite.id, names, timeout: 0, isSetUp });
    const succeeded = await attempt.runHook(stepFor(this.file, suite, `The ${kind} hook`, hook));
    attempt.finish();
    note({ type: "end", id: attempt.id });
    if (attempt.skipped) suite.options.mode = "skip";
    else if (isSetUp && (!succeeded || attempt.hasFailed)) suite.brokenBy = `its ${kind} hook`;
    if (attempt.hasFailed) this.#failures++;
    if (attempt.hasFailed) this.#noteFailure(suite, names.slice(-2).join(" › "));
    return succeeded && !attempt.hasFailed;
  }

  #needsHooks(suite: Suite): boolean {
    if (this.#reasonToStop(suite) || this.#obstacleTo(suite) || suite.inherited("mode")) return false;
    const { tests } = suite;
    if (tests.length === 0)
      return suite.options.drawsHooks === true && !this.file.task.resume && !isFiltered(this.file);
    return tests.some((test) => this.#isDue(test) && (test.options.drawsHooks || !test.inherited("mode")));
  }

  /** Runs the `beforeAll` hooks that have not run yet, if any test needs them. */
  async #prepare(suite: Suite): Promise<void> {
    if (!this.#needsHooks(suite)) return;
    this.#setUp.add(suite);
    for (let hook = suite.hooks.beforeAll.shift(); hook; hook = suite.hooks.beforeAll.shift()) {
      if (!(await this.#runSuiteHook(suite, "beforeAll", hook))) return;
    }
  }

  async tearDown(suite: Suite): Promise<void> {
    while (this.needsTearDown(suite)) await this.#runSuiteHook(suite, "afterAll", suite.hooks.afterAll.shift()!);
  }

  needsTearDown(suite: Suite): boolean {
    return (this.#setUp.has(suite) || suite.isSetUpElsewhere) && suite.hooks.afterAll.length > 0;
  }

  /** Returns whether anything failed. */
  async #runChild(child: Child, turn?: RetryTurn): Promise<boolean> {
    if (child instanceof Suite) {
      const before = this.#failures;
      await this.#runChildren(child);
      await this.tearDown(child);
      return this.#failures > before;
    }
    if (!this.#isDue(child)) {
      if (this.file.task.resume?.failed.includes(child.id)) this.#noteFailure(child.parent, child.name);
      return false;
    }
    this.#handled.add(child.id);
    const [mode, obstacle] = [child.inherited("mode"), this.#obstacleTo(child.parent)];
    const skipReason = this.#reasonToStop(child.parent);
    let hasFailed = false;
    if (mode) reportUnrun(child, mode === "skip" ? "skipped" : "todo", { skipReason: child.inherited("skipReason") });
    else if (obstacle) reportUnrun(child, "failed", { failedThrough: obstacle });
    else if (skipReason) reportUnrun(child, "skipped", { skipReason });
    else hasFailed = await runTest(this.file, child, turn);
    if (hasFailed) this.#failures++;
    if (hasFailed || (obstacle && !mode)) this.#noteFailure(child.parent, child.name);
    return hasFailed;
  }

  /** Runs a test until it ends or wants a retry, and returns what runs the rest. */
  async #runUntilRetry(child: Child): Promise<() => Promise<unknown>> {
    const [waiting, turn] = [defer(), defer()];
    const done = this.#runChild(child, () => (waiting.resolve(), turn.promise));
    await Promise.race([done, waiting.promise]);
    return () => (turn.resolve(), done);
  }

  #isConcurrent(child: Child): boolean {
    const together = child.parent!.lineage.findLast(
      (suite) => suite.childrenRunTogether !== undefined,
    )?.childrenRunTogether;
    return (child.inherited("concurrent") ?? together) === true && !this.file.task.resume?.isSerial;
  }

  #inOrder(suite: Suite): Child[] {
    const { seed, rules } = this.file.settings;
    if (suite.inherited("shuffle") ?? seed !== undefined)
      return shuffled(suite.children, seed ?? 0, ({ name }) => name);

    return suite.children.toSorted((a, b) =>
      rules.runsTestsBeforeSuites ? Number(a instanceof Suite) - Number(b instanceof Suite) : 0,
    );
  }

  async #runChildren(suite: Suite): Promise<void> {
    if (suite.around.all.length > 0 && this.#needsHooks(suite)) {
      const runStep = (half: Hook, isSetUp: boolean): Promise<boolean> =>
        this.#runSuiteHook(suite, "aroundAll", half, isSetUp);
      await runAround(suite.around.all.splice(0), runStep, () =>
        this.#runChildren(suite).then(() => this.tearDown(suite)),
      );
      // If a hook kept the tests from running, they still need their verdicts.
    }
    await this.#prepare(suite);
    const children = this.#inOrder(suite);
    let known = children.length;
    // In Mocha, a hook may add tests to its suite, and any code may add suites that are still to come.
    const mayGrow = this.file.settings.rules.runsTestsBeforeSuites;
    if (mayGrow && children.some((each) => !(each instanceof Suite || each.publicId))) selectTests(this.file);
    const defersRetries = this.file.settings.rules.defersRetries && !this.file.task.resume && !suite.inherited("bail");
    const deferred: (() => Promise<unknown>)[] = [];
    for (let next = 0; next < children.length;) {
      if (!this.#isConcurrent(children[next]!)) {
        const child = children[next++]!;
        if (defersRetries && child.inherited("retry") && !child.inherited("retriesAtOnce"))
          deferred.push(await this.#runUntilRetry(child));
        else await this.#runChild(child);
        if (mayGrow) children.push(...suite.children.slice(known).filter((each) => each instanceof Suite));
        known = suite.children.length;
        continue;
      }
      const work = async (): Promise<void> => {
        while (next < children.length && this.#isConcurrent(children[next]!)) await this.#runChild(children[next++]!);
      };
      const width = Math.min(
        children.length - next,
        suite.inherited("concurrency") ?? this.file.settings.maxConcurrency,
      );
      await Promise.all(Array.from({ length: width }, work));
    }
    for (const finish of deferred) await finish();
  }

  /** Runs the tests that the file has declared so far. node:test lets a file await one while it is still loading. */
  runDeclared(): Promise<void> {
    const { root, settings } = this.file;
    return (this.#turn = this.#turn.then(async () => {
      await finishCollecting(root);
      selectTests(this.file);

      if (!settings.listsOnly) await this.#runChildren(root);
    }));
  }

  /** Runs a test or suite that a running test has declared. */
  runSubtest(parent: Attempt, child: Child): Promise<void> {
    const subtests = subtestsOf(parent);
    const select = (): void => {
      nameTests(this.file, testsOf(child), parent.test);
      keepRequested(this.file, testsOf(child), parent.test);
    };
    if (!(child instanceof Suite)) select();
    const run = async (): Promise<void> => {
      if (child instanceof Suite) await finishCollecting(child);
      if (child instanceof Suite) select();
      await this.#prepare(subtests.suite);
      if ((await this.#runChild(child)) || subtests.suite.brokenBy) subtests.failed++;
      const tests = testsOf(child);
      if (tests.length === 0 || tests.some(({ id }) => !this.file.passed.has(id))) this.file.hasLeftOutSubtests = true;
    };
    const done = this.#isConcurrent(child) ? run() : (subtests.queue = subtests.queue.then(run));
    subtests.pending.push(done);
    return done;
  }
}

export const suiteRunnerOf = (file: FileContext): SuiteRunner => file.state(createRunner);

const createRunner = (file: FileContext): SuiteRunner => new SuiteRunner(file);

export function subtestsOf(attempt: Attempt): NonNullable<Attempt["subtests"]> {
  if (attempt.subtests) return attempt.subtests;
  const { name, options, trace } = attempt.test!;
  const { tags, timeout, defaultTimeout, concurrency, runsAsTodo, fails, isKnownFailure, bail } = options;
  const suite = new Suite(
    name,
    attempt.suite,
    { tags, timeout, defaultTimeout, concurrency, runsAsTodo, fails, isKnownFailure, bail, retry: 0 },
    trace,
    attempt,
  );
  suite.childrenRunTogether = concurrency === undefined ? undefined : concurrency > 1;
  return (attempt.subtests = { suite, pending: [], queue: Promise.resolve(), failed: 0 });
}
