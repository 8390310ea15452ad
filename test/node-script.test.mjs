// What a `node --test` script says, and the ways in which each of its files is a program.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows } from "./support/project.mjs";
import { assertPassed, project } from "./support/vitest.mjs";

const HEAD = 'const assert = require("node:assert");\nconst { test } = require("node:test");\n';
const checking = (name, condition) => `${HEAD}test("${name}", () => assert(${condition}));\n`;
const runScript = (script, files) =>
  project({ "package.json": { scripts: { test: script } }, ...files }).run(["--workers", "1"]);

test("Node's flags before --test reach the tests", async () => {
  const files = { "a.test.js": checking("can collect", 'typeof gc === "function"') };
  assertNamedVerdicts(await runScript("node --expose-gc --test", files), 1);
});

test("--require and then --import run before each file", async () => {
  const prepared = checking("is prepared", 'loaded.join() === "required,imported"');
  const result = await runScript("node --import ./second.mjs --require ./first.cjs --test", {
    "first.cjs": 'globalThis.loaded = ["required"];',
    "second.mjs": 'loaded.push("imported");',
    "a.test.js": prepared,
    "b.test.js": prepared,
  });
  assertNamedVerdicts(result, 2);
});

test("only the files that the script names run, whatever they are called", async () => {
  const result = await runScript("node --test --test-reporter spec smoke.js checks/*.js", {
    "smoke.js": checking("named", "true"),
    "checks/cart.js": checking("matched", "true"),
    "a.test.js": checking("left out", "false"),
  });
  assertPassed(result, ["checks/cart.js", "smoke.js"]);
});

test("process.exitCode fails the file that sets it, and no other", async () => {
  const result = await runScript("node --test", {
    "a.test.js": `${HEAD}test("sets it", () => void (process.exitCode = 3));`,
    "b.test.js": checking("finds it unset", "process.exitCode === undefined"),
  });
  assertNamedVerdicts(result, 2, { errors: 1 });
  assertShows(result.output, "FAIL a.test.js", "process.exitCode was set to 3");
});

test("beforeExit comes once, after the tests of its own file", async () => {
  const result = await runScript("node --test", {
    "a.test.js": `
      const log = (word) => require("node:fs").appendFileSync("log", word + " ");
      process.on("beforeExit", () => log("beforeExit"));
      require("node:test").test("logs", () => log("test"));
    `,
    "b.test.js": checking("is another program", 'process.listenerCount("beforeExit") === 0'),
  });
  assertNamedVerdicts(result, 2);
  assert.equal(result.project.read("log"), "test beforeExit ");
});

test("each test file is the main module, and what it requires is not", async () => {
  const main = `
    const assert = require("node:assert");
    const { test } = require("node:test");
    test("is main", () => assert.equal(require.main, module));
    test("is the program", () => assert.equal(process.argv[1], __filename));
    test("has a library that is not", () => assert.equal(require("./cli").isMain, false));
  `;
  const files = { "cli.js": "exports.isMain = require.main === module;", "a.test.js": main, "b.test.js": main };
  assertNamedVerdicts(await runScript("node --test", files), 6);
});

test("a file that declares no test counts as one, as in Node", async () => {
  const programs = project({
    "package.json": { scripts: { test: "node --test" } },
    "test/sums.js": 'require("node:assert").equal(1 + 1, 2);',
    "test/usual.js": checking("declared", "true"),
  });
  const result = await programs.run();
  assert.deepEqual(result.verdicts, { "test/sums.js": "passed", declared: "passed" });
  assert.deepEqual((await programs.run(["--name", "declared"])).verdicts, { declared: "passed" });
  assertShows((await programs.run(["--compare"])).output, "The verdicts agree");
});

test("an exit listener may give the file's verdict with process.exit", async () => {
  const exiting = (status) =>
    `process.on("exit", () => process.exit(${status}));\nprocess.on("exit", () => { throw 1; });`;
  const result = await runScript("node --test", { "a.test.js": exiting(0), "b.test.js": exiting(3) });
  assert.equal(result.status, 1);
  assert.deepEqual(result.verdicts, { "a.test.js": "passed" });
  assertShows(result.output, "FAIL b.test.js", "ended the process with status 3");
});

test("a file that declares no test has until the timeout to end", async () => {
  const result = await runScript("node --test --test-timeout=3000", {
    "late.test.js": 'setTimeout(() => require("node:assert").fail("too late for a leftover"), 1500);',
    "open.test.js": "setInterval(() => {}, 100);",
  });
  assert.deepEqual(result.verdicts, {});
  assertShows(result.output, "too late for a leftover", "did not end within 3000 ms");
});
