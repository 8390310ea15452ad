import { type AnyFunction, peek, toArray } from "../../system/values.ts";
import { addHook } from "../../worker/declare.ts";
import type { FileContext } from "../../worker/file-context.ts";
import type { DialectFace } from "../shared/face.ts";
import { type Declarations, createDeclarations } from "../shared/suites/declarations.ts";
import { invoke } from "../shared/suites/invoke.ts";
import type { Style } from "../shared/suites/style.ts";

const style: Style = {
  done: "any",
  passesContext: false,
  sharesThis: true,
  stacksHooks: false,
  returnsHandles: true,
  skipsBodyless: true,
  ignoresNestedTests: true,
};

/** The BDD and TDD interfaces. */
const globals = ({ test, describe, beforeAll, afterAll, beforeEach, afterEach }: Declarations): object => ({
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

function createModule(): object {
  const api = createDeclarations(style);
  return { ...api, ...globals(api) };
}

/** Root hook plug-ins. */
async function addRootHooks(file: FileContext, exports: object): Promise<void> {
  const plugin = peek(exports, "mochaHooks") ?? peek(peek(exports, "default"), "mochaHooks");
  const hooks: unknown = typeof plugin === "function" ? await plugin() : plugin;
  for (const kind of ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const) {
    for (const fn of toArray(peek(hooks, kind) as AnyFunction | undefined))
      addHook(file.root, kind, { body: (attempt) => invoke(fn, attempt, { style, suite: file.root }), trace: {} });
  }
}

export const face: DialectFace = { modules: { mocha: createModule }, style, globals, onSetup: addRootHooks };
