// A project for each runner. Each gives the same verdicts under its own runner, and names them as `assertNamedVerdicts` reads them.

export const VITEST = {
  "vitest.config.ts": `import { configDefaults, defineConfig } from "vitest/config";
export default defineConfig({
  define: { __BUILD__: '"b1"' },
  resolve: { alias: { "@": import.meta.dirname + "/src" } },
  test: { globals: true, exclude: [...configDefaults.exclude, "**/e2e/**"], setupFiles: "./setup.ts", globalSetup: "./global.ts", env: { VITE_NAME: "n" }, mockReset: true, unstubEnvs: true },
});`,
  "setup.ts": 'expect.extend({ toBeEven: (n: number) => ({ pass: n % 2 === 0, message: () => "odd" }) });',
  "global.ts": 'export function setup({ provide }) { provide("port", 80); }',
  "e2e/left-out.test.ts": "throw 1;",
  "src/clock.ts": 'export const now = () => "real";\nexport const zone = "utc";',
  "src/barrel.ts": 'export * from "./tax";',
  "src/tax.ts": "export const rate = () => 20;",
  "src/price.ts": 'import { rate } from "./barrel";\nexport const price = () => 100 + rate();',
  "src/mailer.ts": "export class Mailer { send() { return 'sent'; } }\nexport const queue = [1];",
  "src/db.ts": 'export default "real";',
  "src/__mocks__/db.ts": 'export default "manual";',
  "src/state.ts": "export const state = {};",
  "src/look.module.css": ".a {}",
  "mocks.test.ts": `import { now, zone } from "@/clock";
import { Mailer, queue } from "./src/mailer";
import db from "./src/db";
import * as tax from "./src/tax";
import { price } from "./src/price";
import { expect, it, vi } from "vitest";
const { fake } = vi.hoisted(() => ({ fake: () => "fake" }));
vi.mock(import("./src/clock"), async (importOriginal) => ({ ...(await importOriginal()), now: fake }));
vi.mock("./src/mailer");
vi.mock("./src/db");
it("hoists", async () => expect([now(), zone, db, (await vi.importActual("./src/clock")).now()]).toEqual(["fake", "utc", "manual", "real"]));
it("automocks", () => { const mailer = new Mailer(); expect([mailer.send(), queue]).toEqual([undefined, []]); expect(Mailer.prototype.send).toHaveBeenCalledOnce(); });
it("spies through a barrel", () => { vi.spyOn(tax, "rate").mockReturnValue(1); expect(price()).toBe(101); });
it("resets mocks", () => expect(price()).toBe(120));
it("mocks later", async () => { vi.doMock("./src/state", () => ({ state: 1 })); const mocked = await import("./src/state"); expect(mocked.state).toBe(1); expect(() => mocked.other).toThrow("other"); vi.doUnmock("./src/state"); });
it("resets modules", async () => { const first = await import("./src/state"); vi.resetModules(); expect((await import("./src/state")).state).not.toBe(first.state); });
it("stubs", () => { vi.stubEnv("VITE_NAME", "x"); vi.stubGlobal("g", 1); expect([import.meta.env.VITE_NAME, g]).toEqual(["x", 1]); vi.unstubAllGlobals(); expect("g" in globalThis).toBe(false); });
it("unstubs", () => expect([import.meta.env.VITE_NAME, import.meta.env.MODE, import.meta.env.DEV, __BUILD__]).toEqual(["n", "test", true, "b1"]));
it("fakes time", async () => {
  vi.useFakeTimers(); vi.setSystemTime(1000);
  const fired = vi.fn(); setTimeout(fired, 5000); await vi.advanceTimersByTimeAsync(5000);
  expect([fired.mock.calls.length, Date.now(), vi.getTimerCount()]).toEqual([1, 6000, 0]);
  setTimeout(fired, 100); await vi.waitFor(() => expect(fired).toHaveBeenCalledTimes(2)); vi.useRealTimers();
});`,
  "api.test.ts": `import { assertType, expectTypeOf, inject, onTestFinished } from "vitest";
import styles from "./src/look.module.css";
const log: string[] = [];
describe("order", () => {
  const early = late;
  beforeEach(() => () => log.push("clean-up"));
  afterEach(() => { log.push("first"); }); afterEach(() => { log.push("second"); });
  it("defers describe", () => { onTestFinished(() => { log.push("finished"); }); expect(early).toBe(1); });
});
const late = 1;
it("stacks hooks", () => expect(log).toEqual(["second", "first", "clean-up", "finished"]));
it.each([[1, "a"]])("each %i %s %#", (n, s) => expect([n, s]).toEqual([1, "a"]));
it.each\`a | b
\${1} | \${"x"}\`("table $a $b", ({ b }) => expect(b).toBe("x"));
it.for([[1, 2]])("for %i", ([a, b], { task }) => expect([a + b, task.name]).toEqual([3, "for 1"]));
it.skipIf(true)("skips if", () => {}); it.runIf(false)("skips unless", () => {});
it("skips itself", (context) => { context.skip(); throw 1; });
const withDb = test.extend({ port: 1, db: async ({ port }, use) => { log.push("up"); await use(port + 1); log.push("down"); }, unused: async ({}, use) => { throw 1; } });
withDb("fixtures", ({ db }) => expect(db).toBe(2));
it("tears down", () => expect(log.slice(4)).toEqual(["up", "down"]));
it("expects", async () => {
  expect.assertions(5);
  expect({ n: 2, s: "ab" }).toEqual({ n: expect.toBeEven(), s: expect.stringContaining("a") });
  expect([1]).to.be.an("array").that.includes(1);
  let n = 0; await expect.poll(() => ++n, { interval: 1 }).toBeGreaterThan(2);
  await expect(Promise.reject(new Error("no"))).rejects.toThrow("no");
  expect([inject("port"), typeof styles.a]).toEqual([80, "string"]);
  expectTypeOf(1).not.toBeString(); assertType<number>(1);
});
it("fails softly", () => { expect.soft(1).toBe(2); expect.soft(1).not.toBe(1); });
it("fails to poll", () => expect.poll(() => 1, { timeout: 20, interval: 5 }).toBe(2));
it("fails on a misspelt property", () => { expect(true).to.be.ture; });`,
};

