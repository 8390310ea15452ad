// Follows a worker through its journal while it has a task, and stops it when it is overdue.
import { plainFailure } from "../explain/failure.ts";
import { now } from "../system/clock.ts";
import type { FileJob } from "./file-job.ts";
import type { JournalRecord, WorkerTask } from "./protocol.ts";
import type { WorkerProcess } from "./worker-process.ts";

const POLL_MS = 100;
/** While somebody follows the run test by test. */
const LIVE_POLL_MS = 20;
/** A worker enforces timeouts itself while it can. This is how long the parent waits for that. */
const GRACE_MS = 1000;

export interface Follower {
  /** The file that the worker is at. */
  readonly job: FileJob | undefined;
  onRecord(record: JournalRecord): void;
}

/** Resolves when the worker has answered or died, to whether it had to be stopped. */
export async function supervise(worker: WorkerProcess, task: WorkerTask, follower: Follower): Promise<boolean> {
  let hasHung = false;
  let lastPoll = now();
  const drain = (): void => {
    if (worker.journal.drain((record) => follower.onRecord(record))) return;
    // Only a test that writes to a descriptor that is not its own can do this.
    follower.onRecord({
      type: "error",
      error: {
        names: ["results"],
        failure: plainFailure("crash", "Crashed", "The worker's results were overwritten."),
      },
    });
    worker.kill();
  };
  const poll = setInterval(
    () => {
      // Time for which the parent itself was held up, as by Ctrl-Z, does not count against a test.
      // Nor does waiting for the project's tools, which have a limit of their own.
      if (follower.job && !worker.isWaitingForTools)
        follower.job.builder.clock += Math.min(now() - lastPoll, POLL_MS * 3);
      lastPoll = now();
      drain();
      if (!follower.job) return;
      const { builder } = follower.job;
      follower.job.reportProgress();
      const isOverdue = builder.activities.every(
        ({ timeout, since }) => timeout > 0 && builder.clock - since > timeout + GRACE_MS,
      );
      if (!isOverdue || hasHung || task.settings.ignoresTimeouts) return;
      hasHung = true;
      worker.interrupt();
    },
    follower.job?.reportsTests ? LIVE_POLL_MS : POLL_MS,
  );
  worker.onRawOutput = (stream, text) => {
    if (task.settings.inspectPort !== undefined) return void process.stderr.write(text);
    if (task.files.length > 1) drain();
    if (!hasHung) follower.job?.builder.addOutput(undefined, stream, text);
  };
  await worker.run(task);
  clearInterval(poll);
  worker.onRawOutput = undefined;
  drain();
  return hasHung;
}
