// `waitForUnhandledRejections`: a rejection is no error if it is handled by one timer's turn after its test or hook.
import { setTimeout } from "../../../system/clock.ts";
import { untracked } from "../../../worker/observe/resources.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Body } from "../../../worker/run/tree.ts";

/** Returns what wraps the body of each test and hook. */
export function allowLateHandlers(file: FileContext): (body: Body) => Body {
  const held = new Map<Attempt, Map<unknown, () => void>>();
  const onHandled = (promise: unknown): void => held.forEach((reports) => reports.delete(promise));
  const release = (attempt: Attempt): void => {
    const reports = held.get(attempt);
    held.delete(attempt);
    reports?.forEach((report) => report());
  };
  process.on("rejectionHandled", onHandled);
  file.holdRejection = (attempt, promise, report) => held.get(attempt)?.set(promise, report) !== undefined;
  // A body that times out never comes to release what it holds.
  file.beforeAttempt.push((attempt) => attempt.finishers.push(release));
  file.afterTests.push(() => held.forEach((_, attempt) => release(attempt)));
  file.atEnd.push(() => process.off("rejectionHandled", onHandled));
  return (body) => async (attempt) => {
    release(attempt);
    held.set(attempt, new Map());
    try {
      return await body(attempt);
    } finally {
      // The body has ended, so the wait is not its time.
      attempt.setTimeout(0);
      await new Promise((resolve) => untracked(() => setTimeout(resolve, 0)));
      release(attempt);
    }
  };
}