export const JEST = {
  "package.json": JSON.stringify({
    jest: {
      roots: ["<rootDir>/src"],
      transform: { "\\.[jt]sx?$": "@swc/jest" },
      moduleNameMapper: { "^~/(.*)$": "<rootDir>/src/$1" },
      setupFilesAfterEnv: ["<rootDir>/setup.js"],
      globals: { FLAG: 1 },
      testPathIgnorePatterns: ["ignored"],
    },
  }),
  "setup.js": "beforeEach(() => { global.ready = true; });",
  "outside.test.js": "throw 1;",
  "src/ignored.test.js": "throw 1;",
  "node_modules/paid-api/index.js": 'module.exports = "real";',
  "src/__mocks__/paid-api.js": 'module.exports = "manual";',
  "src/babel.js": "Object.defineProperty(exports, '__esModule', { value: true });\nexports.default = 7;",
  "src/api.js": "export const get = () => 'real';\nexport const url = 'u';",
  "src/player.js": "module.exports = class { play() { return 1; } };",
  "src/counter.js": "let n = 0;\nmodule.exports = () => ++n;",
  "src/a.test.js": `import seven from "./babel";
import { get, url } from "~/api";
import { existsSync } from "fs";
const Player = require("./player");
jest.mock("./api", () => ({ ...jest.requireActual("./api"), get: jest.fn(() => "mock") }));
jest.mock("./player");
jest.mock("nowhere", () => 5, { virtual: true });
const log = [];
it("mixes import and require", () => expect([seven, get(), url, require("nowhere"), require("paid-api"), FLAG, ready]).toEqual([7, "mock", "u", 5, "manual", 1, true]));
it("automocks a class", () => { new Player().play(); expect(Player.mock.instances[0].play).toHaveBeenCalledTimes(1); Player.mockImplementation(() => ({ play: () => 2 })); expect(new Player().play()).toBe(2); });
it("spies on a built-in", () => { const spy = jest.spyOn(require("fs"), "existsSync").mockReturnValue("spied"); expect(existsSync("x")).toBe("spied"); spy.mockRestore(); expect(existsSync("x")).toBe(false); });
it("resets to nothing", () => { const fn = jest.fn(() => 1); fn.mockReset(); expect([fn(), fn.getMockName()]).toEqual([undefined, "jest.fn()"]); });
it("isolates modules", () => { require("./counter")(); jest.isolateModules(() => expect(require("./counter")()).toBe(1)); expect(require("./counter")()).toBe(2); });
it("fakes ticks too", () => { jest.useFakeTimers({ now: 5 }); const fn = jest.fn(); process.nextTick(fn); setTimeout(fn, 10); jest.runAllTimers(); expect([fn.mock.calls.length, jest.now()]).toEqual([2, 15]); jest.useRealTimers(); });
it("compares errors by message", () => expect(() => { throw Object.assign(new TypeError("m"), { code: 1 }); }).toThrow(new Error("m")));
it("takes a callback of any name", (finish) => { setTimeout(finish); });
it.each([[1, { a: "x" }]])("each %i %p", (n, o, done) => { setTimeout(done); });
it.failing("is known to fail", () => { throw new Error(); });
it("fails with both done and a promise", async (done) => done());
describe("a shared timer", () => {
  let timer, job;
  beforeAll(() => { timer = setInterval(() => job?.(), 2); }); afterAll(() => clearInterval(timer));
  it("counts assertions from an older context", (done) => { expect.assertions(1); job = () => { job = undefined; expect(1).toBe(1); done(); }; });
});
xit("skips", () => {});
describe("hooks", () => { afterEach(() => { log.push(1); }); afterEach(() => { log.push(2); }); it("runs them", () => {}); });
it("in order", () => expect(log).toEqual([1, 2]));`,
  "src/__tests__/b.js": `const { expect, jest: j, test } = require("@jest/globals");
test("imports its globals", () => expect(j.isMockFunction(j.fn())).toBe(true));`,
  "src/c.test.js": `"use strict";
const counter = require("./counter");
jest.mock("./counter", () => () => "hoisted");
test("hoists in CommonJS", () => expect([counter(), (function () { return this; })()]).toEqual(["hoisted", undefined]));`,
};

