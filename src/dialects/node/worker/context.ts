// The `t` that node:test passes to tests and hooks.
import type * as NodeTest from "node:test";
import { assertionError } from "../../../explain/assertion-error.ts";
import { textSection } from "../../../explain/failure.ts";
import { codeFrame, locationOf } from "../../../explain/stack.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import type { HookKind } from "../../../worker/run/tree.ts";
import { boot } from "../../../system/bundles.ts";
import { type Trace, captureTrace } from "../../../system/call-site.ts";
import { nextTick } from "../../../system/clock.ts";
import { type AnyFunction, lazy, noop } from "../../../system/values.ts";
import { counted } from "../../../system/words.ts";
import { importerOfCall } from "../../../api/mocking/module-mocks.ts";
import { waitFor, waitUntil } from "../../../api/mocking/wait.ts";
import { callAssertions } from "./call-assertions.ts";
import { runOnly } from "./only.ts";
import { snapshotAssertions } from "./snapshots.ts";

type MockTracker = typeof NodeTest.mock;

export interface ContextHost {
  declareHook(kind: HookKind, fn: AnyFunction, options: { timeout?: number } | undefined, parent: Attempt): void;
  declareSubtest(parent: Attempt, args: unknown[], api: AnyFunction): PromiseLike<void>;
}

interface Plan {
  made: number;
  wanted?: { count: number; wait: boolean | number; trace: Trace };
}

interface ModuleMockOptions {
  defaultExport?: unknown;
  namedExports?: object;
  exports?: object;
}

export const diagnostic = (message: unknown): void => void process.stdout.write(`${String(message)}\n`);

const createPlan = (): Plan => ({ made: 0 });
const createAssertions = (): Map<string, AnyFunction> => new Map();

export const registerAssertion = (name: string, assertion: AnyFunction): void =>
  void currentFile().state(createAssertions).set(name, assertion);

/** Node's own mocks, except for modules, which have to go through Inquest's loader. */
function createMockTracker(onEnd: (reset: () => void) => void): MockTracker {
  const tracker = Reflect.construct(boot.requireOwn<typeof NodeTest>("node:test").mock.constructor, []) as MockTracker;
  onEnd(() => tracker.reset());
  const mockModule = (
    specifier: string | URL,
    { defaultExport, namedExports, exports }: ModuleMockOptions = {},
  ): object => {
    const [{ loader }, importer] = [currentFile(), importerOfCall()];
    loader.mock(String(specifier), importer, {
      interop: "named",
      create: () => ({ default: defaultExport, ...namedExports, ...exports }),
    });
    const restore = (): void => loader.mock(String(specifier), importer, undefined);
    onEnd(restore);
    return { restore };
  };
  return Object.assign(tracker, { module: mockModule });
}

const createFileMockTracker = (file: FileContext): MockTracker => createMockTracker((reset) => file.atEnd.push(reset));

export const fileMockTracker = (): MockTracker => currentFile().state(createFileMockTracker);

function countedAssertions(attempt: Attempt, context: object): object {
  const methods = Object.entries(boot.requireOwn<object>("node:assert")).filter(
    ([name, value]) => typeof value === "function" && name !== "strict" && name >= "a",
  );
  const wrapped = [
    ...methods,
    ...Object.entries(callAssertions),
    ...Object.entries(snapshotAssertions(attempt)),
    ...attempt.file.state(createAssertions),
  ].map(([name, method]) => {
    const assertion = (...args: unknown[]): unknown => (attempt.state(createPlan).made++, method.apply(context, args));
    return [name, Object.defineProperty(assertion, "name", { value: name })];
  });
  return Object.fromEntries(wrapped);
}

export async function verifyPlan(attempt: Attempt): Promise<void> {
  const plan = attempt.state(createPlan);
  if (!plan.wanted) return;
  const { count, wait, trace } = plan.wanted;
  while (attempt.subtests?.pending.length) await attempt.subtests.pending.shift();
  // Node takes more promise steps to get here, and suites count on the assertions that run meanwhile.
  if (plan.made < count) await new Promise((resolve) => nextTick(resolve));
  if (wait)
    await waitUntil(() => plan.made >= count, {
      timeout: wait === true ? attempt.timeout || 2 ** 30 : wait,
      interval: 5,
    }).catch(noop);
  if (plan.made === count) return;
  const summary = `plan expected ${counted(count, "assertion")} but received ${plan.made}`;
  const location = locationOf(trace);
  throw assertionError({
    summary,
    location,
    sections: [...(location ? codeFrame(location, 0) : []), textSection(summary, "with message")],
  });
}

interface NodeContext {
  plan(count: number, options?: { wait?: boolean | number }): void;
}

const contexts = new WeakMap<Attempt, NodeContext>();

export function contextFor(attempt: Attempt, host: ContextHost): NodeContext {
  const known = contexts.get(attempt);
  if (known) return known;
  const node = attempt.test ?? attempt.suite;
  const hook =
    (kind: HookKind) =>
    (fn: AnyFunction, options?: { timeout?: number }): void =>
      host.declareHook(kind, fn, options, attempt);
  const assertions = lazy(() => countedAssertions(attempt, context));
  const mocks = lazy(() => createMockTracker((reset) => attempt.finishers.push(reset)));
  const context: NodeContext & Record<string, unknown> = {
    name: node.name,
    fullName: node.names.join(" > "),
    filePath: attempt.file.path,
    attempt: attempt.number,
    before: hook("beforeAll"),
    after: hook("afterAll"),
    beforeEach: hook("beforeEach"),
    afterEach: hook("afterEach"),
    get assert() {
      return assertions();
    },
    get mock() {
      return mocks();
    },
    get signal() {
      return attempt.signal;
    },
    get passed() {
      return !attempt.hasFailed;
    },
    get error() {
      // Node wraps what was thrown.
      const { hasFailed, failures, lastThrown: cause } = attempt;
      return hasFailed ? Object.assign(new Error(failures[0]?.summary, { cause }), { code: "ERR_TEST_FAILURE" }) : null;
    },
    get tags() {
      return Object.freeze([...node.tags]);
    },
    workerId: Number(process.env.INQUEST_WORKER_ID),
    plan(count, options): void {
      const plan = attempt.state(createPlan);
      if (plan.wanted) throw new Error("t.plan() can only be called once in a test.");
      Object.assign(plan, { made: 0, wanted: { count, wait: options?.wait ?? false, trace: captureTrace(4) } });
    },
    test: (...args: unknown[]) => (
      attempt.state(createPlan).made++,
      host.declareSubtest(attempt, args, context.test as AnyFunction)
    ),
    skip: (reason?: string) => void (attempt.skipped = { reason }),
    todo(): void {
      node.options.runsAsTodo = true;
      attempt.divert = noop;
    },
    diagnostic,
    log: diagnostic,
    runOnly: (isOn: unknown) => runOnly(attempt, isOn),
    waitFor: (condition: () => unknown, options?: object) => waitFor(condition, options),
  };
  contexts.set(attempt, context);
  return context;
}
