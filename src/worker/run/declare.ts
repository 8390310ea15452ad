// How dialects add suites, tests and hooks to the running file.
import { print } from "../../explain/print.ts";
import { describeThrown } from "../../explain/thrown.ts";
import { validateExpectation } from "../../panic/expectation.ts";
import { type Scope, currentScope } from "../../panic/scope.ts";
import { type Trace, captureTrace } from "../../system/call-site.ts";
import { type AnyFunction, isThenable } from "../../system/values.ts";
import { currentAttempt } from "./attempt.ts";
import { currentFile, isAbandon } from "./file-context.ts";
import { type Body, type Hook, type HookKind, type NodeOptions, Suite, Test } from "./tree.ts";

/** Deep enough to get out of a helper or two that declare tests. */
const DECLARATION_DEPTH = 3;

const suitesByScope = new WeakMap<Scope, Suite>();

/** `api` is the function that the user called. */
export const traceDeclaration = (api: AnyFunction): Trace => captureTrace(DECLARATION_DEPTH, api);

/** The suite whose body is running, even after an `await` in it. */
export function enclosingSuite(): Suite | undefined {
  const scope = currentScope().find((each) => suitesByScope.has(each) || each.owner !== each.parent?.owner);
  return scope && suitesByScope.get(scope);
}

export function openSuite(what: string): Suite {
  const file = currentFile();
  if (currentAttempt())
    throw new Error(`${what} cannot be called inside a test or a hook. Move it to the top level or into describe().`);
  if (!file.isCollecting)
    throw new Error(
      `${what} was called after the file's tests had started. Await the work that declares it, at the top level.`,
    );
  return enclosingSuite() ?? file.root;
}

function validate({ panics, timeout, retry, tags, bail }: NodeOptions): void {
  if (bail !== undefined && typeof bail !== "boolean")
    throw new TypeError(`bail is true or false, but got ${print(bail)}.`);
  if (panics !== undefined) validateExpectation(panics);
  if (timeout !== undefined && !(typeof timeout === "number" && timeout >= 0))
    throw new TypeError(`A timeout is a number of milliseconds, but got ${print(timeout)}.`);
  if (retry !== undefined && !(Number.isInteger(retry) && retry >= 0))
    throw new TypeError(`retry is a whole number, but got ${print(retry)}.`);
  if (tags?.some((tag) => typeof tag !== "string")) throw new TypeError(`Tags are strings, but got ${print(tags)}.`);
}

export function addTest(parent: Suite, name: string, options: NodeOptions, body: Body, trace: Trace): Test {
  validate(options);
  const test = new Test(name, parent, options, trace, body);
  parent.children.push(test);
  return test;
}

/** A deferred body runs once the enclosing one has finished, as in Vitest. */
export function addSuite(
  parent: Suite,
  name: string,
  options: NodeOptions,
  body: (suite: Suite) => unknown,
  trace: Trace,
  isDeferred = false,
): Suite {
  validate(options);
  const file = currentFile();
  const suite = new Suite(name, parent, options, trace);
  parent.children.push(suite);
  suitesByScope.set(suite.scope, suite);
  const fail = (error: unknown): void => {
    suite.brokenBy = "its describe block";
    if (!isAbandon(error)) file.addError([...suite.names, "describe block"], describeThrown(error));
  };
  const run = (): unknown => {
    try {
      const result = suite.scope.run(() => body(suite));
      return isThenable(result) ? Promise.resolve(result).catch(fail) : undefined;
    } catch (error) {
      return fail(error);
    }
  };
  const pending = isDeferred ? undefined : run();
  suite.unfinishedBody = isDeferred ? run : pending ? () => pending : undefined;
  return suite;
}

export function addHook(suite: Suite, kind: HookKind, hook: Hook, runsFirst = false): void {
  suite.hooks[kind][runsFirst ? "unshift" : "push"](hook);
}

/** Waits for every body that is deferred or asynchronous. */
export async function finishCollecting(suite: Suite): Promise<void> {
  const body = suite.unfinishedBody;
  suite.unfinishedBody = undefined;
  if (body) await body();
  for (const child of suite.children) if (child instanceof Suite) await finishCollecting(child);
}
