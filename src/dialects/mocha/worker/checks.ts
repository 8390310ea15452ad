// The flags with which Mocha fails more than what throws.
import { plainFailure } from "../../../explain/failure.ts";
import { isThenable } from "../../../system/values.ts";
import { listed, wildcardPattern } from "../../../system/words.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { MochaSettings } from "../settings.ts";

function fail(attempt: Attempt, title: string, text: string): void {
  attempt.record(() => plainFailure("usage", title, text, attempt.test!.locationIn(attempt.file.path)));
}

function checkLeaks(file: FileContext, allowed: string[]): void {
  const [known, patterns] = [new Set(Object.keys(globalThis)), allowed.map((each) => wildcardPattern(each.trim()))];
  const check = (attempt: Attempt): void => {
    const leaks = Object.keys(globalThis).filter(
      (name) => !known.has(name) && !patterns.some((each) => each.test(name)),
    );
    for (const name of leaks) known.add(name);
    if (leaks.length > 0)
      fail(
        attempt,
        "Global leak",
        `The test left ${listed(leaks)} on the global object. Declare the variable, or allow it with --global.`,
      );
  };
  file.beforeAttempt.push((attempt) => attempt.finishers.push(check));
}

/** Called once the file has declared its tests. */
export function addChecks(file: FileContext, { allowedGlobals, asyncOnly, forbidPending }: MochaSettings): void {
  if (allowedGlobals) checkLeaks(file, allowedGlobals);
  const pending = "The test is skipped, which --forbid-pending forbids.";
  for (const test of file.root.tests) {
    if (forbidPending && test.inherited("mode"))
      file.addError(test.names, plainFailure("usage", "Pending test", pending, test.locationIn(file.path)));
    const { body } = test;
    const checked = (attempt: Attempt): unknown => {
      const result = body(attempt);
      if (!isThenable(result))
        fail(attempt, "Synchronous test", "Under --async-only, a test takes done or returns a promise.");
      return result;
    };
    if (asyncOnly) Object.assign(test, { body: checked });
  }
  if (forbidPending)
    file.beforeAttempt.push((attempt) =>
      attempt.finishers.push(() => attempt.skipped && fail(attempt, "Pending test", pending)),
    );
}
