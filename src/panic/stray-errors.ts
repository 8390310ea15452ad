// Routes uncaught exceptions and unhandled rejections to the scope whose code caused them.
import { isMainThread } from "node:worker_threads";
import { printFailure } from "../explain/standalone.ts";
import { describeThrown, isAssertionFailure } from "../explain/thrown.ts";
import { callingFiles } from "../system/call-site.ts";
import { wrapMethod } from "../system/internals.ts";
import { type AnyFunction, lazy } from "../system/values.ts";
import { isPanic, reachedDefaultHook } from "./hooks.ts";
import { type Owner, type Scope, currentScope } from "./scope.ts";

export const PANIC_EXIT_STATUS = 101;
const ARRIVALS = {
  uncaughtException: { context: "an uncaught exception", origin: "uncaught-exception" },
  unhandledRejection: { context: "an unhandled rejection", origin: "unhandled-rejection" },
} as const;

type StrayEvent = keyof typeof ARRIVALS;

const listenerOwners = new WeakMap<object, Owner | undefined>();
const rejectionOwners = new WeakMap<object, Owner>();
const { exit } = process;
/** Node 20 forgets the async context of a microtask that throws. */
let microtaskFailure: { error: unknown; scope: Scope } | undefined;

const isStrayEvent = (event: unknown): event is StrayEvent =>
  event === "uncaughtException" || event === "unhandledRejection";

/** Code under test may call `process.emit` itself, to exercise its own listeners. */
const isRaisedByNode = (): boolean => {
  const files = callingFiles();
  return (
    files.length === 0 ||
    files.some((file) => /^node:internal\/(?:process\/(?:execution|promises)|main\/worker_thread)/.test(file))
  );
};

/** Ends a program that has no runner around it. */
function endProgram(error: unknown): never {
  if (reachedDefaultHook(error)) printFailure(describeThrown(error));
  return exit.call(process, isPanic(error) ? PANIC_EXIT_STATUS : 1);
}

function route(
  event: StrayEvent,
  error: unknown,
  promise: unknown,
  emitToListeners: (event: StrayEvent) => boolean,
): boolean {
  const scope = microtaskFailure && microtaskFailure.error === error ? microtaskFailure.scope : currentScope();
  microtaskFailure = undefined;
  if (scope.find((each) => each.claim?.(error))) return true;
  const { owner } = scope;
  if (!owner) {
    if (emitToListeners(event)) return true;
    const isExplained = isPanic(error) || isAssertionFailure(error);
    return event === "uncaughtException" && isExplained && isMainThread ? endProgram(error) : false;
  }
  // As in plain Node, a rejection that nobody listens for is raised as an exception.
  const heard = process.listenerCount(event) > 0 ? event : "uncaughtException";
  // Only the test's own listener excuses it. One left by a library or a neighbour would blind the runner.
  const listeners = process.listeners(heard as "uncaughtException");
  const isExcused =
    owner.recordCheck !== undefined &&
    !isAssertionFailure(error) &&
    listeners.some((each) => listenerOwners.get(each) === owner);
  try {
    emitToListeners(heard);
  } catch (listenerError) {
    owner.fail(listenerError, `thrown by a listener for ${heard}`);
  }
  if (promise) rejectionOwners.set(promise, owner);
  if (!isExcused) owner.fail(error, ARRIVALS[event].context, ARRIVALS[event].origin, promise);
  return true;
}

/** Wraps `process.emit` instead of listening, as a listener could be removed and would change Node's defaults. */
export const catchStrayErrors: () => void = lazy(() => {
  wrapMethod(
    process,
    "emit",
    (emit) =>
      function (this: unknown, event: unknown, ...args: unknown[]): unknown {
        if (event === "newListener" && isStrayEvent(args[0]))
          listenerOwners.set(args[1] as object, currentScope().owner);
        // Unless somebody hears of it, Node prints a warning that says less.
        if (event === "rejectionHandled" && rejectionOwners.get(args[0] as object)?.noteLateHandler?.(args[0]))
          return (emit.call(this, event, ...args), true);
        if (!isStrayEvent(event) || !isRaisedByNode()) return emit.call(this, event, ...args);
        const promise = event === "unhandledRejection" ? args[1] : undefined;
        return route(event, args[0], promise, (heard) =>
          emit.call(this, heard, args[0], heard === event ? args[1] : event),
        );
      },
  );
  wrapMethod(globalThis, "queueMicrotask", (queue) => (callback: AnyFunction): void => {
    if (typeof callback !== "function") return queue(callback);
    const scope = currentScope();
    queue(() => {
      try {
        callback();
      } catch (error) {
        microtaskFailure = { error, scope };
        throw error;
      }
    });
  });
});
