// The adapter of node:test.
import { type Attempt, currentAttempt } from "../../../worker/run/attempt.ts";
import { addHook, addSuite, addTest, enclosingSuite, traceDeclaration } from "../../../worker/run/declare.ts";
import { currentFile } from "../../../worker/run/file-context.ts";
import { subtestsOf, suiteRunnerOf } from "../../../worker/run/run-suite.ts";
import type { HookKind, NodeOptions, Suite, Test } from "../../../worker/run/tree.ts";
import type { Trace } from "../../../system/call-site.ts";
import { type AnyFunction, getOrCreate, noop } from "../../../system/values.ts";
import { type ContextHost, contextFor, diagnostic, fileMockTracker, registerAssertion, verifyPlan } from "./context.ts";
import { readExpectedFailure } from "./expected-failure.ts";
import { focusOptions } from "./only.ts";
import { snapshotSettings } from "./snapshots.ts";
import { callBody } from "../../../api/suites/generators.ts";
import { untilDone } from "../../../api/suites/invoke.ts";
import { run as runFiles } from "./run.ts";

/** Node has no limit at all, but a hang has to land on its test. */
export const DEFAULT_TIMEOUT_MS = 30_000;

interface Options {
  skip?: boolean | string;
  todo?: boolean | string;
  only?: boolean;
  tags?: string[];
  expectFailure?: unknown;
  timeout?: number;
  plan?: number;
  bail?: boolean;
  concurrency?: number | boolean;
  signal?: AbortSignal;
}

interface Declaration {
  name: string;
  options: Options;
  fn: AnyFunction | undefined;
  trace: Trace;
}

/** Each of the name, the options and the function is optional. */
function readArguments(args: unknown[], flags: Options, api: AnyFunction): Declaration {
  const fn = args.find((arg) => typeof arg === "function") as AnyFunction | undefined;
  const options = { ...(args.find((arg) => typeof arg === "object") as Options | undefined), ...flags };
  return {
    name: (typeof args[0] === "string" && args[0]) || fn?.name || "<anonymous>",
    options,
    fn,
    trace: traceDeclaration(api),
  };
}

/** The test of which a declaration would be a subtest. */
function runningTest(parent: Attempt | undefined): Attempt | undefined {
  const attempt = parent ?? (enclosingSuite() ? undefined : currentAttempt());
  return attempt?.test && attempt;
}

function toNodeOptions(
  { skip, todo, timeout, expectFailure, bail, only, tags }: Options,
  parent?: Attempt,
): NodeOptions {
  const isSet = (flag: unknown): boolean => flag !== undefined && flag !== false && flag !== null;
  return {
    timeout,
    bail,
    tags: tags?.map((tag) => tag.toLowerCase()),
    defaultTimeout: DEFAULT_TIMEOUT_MS,
    drawsHooks: true,
    ...readExpectedFailure(expectFailure),
    mode: skip ? "skip" : undefined,
    skipReason: typeof skip === "string" ? skip : undefined,
    runsAsTodo: isSet(todo) || undefined,
    ...focusOptions(only, runningTest(parent)),
  };
}

const widthOf = ({ concurrency }: Options): number | undefined =>
  concurrency === true ? Infinity : concurrency === false ? 1 : concurrency;

function call(fn: AnyFunction, attempt: Attempt): unknown {
  const context = contextFor(attempt, host);
  return fn.length >= 2
    ? untilDone(attempt, (done) => fn.call(context, context, done), true)
    : callBody(fn, context, [context]);
}

/** Adds a test or a suite where Node would: to the running test, the enclosing suite, or the file. */
function place(parent: Attempt | undefined, add: (suite: Suite) => Test | Suite): PromiseLike<void> {
  const file = currentFile();
  const suite = parent ? undefined : enclosingSuite();
  if (suite) return (add(suite), Promise.resolve());
  const attempt = parent ?? currentAttempt();
  if (attempt?.isFinished && attempt.test)
    throw new Error(
      `A subtest was declared after "${attempt.test.name}" had finished. Await the work that declares it.`,
    );
  if (attempt?.test) return suiteRunnerOf(file).runSubtest(attempt, add(subtestsOf(attempt).suite));
  add(file.root);
  file.mayDeclareLate = true;
  // Awaiting a test at the top level runs it there and then.
  const run = (): Promise<void> => suiteRunnerOf(file).runDeclared();
  return {
    then: (...args) => run().then(...args),
    catch: (handler: AnyFunction) => run().catch(handler),
    finally: (handler: AnyFunction) => run().finally(handler),
  } as PromiseLike<void>;
}

