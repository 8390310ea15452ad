import { printFailure } from "../explain/standalone.ts";
import { describeThrown } from "../explain/thrown.ts";
import { type PanicInfo, runHook, thrownOf } from "./hooks.ts";
import { requireFunction } from "./panic.ts";
import { Scope, currentScope } from "./scope.ts";
import { catchStrayErrors } from "./stray-errors.ts";
import { isAbortOf, recordPanic } from "./task.ts";

export type Handled<T> = { ok: true; value: T } | { ok: false; panics: PanicInfo[] };

export interface HandlerOptions {
  /** Called with each panic as it happens. By default the panic is printed to standard error. */
  logger?: (info: PanicInfo) => void;
}

/**
 * Runs `fn` and waits for the tasks and threads that it spawns. The signal fires at the first panic
 * in any of them, and when `fn` has finished, so that they know to stop.
 */
export async function runAndHandlePanics<T>(
  fn: (signal: AbortSignal) => T,
  { logger }: HandlerOptions = {},
): Promise<Handled<Awaited<T>>> {
  requireFunction(fn, "runAndHandlePanics");
  catchStrayErrors();
  const scope = new Scope(currentScope());
  const controller = new AbortController();
  const tasks: Promise<unknown>[] = [];
  scope.supervisor = {
    onSpawn: (ended) => void tasks.push(ended),
    onPanic(info) {
      const thrown = thrownOf(info);
      if (logger) logger(info);
      else if (runHook(thrown, scope))
        printFailure({ ...describeThrown(thrown), context: info.task && `in "${info.task}"` });
      controller.abort();
    },
  };
  const claim = (scope.claim = (thrown) => {
    const isKnown = scope.panics.some((info) => thrownOf(info) === thrown);
    if (isKnown || isAbortOf(thrown, controller.signal)) return true;
    runHook(thrown, scope);
    recordPanic(thrown, scope);
    return true;
  });

  let value: Awaited<T> | undefined;
  try {
    value = await scope.run(() => fn(controller.signal));
  } catch (thrown) {
    claim(thrown);
  }
  controller.abort();
  while (tasks.length > 0) await tasks.pop();
  scope.claim = scope.supervisor = undefined;
  return scope.panics.length > 0 ? { ok: false, panics: [...scope.panics] } : { ok: true, value: value as Awaited<T> };
}

/** The panics so far below the nearest `runAndHandlePanics`, or else in the tasks of the current test or program. */
export function panics(): PanicInfo[] {
  const scope = currentScope().find((each) => each.supervisor ?? (!each.parent || each.owner !== each.parent.owner));
  return [...scope!.panics];
}

export const hasPanicked = (): boolean => panics().length > 0;
