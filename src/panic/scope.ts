// Error scopes: the one mechanism behind tests, hooks, tasks and panic handlers.
import { AsyncLocalStorage } from "node:async_hooks";
import type { FailureOrigin } from "../explain/failure.ts";
import type { PanicHook, PanicInfo } from "./hooks.ts";

/** Whoever answers for the errors of a scope: a test, a hook or a file. A plain program has none. */
export interface Owner {
  /** `context` tells the reader how the error arrived, such as "an unhandled rejection", which has a `promise`. */
  fail(error: unknown, context: string, origin?: FailureOrigin, promise?: unknown): void;
  /** A rejection that it was failed for has got a handler after all. Returns whether it has said so. */
  noteLateHandler?(promise: unknown): boolean;
  /** Records a failed `check`, whose error is only made if it will be shown. Absent where there is no test. */
  recordCheck?(makeError: () => unknown): void;
  /** Whether assertion statements act as checks. */
  readonly soft?: boolean;
}

export interface Unjoined {
  error: unknown;
  context: string;
}

export class Scope {
  hook: PanicHook | undefined;
  isHookEnabled: boolean | undefined;
  /** The name of the nearest task. */
  task: string | undefined;
  /** Returns true to take an error that escaped from code in or below this scope. */
  claim: ((error: unknown) => boolean) | undefined;
  /** Set by `runAndHandlePanics`, which answers for every task below it. */
  supervisor: { onPanic(info: PanicInfo): void; onSpawn(ended: Promise<unknown>): void } | undefined;
  /** The panics of the tasks below this scope. */
  readonly panics: PanicInfo[] = [];
  /** Unexpected panics that nobody has joined yet. Only scopes that stand for an owner or the program hold any. */
  unjoined: Set<Unjoined> | undefined;

  constructor(
    readonly parent?: Scope,
    readonly owner: Owner | undefined = parent?.owner,
  ) {
    this.task = parent?.task;
  }

  run<T>(work: () => T): T {
    return storage.run(this, work);
  }

  /** The nearest of this scope and those around it that passes a test. */
  find(isWanted: (scope: Scope) => unknown): Scope | undefined {
    return isWanted(this) ? this : this.parent?.find(isWanted);
  }

  /** Fails the owner for each panic that is still unjoined. */
  reportUnjoined(): void {
    for (const { error, context } of this.unjoined ?? []) this.owner?.fail(error, context);
    this.unjoined = undefined;
  }
}

const storage = new AsyncLocalStorage<Scope>();
let rootScope = new Scope();

export const currentScope = (): Scope => storage.getStore() ?? rootScope;

/** The scope of code that runs in no other: the program, or in the runner the current file. */
export function setRootScope(scope: Scope): void {
  rootScope = scope;
}
