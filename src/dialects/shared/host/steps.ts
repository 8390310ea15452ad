// Keeps track of what a project's tool is doing, and for how long.
import fs from "node:fs";
import { isObject, isThenable } from "../../../system/values.ts";
import { POLL_MS, STATUS_BYTES, STATUS_DESCRIPTOR, overdueMessage } from "./protocol.ts";

interface RunningStep {
  number: number;
  activity: string;
  /** Counted by ticks, so that time in which the process was suspended does not count. */
  age: number;
  reject?(error: Error): void;
}

const running = new Set<RunningStep>();
const culprits = new WeakMap<object, string>();
let stepsRun = 0;

/** Says which step threw an error. */
export const culpritOf = (error: unknown): string | undefined => (isObject(error) ? culprits.get(error) : undefined);

function publishStatus(): void {
  const [status, step] = [Buffer.alloc(STATUS_BYTES, " "), [...running].at(-1)];
  if (step) status.write(`${step.number} ${step.activity}`);
  fs.writeSync(STATUS_DESCRIPTOR, status, 0, STATUS_BYTES, 0);
}

/** Holds `call` to the time limit. One that waits too long is rejected, and the parent ends one that blocks. */
export function supervised<T>(activity: string, call: () => T): T {
  const step: RunningStep = { number: ++stepsRun, activity, age: 0 };
  const end = (): void => (running.delete(step), publishStatus());
  const blame = (thrown: unknown): never => {
    const error = isObject(thrown) ? thrown : new Error(String(thrown));
    if (!culprits.has(error)) culprits.set(error, activity);
    throw error;
  };
  running.add(step);
  publishStatus();
  let result: T;
  try {
    result = call();
  } catch (error) {
    end();
    return blame(error);
  }
  if (!isThenable(result)) return (end(), result);
  return new Promise((resolve, reject) => {
    step.reject = reject;
    Promise.resolve(result).catch(blame).then(resolve, reject);
  }).finally(end) as T;
}

/** With 0, there is no limit. */
export function limitSteps(timeout: number): void {
  const tick = (): void => {
    // A step that waits for another is only as late as that one.
    const overdue = [...running].filter((step) => (step.age += POLL_MS) > timeout).at(-1);
    overdue?.reject?.(Object.assign(new Error(overdueMessage(overdue.activity, timeout)), { isOverdue: true }));
  };
  if (timeout > 0) setInterval(tick, POLL_MS).unref();
}
