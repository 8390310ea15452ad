// The installed `expect`. It keeps one state for the file, of which each test is given its own part here.
import { untilJestCounts } from "../../../api/expect/count-delay.ts";
import { type Attempt, activeAttempt } from "../../../worker/run/attempt.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { JestSettings } from "../host/protocol.ts";
import { defaultOf } from "../packages.ts";
import type { JestToolchain } from "../toolchain.ts";
import { compareCollectionsInPatterns, explainFailures, withExplainedRejections } from "./matchers.ts";
import type { Realm } from "./realm.ts";
import { JestSnapshots } from "./snapshots.ts";

const createTestState = (currentTestName?: string): Foreign => ({
  currentTestName,
  testFailing: undefined,
  assertionCalls: 0,
  numPassingAsserts: 0,
  expectedAssertionsNumber: null,
  expectedAssertionsNumberError: undefined,
  isExpectingAssertions: false,
  isExpectingAssertionsError: undefined,
  suppressedErrors: [],
});

export class Expectations {
  readonly expect: Foreign;
  readonly #states = new WeakMap<Attempt, Foreign>();
  /** As in Jest, what happens outside tests counts for the one that starts next. */
  #betweenTests = createTestState();

  constructor(file: FileContext, realm: Realm, settings: JestSettings, toolchain: JestToolchain) {
    const expect = defaultOf(realm.load("expect"));
    this.expect = withExplainedRejections(expect);
    explainFailures(realm.global);
    compareCollectionsInPatterns(expect);
    new JestSnapshots(file, realm, settings, toolchain).addTo(expect);
    const currentConcurrentTestName = (): string | undefined => {
      const test = activeAttempt()?.test;
      return test?.inherited("concurrent") ? test.names.join(" ") : undefined;
    };
    expect.setState({ testPath: file.path, expand: settings.global.expand, currentConcurrentTestName });
    for (const key of Object.keys(this.#betweenTests)) {
      Object.defineProperty(expect.getState(), key, {
        enumerable: true,
        configurable: true,
        get: () => this.#stateOf(activeAttempt())[key],
        set: (value) => {
          this.#stateOf(activeAttempt())[key] = value;
        },
      });
    }
    file.beforeAttempt.push((attempt) => this.#begin(attempt));
    // A known failure may be that of a snapshot, which does not throw.
    file.afterBody.push((attempt) => this.#recordSuppressed(attempt));
  }

  #stateOf(attempt: Attempt | undefined): Foreign {
    return (attempt && this.#states.get(attempt)) ?? this.#betweenTests;
  }

  #begin(attempt: Attempt): void {
    const test = attempt.test!;
    const currentTestName = test.names.join(" ");
    const state = Object.assign(this.#betweenTests, { currentTestName, testFailing: test.inherited("fails") });
    this.#states.set(attempt, state);
    this.#betweenTests = createTestState(currentTestName);
    attempt.finishers.push(() => {
      const hasCount = state.expectedAssertionsNumber !== null || state.isExpectingAssertions;
      return hasCount ? untilJestCounts(attempt).then(() => this.#conclude(attempt)) : this.#conclude(attempt);
    });
  }

  #recordSuppressed(attempt: Attempt): void {
    for (const error of this.#stateOf(attempt).suppressedErrors.splice(0)) attempt.recordThrown(error);
  }

  /** Snapshots and assertion counts do not throw: they are collected once the hooks have run. */
  #conclude(attempt: Attempt): void {
    const miscounts: Foreign[] = attempt.hasFailed ? [] : this.expect.extractExpectedAssertionsErrors();
    this.#recordSuppressed(attempt);
    for (const { error } of miscounts) attempt.recordThrown(error);
    // Nothing will collect what the test's leftover work adds.
    const push = (error: unknown): void => attempt.recordThrown(error);
    this.#stateOf(attempt).suppressedErrors = Object.defineProperty([], "push", { value: push });
  }
}
