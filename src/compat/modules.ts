// What `vitest`, `@jest/globals` and `mocha` export, and the globals of each dialect.
import type { WorkerSettings } from "../runner/settings.ts";
import { currentFile } from "../runner/worker/file-context.ts";
import { noop } from "../system/values.ts";
import { expectKit, getChai, getExpect } from "./expect/index.ts";
import { jest } from "./mocking/jest.ts";
import { vi } from "./mocking/vi.ts";
import { onTestFailed, onTestFinished } from "./suites/context.ts";
import { type Declarations, createDeclarations } from "./suites/declarations.ts";
import { unsupported } from "./unsupported.ts";

/** Type assertions have done their work before a test runs. */
const typeOnly: object = new Proxy(noop, {
  get: (_, key) => (key === "then" ? undefined : typeOnly),
  apply: () => typeOnly,
});

/** Getters, because `expect` is made anew after a file has extended it. */
function withGetters<T extends object>(values: T, getters: Record<string, () => unknown>): T {
  for (const [key, get] of Object.entries(getters)) {
    const set = (value: unknown): unknown => Object.defineProperty(values, key, { value, writable: true });
    Object.defineProperty(values, key, { get, set, enumerable: true, configurable: true });
  }
  return values;
}

const vitestExtras = (api: Declarations): object => ({
  suite: api.describe,
  vi,
  vitest: vi,
  onTestFinished,
  onTestFailed,
  expectTypeOf: typeOnly,
  assertType: noop,
  aroundEach: unsupported("aroundEach()", "Use beforeEach and afterEach, or a fixture."),
  aroundAll: unsupported("aroundAll()", "Use beforeAll and afterAll."),
});

const VITEST_GETTERS = { expect: getExpect, assert: () => expectKit().chai.assert, chai: getChai };

const jestExtras = ({ test, describe }: Declarations): object => ({
  xit: test.skip,
  xtest: test.skip,
  fit: test.only,
  xdescribe: describe.skip,
  fdescribe: describe.only,
});

const bddExtras = ({ test, describe, beforeAll, afterAll }: Declarations): object => ({
  before: beforeAll,
  after: afterAll,
  context: describe,
  specify: test,
  xit: test.skip,
  xspecify: test.skip,
  xdescribe: describe.skip,
  xcontext: describe.skip,
});

const tddExtras = (api: Declarations): object => ({
  suite: api.describe,
  suiteSetup: api.beforeAll,
  suiteTeardown: api.afterAll,
  setup: api.beforeEach,
  teardown: api.afterEach,
});

export function createVitestModule(): object {
  const api = createDeclarations("vitest");
  const extras = {
    inject: (key: string) => currentFile().settings.compat.provided?.[key],
    bench: unsupported("Vitest's bench()", "Run benchmarks with Vitest."),
  };
  return withGetters(
    { ...api, ...vitestExtras(api), ...extras },
    { ...VITEST_GETTERS, should: () => getChai().should, createExpect: () => getExpect },
  );
}

export function createJestModule(): object {
  const api = createDeclarations("jest");
  return withGetters({ ...api, ...jestExtras(api), jest }, { expect: getExpect });
}

export function createMochaModule(): object {
  const api = createDeclarations("mocha");
  return { ...api, ...bddExtras(api), ...tddExtras(api) };
}

export function installGlobals({ dialect }: WorkerSettings): void {
  const api = createDeclarations("global");
  const mocha = { ...bddExtras(api), ...tddExtras(api) };
  const extras = {
    inquest: { ...mocha, ...vitestExtras(api), ...jestExtras(api), jest },
    vitest: vitestExtras(api),
    jest: { ...jestExtras(api), jest },
    mocha,
    node: {},
  };
  Object.assign(globalThis, api, extras[dialect]);
  withGetters(globalThis, dialect === "vitest" ? VITEST_GETTERS : { expect: getExpect });
}