function declareTest({ name, options, fn = noop, trace }: Declaration, parent?: Attempt): PromiseLike<void> {
  const body = async (attempt: Attempt): Promise<unknown> => {
    options.signal?.throwIfAborted();
    options.signal?.addEventListener("abort", () => attempt.isFinished || attempt.endStepWith(options.signal!.reason));
    if (options.plan !== undefined) contextFor(attempt, host).plan(options.plan);
    const result = await call(fn, attempt);
    await verifyPlan(attempt);
    return result;
  };
  return place(parent, (suite) =>
    addTest(suite, name, { ...toNodeOptions(options, parent), concurrency: widthOf(options) }, body, trace),
  );
}

const suiteContexts = new WeakMap<Suite, object>();

const suiteContextOf = (suite: Suite): object =>
  getOrCreate(suiteContexts, suite, () => ({
    name: suite.name,
    fullName: suite.names.join(" > "),
    filePath: currentFile().path,
    signal: new AbortController().signal,
    attempt: 0,
    // In Node it only turns true once the suite has ended.
    passed: false,
    diagnostic,
    log: diagnostic,
  }));

function getTestContext(): object | undefined {
  const [suite, attempt] = [enclosingSuite(), currentAttempt()];
  return suite ? suiteContextOf(suite) : attempt && contextFor(attempt, host);
}

/** In Node a hook has no limit from the test or suite around it, so a short one there must not cut it off. */
function hookTimeoutIn(suite: Suite): number {
  const { hookTimeout, timeout } = currentFile().settings;
  const usual = hookTimeout ?? timeout ?? DEFAULT_TIMEOUT_MS;
  return usual && Math.max(usual, suite.inherited("timeout") ?? 0);
}

function declareSuite({ name, options, fn = noop, trace }: Declaration): PromiseLike<void> {
  const width = widthOf(options);
  const body = (suite: Suite): unknown => {
    const context = suiteContextOf(suite);
    return options.skip ? undefined : fn.call(context, context);
  };
  return place(undefined, (parent) => {
    const suite = addSuite(parent, name, { ...toNodeOptions(options), concurrency: width }, body, trace);
    suite.childrenRunTogether = width === undefined ? undefined : width > 1;
    return suite;
  });
}

function declareHook(kind: HookKind, fn: AnyFunction, options?: Options, parent?: Attempt): void {
  const attempt = parent ?? (enclosingSuite() ? undefined : currentAttempt());
  const suite = attempt?.test ? subtestsOf(attempt).suite : (attempt?.suite ?? enclosingSuite() ?? currentFile().root);
  suite.options.defaultTimeout ??= DEFAULT_TIMEOUT_MS;
  if (kind === "beforeAll" && attempt?.test) {
    // The test is under way, so this runs at once, and its subtests wait for it.
    const subtests = subtestsOf(attempt);
    const running = Promise.resolve(call(fn, attempt)).catch((error) => attempt.fail(error, "in a before hook"));
    return void subtests.pending.push((subtests.queue = subtests.queue.then(() => running.then(noop))));
  }
  addHook(suite, kind, {
    body: (each) => call(fn, each),
    timeout: options?.timeout ?? hookTimeoutIn(suite),
    trace: traceDeclaration(declareHook),
  });
}

const host: ContextHost = {
  declareHook,
  declareSubtest: (parent, args, api) => declareTest(readArguments(args, {}, api), parent),
};

function withModifiers(declare: (declaration: Declaration) => unknown): AnyFunction {
  const withFlags = (flags: Options) =>
    function api(...args: unknown[]): unknown {
      return declare(readArguments(args, flags, api));
    };
  const modifiers = ["skip", "todo", "only", "expectFailure"].map((flag) => [flag, withFlags({ [flag]: true })]);
  return Object.assign(withFlags({}), Object.fromEntries(modifiers));
}

export function createNodeTest(): object {
  const [test, describe] = [withModifiers(declareTest), withModifiers(declareSuite)];
  const hook =
    (kind: HookKind) =>
    (fn: AnyFunction, options?: Options): void =>
      declareHook(kind, fn, options);
  Object.assign(test, {
    test,
    it: test,
    describe,
    suite: describe,
    before: hook("beforeAll"),
    after: hook("afterAll"),
    beforeEach: hook("beforeEach"),
    afterEach: hook("afterEach"),
    assert: { register: registerAssertion },
    snapshot: { ...snapshotSettings },
    getTestContext,
    run: runFiles,
  });
  return Object.defineProperty(test, "mock", { get: fileMockTracker, enumerable: true });
}
