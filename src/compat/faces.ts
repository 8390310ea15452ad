// Plugs the dialects into a worker.
import { addHook } from "../runner/worker/declare.ts";
import type { FileContext } from "../runner/worker/file-context.ts";
import type { Faces } from "../runner/worker/run-file.ts";
import { type AnyFunction, isObject, peek, toArray } from "../system/values.ts";
import { prepareEnvironment } from "./dom.ts";
import { expectKit, prepareExpect } from "./expect/index.ts";
import { prepareSnapshots } from "./expect/snapshots.ts";
import { prepareJest } from "./mocking/jest.ts";
import { spiesInUse } from "./mocking/spies.ts";
import { Stubs, envStubs, globalStubs, propertyStubs } from "./mocking/stubs.ts";
import { createJestModule, createMochaModule, createVitestModule, installGlobals } from "./modules.ts";
import { createNodeTest } from "./node-test.ts";
import { invoke } from "./suites/invoke.ts";

function resetMocks(file: FileContext): void {
  const { settings } = file;
  const spies = spiesInUse(file);
  if (settings.clearMocks) spies?.clearAllMocks();
  if (settings.resetMocks) spies?.resetAllMocks();
  if (settings.restoreMocks) spies?.restoreAllMocks();
  if (settings.restoreMocks) propertyStubs().restore();
  if (settings.unstubEnvs) envStubs().restore();
  if (settings.unstubGlobals) globalStubs().restore();
}

/** Vite's `define` and Jest's `globals`. */
function defineGlobals(file: FileContext, definitions: Record<string, string>): void {
  const stubs = new Stubs(file);
  for (const [name, expression] of Object.entries(definitions)) {
    const steps = name.replace(/^import\.meta\.env\./, "process.env.").split(".");
    const owner = steps.slice(0, -1).reduce(peek, globalThis);
    if (isObject(owner)) stubs.define(owner, steps.at(-1)!, new Function(`return (${expression})`)());
    else file.warn(`The definition of ${name} is not supported, and has no effect.`);
  }
}

/** Mocha's root hook plug-ins. */
async function addRootHooks(file: FileContext, exports: object): Promise<void> {
  const plugin = peek(exports, "mochaHooks") ?? peek(peek(exports, "default"), "mochaHooks");
  const hooks: unknown = typeof plugin === "function" ? await plugin() : plugin;
  for (const kind of ["beforeAll", "afterAll", "beforeEach", "afterEach"] as const) {
    for (const fn of toArray(peek(hooks, kind) as AnyFunction | undefined)) {
      addHook(file.root, kind, {
        body: (attempt) => invoke(fn, attempt, { style: "mocha", suite: file.root }),
        trace: {},
      });
    }
  }
}

export function createFaces(ownModules: Faces["served"]): Faces {
  return {
    served: {
      ...ownModules,
      vitest: createVitestModule,
      "@jest/globals": createJestModule,
      mocha: createMochaModule,
      "node:test": createNodeTest,
    },
    warmUp: expectKit,
    install(settings): void {
      installGlobals(settings);
      const id = process.env.INQUEST_WORKER_ID;
      // Code under test looks for these to tell that it is being tested.
      if (settings.dialect === "vitest")
        Object.assign(process.env, { VITEST: "true", TEST: "true", VITEST_POOL_ID: id, VITEST_WORKER_ID: id });
      if (settings.dialect === "jest") process.env.JEST_WORKER_ID = id;
    },
    async prepare(file, adopt): Promise<void> {
      const { dialect, compat } = file.settings;
      file.mayDeclareLate = /["']node:test["']/.test(file.loader.compiler.get(file.path).source);
      prepareExpect(file);
      prepareEnvironment(file, adopt);
      if (compat.define) defineGlobals(file, compat.define);
      file.beforeAttempt.push(() => resetMocks(file));
      if (dialect === "jest") prepareJest(file);
      await prepareSnapshots(file);
    },
    onSetup: addRootHooks,
  };
}