export const MOCHA = {
  "package.json": '{ "scripts": { "test": "mocha --recursive" } }',
  ".mocharc.yml": "require: ./hooks.js\ntimeout: 100\nspec: checks",
  "hooks.js":
    'exports.mochaHooks = { beforeEach(done) { this.fromRoot = 1; done(); } };\nexports.mochaGlobalSetup = () => { process.env.GLOBAL = "yes"; };',
  "checks/deep/bdd.js": `const assert = require("assert");
describe("outer", function () {
  before("titled", function () { this.shared = 2; });
  context("inner", function () {
    beforeEach(function () { this.title = this.currentTest.title; });
    specify("shares this", function () { assert.equal(tries, 3); assert.deepEqual([this.fromRoot, this.shared, this.title, process.env.GLOBAL], [1, 2, "shares this", "yes"]); });
  });
  it("takes longer", function (done) { this.timeout("2s"); setTimeout(done, 150); });
  it("chains a timeout", (done) => { setTimeout(done, 150); }).timeout(2000);
  it("fails by the configured timeout", (done) => { setTimeout(done, 400); });
  it("skips itself", function () { this.skip(); });
  it("skips without a body");
  let tries = 0;
  it("retries", function () { this.retries(2); assert.equal(++tries, 3); });
  describe("unfit", function () { before(function () { this.skip(); }); it("skips with its suite", () => { throw new Error(); }); });
});`,
};

export const NODE = {
  "package.json": '{ "type": "module", "scripts": { "test": "node --test" } }',
  "test/a.js": `import test, { after, before, describe, it, mock } from "node:test";
import assert from "node:assert";
const log = [];
await test("runs when awaited", () => { log.push("early"); });
log.push("after await");
test("has subtests", async (t) => {
  t.plan(3);
  t.beforeEach((child) => log.push(child.name));
  t.after(() => log.push("after"));
  await t.test("one", (t) => t.test("nested"));
  await t.test("skips", { skip: true });
  t.assert.ok(true);
});
test("keeps order", () => assert.deepEqual(log, ["early", "after await", "one", "nested", "after"]));
test("fails by its subtest", (t) => t.test("fails inside", () => assert.fail()));
test("fails its plan", (t) => { t.plan(2); t.assert.ok(1); });
test("takes a callback", (t, done) => { setTimeout(done); });
test("fails by its timeout", { timeout: 20 }, (t) => new Promise(() => { const timer = setInterval(() => {}, 5); t.signal.onabort = () => { clearInterval(timer); log.push("aborted"); }; }));
test("mocks", (t) => { t.mock.method(Math, "abs", () => 0); assert.deepEqual([Math.abs(-1), mock.fn().mock.callCount(), log.at(-1)], [0, 0, "aborted"]); });
test("restores", () => assert.equal(Math.abs(-1), 1));
test("skips itself", (t) => t.skip());
test.todo("todo, and may fail", () => assert.fail());
describe("suite", { concurrency: true }, () => {
  let release; const gate = new Promise((resolve) => (release = resolve));
  before(() => log.push("before")); after(() => assert.equal(log.at(-1), "before"));
  it("waits", () => gate); it("releases", () => release());
});`,
};
