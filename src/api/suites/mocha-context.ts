// Mocha's `this`: shared by the tests and hooks of a suite, and inherited by the suites inside it.
import { type Attempt, activeAttempt, currentAttempt } from "../../worker/run/attempt.ts";
import { currentFile } from "../../worker/run/file-context.ts";
import { Suite, type Test } from "../../worker/run/tree.ts";
import { getOrCreate } from "../../system/values.ts";
import { toMilliseconds } from "../../system/words.ts";

const contexts = new WeakMap<Suite, object>();
const nodes = new WeakMap<object, Test | Suite>();
let prototypes: Record<"suite" | "test", object> | undefined;

export const nodeOfHandle = (handle: object): Test | Suite | undefined => nodes.get(handle);

/** Makes handles instances of Mocha's classes, which its dialect has. */
export const useHandlePrototypes = (given: typeof prototypes): void => void (prototypes = given);

/** Lets an object that the user made stand for a node. */
export function becomeHandle(target: object, node: Test | Suite): void {
  nodes.set(Object.defineProperties(target, Object.getOwnPropertyDescriptors(handleOf(node))), node);
}

/** What `describe` has as its `this`, and what `describe` and `it` return. */
export function handleOf(node: Test | Suite, attempt?: Attempt): object {
  const handle: { timeout(time?: number | string): unknown } & Record<string, unknown> = {
    title: node.name,
    fullTitle: () => node.names.join(" "),
    titlePath: () => node.names,
    timeout(time?: number | string): unknown {
      if (time === undefined) return node.inherited("timeout") ?? currentFile().settings.timeout ?? 5000;
      node.options.timeout = toMilliseconds(time);
      return handle;
    },
    retries: (count: number) => ((node.options.retry = count), handle),
    currentRetry: () => attempt?.number ?? 0,
    slow: () => handle,
    enableTimeouts: (isOn?: unknown) => (isOn === false ? handle.timeout(0) : handle),
    isFailed: () => attempt?.hasFailed === true,
    isPassed: () => attempt?.hasFailed === false,
    ...(attempt && { skip: () => attempt.skip() }),
    bail: (isOn?: unknown) =>
      isOn === undefined ? Boolean(node.inherited("bail")) : ((node.options.bail = Boolean(isOn)), handle),
    get file() {
      return currentFile().path;
    },
    get state() {
      return attempt && (attempt.hasFailed ? "failed" : "passed");
    },
    get ctx() {
      return sharedContextOf(node instanceof Suite ? node : node.parent);
    },
    get parent() {
      return node.parent && handleOf(node.parent);
    },
  };
  if (prototypes) Object.setPrototypeOf(handle, prototypes[node instanceof Suite ? "suite" : "test"]);
  nodes.set(handle, node);
  return handle;
}

function runningHandle(): object | undefined {
  const attempt = activeAttempt();
  return attempt && handleOf(attempt.test ?? attempt.suite, attempt);
}

const methods = {
  timeout(time?: number | string): unknown {
    if (time === undefined) return activeAttempt()?.timeout;
    activeAttempt()?.setTimeout(toMilliseconds(time));
    return this;
  },
  retries(count: number): unknown {
    const test = activeAttempt()?.test;
    if (test) test.options.retry = count;
    return this;
  },
  slow(): unknown {
    return this;
  },
  /** Up to Mocha 7. */
  enableTimeouts(isOn?: unknown): unknown {
    if (isOn === false) activeAttempt()?.setTimeout(0);
    return this;
  },
  skip: () => activeAttempt()?.skip(),
  runnable: runningHandle,
};

function createRootContext(): object {
  const base = Object.create(methods) as object;
  for (const key of ["test", "currentTest"]) {
    // Suites do use these names for values of their own.
    Object.defineProperty(base, key, {
      get: runningHandle,
      set(this: object, value: unknown): void {
        Object.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
      },
    });
  }
  return base;
}

export function sharedContextOf(suite: Suite): object {
  return getOrCreate(
    contexts,
    suite,
    () => Object.create(suite.parent ? sharedContextOf(suite.parent) : createRootContext()) as object,
  );
}

export function shareContext(suite: Suite, other: Suite): void {
  contexts.set(suite, sharedContextOf(other));
}

/** Mocha accepts a test inside a test, and never runs it. Such a test gets a suite outside the tree. */
export function suiteForNestedTest(name: string): Suite | undefined {
  const attempt = currentAttempt();
  if (!attempt?.test) return undefined;
  attempt.file.warn(
    `The test "${name}" is declared inside "${attempt.test.name}", so it never runs, as in Mocha. Move it into describe().`,
  );
  return new Suite("", undefined, {}, {}, attempt);
}
