// Gives a `resolves` or `rejects` that nobody awaits time to settle before the test's hooks undo what it needs.
import type { Foreign } from "../../../project/definition.ts";
import { activeAttempt } from "../../../worker/run/attempt.ts";
import { oweAwait } from "../../../worker/run/unawaited.ts";

/** Jest passes a test whose promise never settles, so the wait has an end. */
const PATIENCE_MS = 1000;

function owe(subject: Promise<unknown>): void {
  const attempt = activeAttempt();
  if (!attempt?.test || attempt.isFinished) return;
  const release = oweAwait(attempt, { error: new Error(), outcome: subject, patience: PATIENCE_MS });
  subject.then(release, release);
}

/** `chain` is what `expect(subject)` has returned. */
export function waitIfUnawaited(chain: Foreign, subject: Promise<unknown>): void {
  for (const name of ["resolves", "rejects"]) {
    let matchers: unknown = chain[name];
    Object.defineProperty(chain, name, {
      get: () => (owe(subject), matchers),
      set(value) {
        matchers = value;
      },
    });
  }
}
