// `test`, `describe` and the hooks by the rules of jest-circus, with the titles of the installed jest-each.
import { print } from "../../../explain/print.ts";
import type { Trace } from "../../../system/call-site.ts";
import { type AnyFunction, isThenable, peek } from "../../../system/values.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import { addHook, addSuite, addTest, openSuite, traceDeclaration } from "../../../worker/run/declare.ts";
import type { Body, HookKind, NodeOptions, Suite } from "../../../worker/run/tree.ts";
import type { Foreign } from "../../../project/definition.ts";
import { callBody } from "../../../api/suites/generators.ts";
import { untilDone } from "../../../api/suites/invoke.ts";

const titleOf = (name: unknown): string => (typeof name === "function" ? name.name : String(name));
const ONLY: NodeOptions = { only: true, focusRule: "nearest-mark" };
const createThis = (): object => ({});

function call(fn: AnyFunction, attempt: Attempt, isStrict: boolean, refusesValues: boolean): unknown {
  const self = attempt.state(createThis);
  const checked = (result: unknown): unknown => {
    if (result === undefined || isThenable(result) || !refusesValues) return result;
    throw new Error(`A test may only return a promise, but this one returned ${print(result, 100)}.`);
  };
  if (Object.prototype.toString.call(fn) === "[object GeneratorFunction]") return callBody(fn, self, []);
  return fn.length > 0 ? untilDone(attempt, (done) => checked(fn.call(self, done)), isStrict) : checked(fn.call(self));
}

export interface DeclarationTools {
  /** Loads the installed jest-each. */
  each(): Foreign;
  wrapBody(body: Body): Body;
  wrapHook(body: Body): Body;
  /** Jasmine, the default before Jest 27, does not mind what is returned, even beside `done`. */
  isStrict: boolean;
  /** Jasmine runs the clean-up hooks of a suite last to first. */
  stacksHooks: boolean;
}

export function createGlobals({ each, wrapBody, wrapHook, isStrict, stacksHooks }: DeclarationTools): Foreign {
  let traceOfTable: Trace | undefined;
  const withEach = (declare: AnyFunction, supportsDone: boolean): AnyFunction =>
    Object.assign(declare, {
      each: (...table: unknown[]) =>
        function declareRows(...args: unknown[]): void {
          const declareRow = (...row: unknown[]): unknown => ((traceOfTable = trace), declare(...row));
          const trace = traceDeclaration(declareRows);
          each().bind(declareRow, supportsDone)(...table)(...args);
        },
    });
  const takeTrace = (api: AnyFunction): Trace => {
    const trace = traceOfTable ?? traceDeclaration(api);
    traceOfTable = undefined;
    return trace;
  };

  const testWith = (options: NodeOptions): AnyFunction =>
    withEach(function test(name: unknown, fn?: AnyFunction, timeout?: unknown): void {
      const trace = takeTrace(test);
      if (typeof fn !== "function" && options.mode !== "todo")
        throw new TypeError(
          `The test "${titleOf(name)}" needs a function, but got ${print(fn)}. For a placeholder, use test.todo.`,
        );
      const body = wrapBody((attempt) => call(fn!, attempt, isStrict, isStrict));
      addTest(openSuite("test()"), titleOf(name), { ...options, timeout: Number(timeout) || undefined }, body, trace);
    }, true);
  const withFailing = (options: NodeOptions): AnyFunction =>
    Object.assign(testWith(options), { failing: testWith({ ...options, fails: true }) });
  const family = (options: NodeOptions): AnyFunction & Foreign =>
    Object.assign(withFailing(options), {
      only: withFailing({ ...options, ...ONLY }),
      skip: withFailing({ ...options, mode: "skip" }),
    });

  const describeWith = (options: NodeOptions): AnyFunction =>
    withEach(function describe(name: unknown, second: unknown, third?: unknown): void {
      const trace = takeTrace(describe);
      // Jest has no options here. `bail` is Inquest's, before the function or after it.
      const [fn, given] = typeof second === "object" && third !== undefined ? [third, second] : [second, third];
      const bail = peek(given, "bail") as boolean | undefined;
      if (typeof fn !== "function") throw new TypeError(`describe() needs a function, but got ${print(fn)}.`);
      const body = (suite: Suite): void => {
        if (isThenable(fn()) && isStrict)
          throw new Error("Under Jest a describe block cannot be async. Move the waiting into beforeAll.");
        if (isStrict && suite.children.length === 0 && Object.values(suite.hooks).flat().length > 0)
          throw new Error("The describe block has a hook and no test. Add a test, or remove the hook.");
      };
      addSuite(openSuite("describe()"), titleOf(name), { ...options, bail }, body, trace);
    }, false);

  const hook = (kind: HookKind): AnyFunction =>
    function declareHook(fn: AnyFunction, timeout?: unknown): void {
      if (typeof fn !== "function") throw new TypeError(`${kind}() needs a function, but got ${print(fn)}.`);
      const body = wrapHook((attempt) => call(fn, attempt, isStrict, false));
      addHook(
        openSuite(`${kind}()`),
        kind,
        {
          body,
          timeout: Number(timeout) || undefined,
          trace: traceDeclaration(declareHook),
        },
        stacksHooks && kind.startsWith("after"),
      );
    };

  const test = Object.assign(family({}), {
    todo: testWith({ mode: "todo", drawsHooks: true }),
    concurrent: family({ concurrent: true }),
  });
  const describe = Object.assign(describeWith({}), {
    only: describeWith(ONLY),
    skip: describeWith({ mode: "skip" }),
  });
  const hooks = (["beforeAll", "afterAll", "beforeEach", "afterEach"] as const).map((kind) => [kind, hook(kind)]);
  const aliases = {
    it: test,
    xit: test.skip,
    xtest: test.skip,
    fit: test.only,
    xdescribe: describe.skip,
    fdescribe: describe.only,
  };
  return { test, describe, ...aliases, ...Object.fromEntries(hooks) };
}
