// What node:test has gained since Node 20. The engine has it on every version.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, SLEEP, assertNamedVerdicts } from "./support/project.mjs";

const HEAD = `const assert = require("node:assert"); const { test, describe, afterEach, snapshot, getTestContext } = require("node:test");`;
const node = (flags, files) =>
  new Project({ "package.json": JSON.stringify({ scripts: { test: `node --test ${flags}` } }), ...files });

test("--test-only runs what is marked, under CI too", async () => {
  const project = node("--test-only", {
    "a.test.js": `${HEAD}
      describe("plain", () => { test.only("marked", () => {}); test("skips beside", () => {}); });
      describe.only("whole", () => { test("inside", () => {}); test("skips itself", { only: false }, () => {}); });
      test.only("host", async (t) => {
        await t.test("before", () => {});
        t.runOnly(true);
        await t.test("skips sub", () => {});
        await t.test("chosen", { only: true }, () => {});
      });`,
    "b.test.js": `${HEAD} test("skips elsewhere", () => {});`,
  });
  assertNamedVerdicts(await project.run([], { CI: "1" }), 9);
});

test("snapshots are written by an update alone, in Node's format, and those of skipped tests stay", async () => {
  const source = (mark) => `${HEAD}
    describe("s", () => test("a", (t) => { t.plan(2); t.assert.snapshot({ a: "\`" }); t.assert.fileSnapshot(1, "one.txt"); }));
    test${mark}("b", (t) => t.assert.snapshot(2, { serializers: [(n) => n * 2] }));`;
  const project = node("", { "a.test.js": source("") });
  assert.deepEqual((await project.run()).verdicts, { a: "failed", b: "failed" });
  assertNamedVerdicts(await project.run(["-u"]), 2);
  const stored = 'exports[`b 1`] = `\n4\n`;\n\nexports[`s > a 1`] = `\n{\n  "a": "\\`"\n}\n`;\n';
  assert.deepEqual([project.read("a.test.js.snapshot"), project.read("one.txt")], [stored, "1"]);
  assertNamedVerdicts(await project.run(), 2);
  await project.write({ "a.test.js": source(".skip") }).run(["-u"]);
  assert.equal(project.read("a.test.js.snapshot"), stored);
});

test("global set-up, tags and the newer parts of the context", async () => {
  const project = node("--test-global-setup ./up.js --experimental-test-tag-filter=DB", {
    "up.js": `exports.setup = () => { throw new Error("a helper"); };
      exports.globalSetup = () => { process.env.STATE = "up"; };
      exports.globalTeardown = () => require("fs").writeFileSync("down", "");`,
    "a.test.js": `${HEAD}
      describe("s", { tags: ["Db"] }, () => test("tagged", (t) => {
        t.log("here");
        assert.deepEqual([process.env.STATE, t.tags, t.error, t.workerId > 0], ["up", ["db"], null, true]);
        assert.equal(getTestContext(), t);
      }));
      test("untagged", () => {});`,
  });
  assertNamedVerdicts(await project.run(), 1);
  assert(project.has("down"));
});

test("t.after follows afterEach, and is not held to a short limit around it", async () => {
  const project = node("", {
    "a.test.js": `${HEAD} ${SLEEP}
      describe("s", { timeout: 200 }, () => {
        let isClean = false;
        afterEach(() => { isClean = true; });
        test("closes", (t) => t.after(() => (assert(isClean), sleep(400))));
        test("fails by its own limit", (t) => t.after(() => sleep(100), { timeout: 10 }));
      });`,
  });
  assertNamedVerdicts(await project.run(), 2);
});
