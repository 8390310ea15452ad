// Keeps one `expect` for the worker, and makes a new one after a file has extended it.
import { textSection } from "../../../explain/failure.ts";
import { codeFrame, framesOf, locate } from "../../../explain/stack.ts";
import { currentScope } from "../../../panic/scope.ts";
import { type Attempt, activeAttempt } from "../../../worker/attempt.ts";
import { type FileContext, currentFileIfAny } from "../../../worker/file-context.ts";
import { ObjectGuard } from "../../../worker/object-guard.ts";
import { boot } from "../../../system/bundles.ts";
import { counted } from "../../../system/words.ts";
import { type CompatSettings, compatOf, conventions } from "../conventions.ts";
import { waitFor } from "../mocking/wait.ts";
import type * as Kit from "./kit.ts";
import { snapshotsOf } from "./snapshots.ts";
import type { AssertionCount, Expect, ExpectHost } from "./types.ts";

let kit: typeof Kit | undefined;
let instance: { expect: Expect; guard: ObjectGuard; isTainted: boolean } | undefined;

const createCount = (): AssertionCount => ({ made: 0 });

export const expectKit = (): typeof Kit => (kit ??= boot.load<typeof Kit>("expect"));

function createHost(): ExpectHost {
  const { chaiConfig, poll } = currentFileIfAny() ? compatOf() : ({} as CompatSettings);
  return {
    chaiConfig,
    adapt: conventions.adaptExpect,
    count: () => activeAttempt()?.state(createCount),
    currentTest: () => ({
      currentTestName: activeAttempt()?.test?.names.join(conventions.nameSeparator),
      testPath: currentFileIfAny()?.path,
    }),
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
    instance = { expect: expectKit().createExpect(createHost()), guard: new ObjectGuard(), isTainted: false };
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

function verifyCount(attempt: Attempt): void {
  const required = compatOf().requiresAssertions ? { count: "some" as const, error: attempt.test!.trace } : undefined;
  const { made, wanted = required } = attempt.state(createCount);
  if (!wanted || (wanted.count === "some" ? made > 0 : made === wanted.count)) return;
  const summary = `expected ${wanted.count === "some" ? "at least one assertion" : counted(wanted.count, "assertion")}, but the test made ${made}`;
  const location = locate(framesOf(wanted.error));
  const sections = [...(location ? codeFrame(location, 0) : []), textSection(summary, "with message")];
  attempt.record(() => ({ kind: "assertion", title: "Assertion failed", summary, location, sections, stack: [] }));
}

export function prepareExpect(file: FileContext): void {
  file.afterBody.push(verifyCount);
  if (file.settings.isolate === "none") return;
  file.atEnd.push(() => {
    if (instance && (instance.isTainted || !instance.guard.restore())) instance = kit = undefined;
  });
}
