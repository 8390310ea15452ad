// Hooks that wrap a test or a suite. What they wrap runs in their async context, and has its own time.
import { defer, noop } from "../../system/values.ts";
import type { AroundHook, Hook } from "./tree.ts";

/** `runStep` runs one half of a hook, and tells whether it went well. */
export async function runAround(
  [hook, ...inner]: AroundHook[],
  runStep: (half: Hook, isSetUp: boolean) => Promise<boolean>,
  work: () => Promise<void>,
): Promise<void> {
  if (!hook) return work();
  const [entered, admitted, worked, released] = [defer(), defer<boolean>(), defer(), defer()];
  let hasEntered = false;
  let finished: Promise<unknown> | undefined;
  const proceed = async (): Promise<void> => {
    if (hasEntered) throw new Error("The hook called its first argument twice. Call it once.");
    hasEntered = true;
    entered.resolve();
    if (!(await admitted.promise)) return;
    await runAround(inner, runStep, work).then(worked.resolve, worked.reject);
    await released.promise;
  };
  const setUp: Hook["body"] = async (attempt) => {
    finished = (async () => hook.body(attempt, proceed))();
    finished.catch(noop);
    await Promise.race([entered.promise, finished]);
    if (!hasEntered) throw new Error("The hook never called its first argument, so nothing ran. Call and await it.");
  };
  const isReady = await runStep({ ...hook, body: setUp }, true);
  admitted.resolve(isReady);
  if (!isReady) return;
  await worked.promise;
  await runStep({ ...hook, body: () => (released.resolve(), finished) }, false);
}
