// Keeps tests from ending, deafening or confusing the worker through `process`.
import os from "node:os";
import { textSection } from "../../explain/failure.ts";
import { print } from "../../explain/print.ts";
import { codeFrame, framesOf, locate, locationOf } from "../../explain/stack.ts";
import { captureTrace } from "../../system/call-site.ts";
import { setImmediate } from "../../system/clock.ts";
import { wrapMethod } from "../../system/internals.ts";
import { type AnyFunction, noop } from "../../system/values.ts";
import { EARLY_HOOKS_FLAG, LONG_RUN_FLAGS, WORKER_FLAGS } from "../../runner/protocol.ts";
import { currentAttempt } from "../run/attempt.ts";
import { abandon, currentFile, currentFileIfAny } from "../run/file-context.ts";
import { report } from "../journal.ts";
import { flushOutput } from "../observe/capture.ts";

const TRACE_DEPTH = 20;
/** Node and the worker listen for these, and cannot do without. */
const VITAL_EVENTS = ["message", "disconnect", "newListener", "removeListener"];

function failForExit(code: unknown): never {
  const stack = framesOf(captureTrace(TRACE_DEPTH));
  const location = locate(stack);
  const summary = `process.exit(${code === undefined ? "" : print(code)}) was called`;
  const sections = [
    textSection(`${summary}. To test code that exits, stub process.exit or run the code in a child process.`),
    ...(location ? codeFrame(location) : []),
  ];
  const attempt = currentAttempt();
  if (attempt) attempt.divert = undefined;
  (attempt ?? currentFile()).record(() => ({
    kind: "crash",
    origin: "process-exit",
    title: "Tried to exit",
    summary,
    location,
    sections,
    stack,
  }));
  abandon(summary);
}

function announceDeath(): void {
  flushOutput();
  report({ type: "dying", id: currentAttempt()?.id, location: locationOf(captureTrace(TRACE_DEPTH)) });
}

function guardSignals(): void {
  const { kill: realKill, pid: ownPid } = process;
  // Listening for SIGINT would replace the handler through which a stuck worker says where it is.
  wrapMethod(
    process,
    "emit",
    (emit) =>
      function (this: unknown, event: unknown, ...args: unknown[]) {
        // Between files it is the pool that asks, and a listener that a test has left has no say.
        if (event === "SIGTERM" && !currentFileIfAny()) realKill.call(process, ownPid, "SIGKILL");
        return event === "newListener" && args[0] === "SIGINT" ? false : emit.call(this, event, ...args);
      },
  );
  wrapMethod(process, "kill", (kill) => (pid: number, signal: string | number = "SIGTERM") => {
    const name = Object.entries(os.constants.signals).find(
      ([each, number]) => each === signal || number === signal,
    )?.[0];
    const isHeard = name !== undefined && process.listenerCount(name) > 0;
    if (Number(pid) !== process.pid || name === undefined) return kill.call(process, pid, signal);
    if (name === "SIGINT" && isHeard) return Boolean(setImmediate(() => process.emit("SIGINT", "SIGINT")));
    if (!isHeard && !/^SIG(?:WINCH|CHLD|CONT|URG|PIPE|USR1|STOP)$/.test(name)) announceDeath();
    return kill.call(process, pid, signal);
  });
  wrapMethod(process, "abort", (abort) => () => (announceDeath(), abort.call(process)));
}

function guardListeners(): void {
  const emitter: NodeJS.EventEmitter = process;
  const vital = new Set<unknown>(VITAL_EVENTS.flatMap((event) => emitter.listeners(event)));
  wrapMethod(
    process,
    "removeListener",
    // Jest gives tests a copy of `process`, on which these are called too.
    (remove) =>
      function (this: unknown, event: string, listener: AnyFunction) {
        return vital.has(listener) ? process : remove.call(this ?? process, event, listener);
      },
  );
  emitter.off = emitter.removeListener;
  emitter.removeAllListeners = function (this: NodeJS.EventEmitter | undefined, only?: string | symbol) {
    const self = this ?? emitter;
    for (const event of only === undefined ? self.eventNames() : [only]) {
      for (const listener of self.rawListeners(event)) self.removeListener(event, listener as AnyFunction);
    }
    return self;
  };
}

export function protectProcess(): void {
  const { kill, pid } = process;
  process.on("disconnect", () => kill.call(process, pid, "SIGKILL"));
  guardListeners();
  guardSignals();
  process.exit = failForExit;
  process.disconnect = noop;
  // Code that believes it has a parent may talk to it, but reaches nobody.
  process.send = (...args: unknown[]): boolean => {
    const callback = args.at(-1);
    if (typeof callback === "function") process.nextTick(callback, null);
    return true;
  };
  process.execArgv = process.execArgv.filter(
    (flag) => ![...WORKER_FLAGS, ...LONG_RUN_FLAGS, EARLY_HOOKS_FLAG].includes(flag),
  );
}
