// The Panic error, and the hooks that observe panics.
import { textSection } from "../explain/failure.ts";
import { print, printBlock } from "../explain/print.ts";
import { isError } from "../explain/shape.ts";
import { codeFrame, locationOf } from "../explain/stack.ts";
import { boundText } from "../explain/text.ts";
import { attachExplanation, describeThrown } from "../explain/thrown.ts";
import type { Location, Trace } from "../system/call-site.ts";
import { isObject, peek } from "../system/values.ts";
import { type Scope, currentScope } from "./scope.ts";

export function messageOfPayload(payload: unknown): string {
  const message = typeof payload === "string" ? payload : peek(payload, "message");
  return typeof message === "string" ? message : payload === undefined ? "explicit panic" : print(payload);
}

/** The error that `panic()` throws. */
export class Panic<P = unknown> extends Error {
  readonly payload: P;

  constructor(payload: P) {
    super(messageOfPayload(payload));
    this.payload = payload;
    attachExplanation(this, () => {
      const { location } = this;
      const shown =
        typeof payload === "string" || payload === undefined || isError(payload)
          ? boundText(this.message)
          : printBlock(payload);
      const sections = [textSection(shown), ...(location ? codeFrame(location) : [])];
      const causes = isError(payload) ? [{ label: "with payload", failure: describeThrown(payload) }] : [];
      return { kind: "panic", title: "Panicked", sections, causes };
    });
  }

  /** Where the panic began. */
  get location(): Location | undefined {
    return locationOf(this);
  }
}
Object.defineProperty(Panic.prototype, "name", { value: "Panic", writable: true, configurable: true });

export function isPanic(thrown: unknown): thrown is Panic {
  try {
    return thrown instanceof Panic;
  } catch {
    return false;
  }
}

export const payloadOf = (thrown: unknown): unknown => (isPanic(thrown) ? thrown.payload : thrown);

export interface PanicInfo {
  readonly payload: unknown;
  readonly message: string;
  readonly location: Location | undefined;
  /** The name of the task that panicked, if it was in one. */
  readonly task: string | undefined;
}

export type PanicHook = (info: PanicInfo) => void;

/** Whether the hooks have seen an error, and whether they passed it on to the default hook. */
const hookResults = new WeakMap<object, boolean>();
const passedToDefault = new WeakSet<PanicInfo>();
const thrownBehind = new WeakMap<PanicInfo, unknown>();

/** Only marks the panic: it is printed later, and only if it turns out that nobody expected it. */
const defaultHook: PanicHook = (info) => void passedToDefault.add(info);

export function infoOf(thrown: unknown, scope: Scope): PanicInfo {
  const payload = payloadOf(thrown);
  const info = { payload, message: messageOfPayload(payload), location: locationOf(thrown as Trace), task: scope.task };
  thrownBehind.set(info, thrown);
  return info;
}

export const thrownOf = (info: PanicInfo): unknown => (thrownBehind.has(info) ? thrownBehind.get(info) : info.payload);

export const hookOf = (scope: Scope): PanicHook => scope.find((each) => each.hook)?.hook ?? defaultHook;

let isInHook = false;

/** Runs the hook of a scope, once for each error. Returns whether the panic may be printed. */
export function runHook(thrown: unknown, scope: Scope): boolean {
  const known = isObject(thrown) ? hookResults.get(thrown) : undefined;
  if (known !== undefined || isInHook) return known ?? true;
  const hook = hookOf(scope);
  let mayPrint = scope.find((each) => each.isHookEnabled !== undefined)?.isHookEnabled ?? true;
  if (mayPrint && hook !== defaultHook) {
    const info = infoOf(thrown, scope);
    isInHook = true;
    try {
      hook(info);
    } catch (error) {
      // Thrown here, it would replace the panic, and could be taken for the expected one.
      if (scope.owner) scope.owner.fail(error, "thrown by a panic hook");
      else process.nextTick(() => Promise.reject(error));
    } finally {
      isInHook = false;
    }
    mayPrint = passedToDefault.has(info);
  }
  if (isObject(thrown)) hookResults.set(thrown, mayPrint);
  return mayPrint;
}

export const reachedDefaultHook = (thrown: unknown): boolean => !isObject(thrown) || (hookResults.get(thrown) ?? true);

function override<K extends "hook" | "isHookEnabled">(key: K, value: Scope[K]): Disposable {
  const scope = currentScope();
  const before = scope[key];
  scope[key] = value;
  return { [Symbol.dispose]: () => void (scope[key] = before) };
}

/** Sets the hook of the current test, task or program. */
export function setHook(hook: PanicHook): Disposable {
  if (typeof hook !== "function") throw new TypeError(`setHook needs a function, but got ${print(hook)}.`);
  return override("hook", hook);
}

/** Removes the current scope's hook, and returns the hook that was in force, ready to be chained. */
export function takeHook(): PanicHook {
  const scope = currentScope();
  const hook = hookOf(scope);
  scope.hook = undefined;
  return hook;
}

export const disableHook = (): Disposable => override("isHookEnabled", false);
export const enableHook = (): Disposable => override("isHookEnabled", true);
