// Keeps one `expect` for the worker, and makes a new one after a file has extended it.
import { EXPLAINED_MATCHERS, THROW_MATCHERS, explainMatcher, notingThrows } from "../../explain/matcher-failure.ts";
import { explainNow } from "../../explain/findings.ts";
import { noteOrigin } from "../../explain/origins.ts";
import { isAssertionFailure } from "../../explain/thrown.ts";
import { currentScope } from "../../panic/scope.ts";
import { type FileContext, currentFileIfAny } from "../../worker/run/file-context.ts";
import { ObjectGuard } from "../../worker/isolate/object-guard.ts";
import { oweAwait } from "../../worker/run/unawaited.ts";
import { boot } from "../../system/bundles.ts";
import { type CompatSettings, type Conventions, compatOf, conventionsOf } from "../conventions.ts";
import { waitFor } from "../mocking/wait.ts";
import { assertingAttempt } from "./binding.ts";
import { countOf, verifyCountOfBody, wantCount } from "./counts.ts";
import type * as Kit from "./kit.ts";
import { snapshotsOf } from "./snapshots.ts";
import type { Expect, ExpectHost } from "./types.ts";

let kit: typeof Kit | undefined;
let instance: { expect: Expect; guard: ObjectGuard; conventions: Conventions; isTainted: boolean } | undefined;

export const expectKit = (): typeof Kit => (kit ??= boot.load<typeof Kit>("expect"));

/** As much of Jest's and Vitest's as add-ons read and count in. */
function createSnapshotState(file: FileContext): object {
  const [counters, counts] = [new Map<string, number>(), { added: 0, matched: 0, unmatched: 0, updated: 0 }];
  file.beforeAttempt.push(() => counters.clear());
  return { ...counts, _counters: counters, _updateSnapshot: file.settings.updateSnapshots };
}

function createHost(conventions: Conventions): ExpectHost {
  const { chaiConfig, poll } = currentFileIfAny() ? compatOf() : ({} as CompatSettings);
  return {
    chaiConfig,
    matcherWatch: {
      names: EXPLAINED_MATCHERS,
      throwMatchers: THROW_MATCHERS,
      notingThrows,
      noteStricter: (error) => noteOrigin(error, "stricter-expect"),
      explain(error, matcher): void {
        const isOwn = isAssertionFailure(error) && !matcher.thrown.includes(error);
        if (isOwn) explainNow(error as object, explainMatcher(matcher));
      },
    },
    adapt: conventions.adaptExpect,
    count() {
      const attempt = assertingAttempt();
      return attempt && countOf(attempt);
    },
    want(count): void {
      const attempt = assertingAttempt();
      if (attempt) wantCount(attempt, count);
    },
    oweAwait(assertion) {
      const attempt = assertingAttempt();
      return attempt?.test && !attempt.isFinished ? oweAwait(attempt, assertion) : undefined;
    },
    currentTest: () => ({
      currentTestName: assertingAttempt()?.test?.names.join(conventions.nameSeparator),
      testPath: currentFileIfAny()?.path,
    }),
    snapshotState: () => currentFileIfAny()?.state(createSnapshotState),
    recordSoftly(error): void {
      const { owner } = currentScope();
      if (!owner?.recordCheck) throw error;
      owner.recordCheck(() => error);
    },
    retry: (attempt, options) => waitFor(attempt, { ...poll, ...options }),
    matchSnapshot: (request) => snapshotsOf().match(request, expectKit().matchesSubset),
    addSnapshotSerializer: (serializer) => snapshotsOf().addSerializer(serializer),
    isPristine: () => instance?.isTainted === false,
    taint: () => void (instance!.isTainted = true),
  };
}

export function getExpect(): Expect {
  if (!instance) {
    const conventions = conventionsOf();
    const expect = expectKit().createExpect(createHost(conventions));
    instance = { expect, guard: new ObjectGuard(), conventions, isTainted: false };
    instance.guard.watch(instance.expect);
  }
  return instance.expect;
}

/** With chai itself in hand, a file can change anything. */
export function getChai(): typeof Kit.chai {
  getExpect();
  instance!.isTainted = true;
  return expectKit().chai;
}

export function prepareExpect(file: FileContext): void {
  // One that was made between two files knows nothing of the project.
  if (instance && instance.conventions !== conventionsOf(file)) instance = kit = undefined;
  file.afterBody.push(verifyCountOfBody);
  if (file.settings.isolate === "none") return;
  file.atEnd.push(() => {
    if (instance && (instance.isTainted || instance.guard.restore() !== undefined)) instance = kit = undefined;
  });
}
