// What Mocha projects count on beyond `describe` and `it`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts } from "./support/project.mjs";

const mocha = (files, script = "mocha") =>
  new Project({ "package.json": JSON.stringify({ scripts: { test: script } }), ...files }).link("mocha");
const run = (project, ...args) => project.run(["--engine", "inquest", ...args]);

test("only reaches other files, also where they share a process", async () => {
  const project = mocha({
    "test/a.js": 'describe("a", () => { before(() => { throw new Error("x"); }); it("skips a", () => {}); });',
    "test/b.js": 'describe.only("b", () => { it("runs", () => {}); }); it("skips b", () => {});',
    "test/c.js": 'it("skips c", () => {});',
  });
  assertNamedVerdicts(await run(project), 4);
  project.write({ "test/hooks.js": 'after(() => require("fs").appendFileSync("log", "x"));' });
  assertNamedVerdicts(await run(project), 4);
  assert.equal(project.read("log"), "x");
});

test("an only that is not reached skips nothing", async () => {
  const project = mocha({
    "test/a.js": '// it.only("old")\n(process.env.NEVER ? it.only : it)("a", () => {});',
    "test/b.js": 'it("b", () => {});',
  });
  assertNamedVerdicts(await run(project), 2);
});

test("tests and suites are built from Mocha's classes, in a hook too", async () => {
  const project = mocha({
    "test/a.js": `
      const assert = require("assert");
      const { Suite, Test } = require("mocha");
      describe("made", function () {
        assert(this instanceof Suite);
        const inner = Suite.create(this, "inner");
        inner.beforeEach(function () { this.unit = "g"; });
        inner.addTest(new Test("shares this", function () { assert.equal(this.unit, "g"); }));
        const loose = new Suite("loose");
        loose.addTest(new Test("fails in time", (done) => {}).timeout(20)).addTest(new Test("skips"));
        this.addSuite(loose);
        assert.equal(this.total(), 3);
      });
      describe("late", function () {
        const suite = this;
        before(async () => { suite.addTest(new Test("fails from a hook", () => assert(false))); });
        it("adds a suite", function () { Suite.create(this.test.parent, "more").addTest(new Test("from a test", () => {})); });
      });`,
  });
  assertNamedVerdicts(await run(project), 6);
});

test("the tests of --file run once, and first", async () => {
  const project = mocha(
    {
      "state.js": "",
      "first.js": 'it("first", () => { require("./state").isReady = true; });',
      "test/a.js": 'it("a", () => require("assert")(require("../state").isReady));',
      "test/b.js": 'it("b", () => {});',
    },
    "mocha --file first.js",
  );
  assertNamedVerdicts(await run(project), 3);
});

test("a current Mocha has no mocha.opts, and may turn off require of ES modules", async () => {
  const project = mocha({
    ".mocharc.json": '{ "node-option": ["no-experimental-require-module"] }',
    "test/mocha.opts": "--grep quick",
    "test/a.js": 'it("quick", () => {}); it("thorough", () => {});',
  });
  assertNamedVerdicts(await run(project), 2);
});

test("a test may read what process.env inherits", async () => {
  assertNamedVerdicts(await run(mocha({ "test/a.js": 'it("reads", () => void process.env.__proto__);' })), 1);
});
