// Tests that use their runner itself as a library.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const scripted = (script, files) => project({ "package.json": { scripts: { test: script } }, ...files });

const RUNS_MOCHA = {
  "inner.js": 'it("inside", () => { throw new Error("inside"); });',
  "test/a.mjs": `
    import assert from "node:assert";
    import Mocha, { it, reporters } from "mocha";
    it("runs a suite of its own", async () => {
      const inner = new Mocha({ reporter: reporters.Base }).addFile("inner.js");
      assert.equal(await new Promise((resolve) => inner.run(resolve)), 1);
    });
  `,
};

test("new Mocha() is the installed one, and its tests are not the file's", async () => {
  assertNamedVerdicts(await scripted("mocha", RUNS_MOCHA).link("mocha").run(), 1);
});

test("without Mocha, only a file that uses it fails, and is told what to install", async () => {
  const result = await scripted("mocha", {
    "test/a.mjs": `
      import Mocha, { it } from "mocha";
      it("passes", () => {});
      it("fails", () => new Mocha());
    `,
  }).run();
  assertNamedVerdicts(result, 2);
  assertShows(reportOf(result, "fails"), "npm install --save-dev mocha");
});

test("a file that drives a Runner by hand is handed to Mocha", async () => {
  const source = `
    const { Runner, Suite, Test } = require("mocha");
    it("drives a runner", (done) => {
      const suite = new Suite("inner").addTest(new Test("inside", () => {}));
      new Runner(suite).run(done);
    });
  `;
  const result = await scripted("mocha", { "test/a.js": source }).link("mocha").run();
  assertNamedVerdicts(result, 1);
  assertShows(result.output, "runs under its own Mocha");
});

test("run() of node:test gives the events of other files, but none in the test's own process", async () => {
  const result = await scripted("node --test a.test.js", {
    "inner.js": 'require("node:test")("inside", () => { throw new Error("inside"); });',
    "a.test.js": `
      const { run, test } = require("node:test");
      test("runs a file", async (t) => {
        const events = await run({ files: ["inner.js"] }).toArray();
        t.assert.deepEqual(events.filter(({ type }) => type === "test:fail").map(({ data }) => data.name), ["inside"]);
      });
      test("fails", () => run({ files: ["inner.js"], isolation: "none" }));
    `,
  }).run();
  assertNamedVerdicts(result, 2);
  assert.match(reportOf(result, "fails"), /--engine own/);
});
