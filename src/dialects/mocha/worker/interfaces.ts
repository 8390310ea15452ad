// Mocha's four ways to declare tests.
import { type AnyFunction, isObject, noop } from "../../../system/values.ts";
import { addSuite } from "../../../worker/run/declare.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import type { Suite } from "../../../worker/run/tree.ts";
import type { Foreign } from "../../../project/definition.ts";
import { createDeclarations } from "../../../api/suites/declarations.ts";
import type { Declarations } from "../../../api/suites/types.ts";
import { style } from "./style.ts";

const HOOKS = { before: "beforeAll", after: "afterAll", beforeEach: "beforeEach", afterEach: "afterEach" } as const;

export const bddAndTdd = ({ test, describe, beforeAll, afterAll, beforeEach, afterEach }: Declarations): object => ({
  before: beforeAll,
  after: afterAll,
  context: describe,
  specify: test,
  xit: test.skip,
  xspecify: test.skip,
  xdescribe: describe.skip,
  xcontext: describe.skip,
  suite: describe,
  suiteSetup: beforeAll,
  suiteTeardown: afterAll,
  setup: beforeEach,
  teardown: afterEach,
});

const createCursor = (file: FileContext): { suite: Suite } => ({ suite: file.root });

/** `suite` has no body: what follows it belongs to it. */
export function qunit(): object {
  const api = createDeclarations(style) as Foreign;
  const inSuite =
    (declare: AnyFunction) =>
    (...args: unknown[]): unknown =>
      currentFile()
        .state(createCursor)
        .suite.scope.run(() => declare(...args));
  const begin =
    (only: boolean) =>
    (name: string): void => {
      const file = currentFile();
      file.state(createCursor).suite = addSuite(file.root, name, { only, focusRule: style.focusRule }, noop, {});
    };
  return {
    suite: Object.assign(begin(false), { only: begin(true) }),
    test: Object.assign(inSuite(api.test), { only: inSuite(api.test.only), skip: inSuite(api.test.skip) }),
    ...Object.fromEntries(Object.entries(HOOKS).map(([name, kind]) => [name, inSuite(api[kind])])),
  };
}

export function declareExported(exports: object, api: Foreign = createDeclarations(style)): void {
  for (const [name, value] of Object.entries(exports)) {
    if (typeof value !== "function") api.describe(name, () => isObject(value) && declareExported(value, api));
    else if (Object.hasOwn(HOOKS, name)) api[HOOKS[name as keyof typeof HOOKS]](value);
    else api.test(name, value);
  }
}
