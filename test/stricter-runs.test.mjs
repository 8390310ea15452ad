// --repeat, failOnConsole and a suite's bail, in every dialect.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, assertUsageError, run } from "./support/project.mjs";

const DIALECTS = {
  inquest: (source) => new Project({ "a.test.js": source }),
  vitest: (source) =>
    new Project({
      "vitest.config.js": "export default {};",
      "a.test.js": `import { describe, it } from "vitest"; ${source}`,
    }),
  "an installed Jest": (source) => new Project({ "package.json": '{ "jest": {} }', "a.test.js": source }).link("jest"),
  mocha: (source) => new Project({ "package.json": "{}", ".mocharc.json": "{}", "test/a.test.js": source }),
  node: (source) =>
    new Project({
      "package.json": '{ "scripts": { "test": "node --test" } }',
      "a.test.js": `const { describe, it } = require("node:test"); ${source}`,
    }),
};

for (const [dialect, projectOf] of Object.entries(DIALECTS)) {
  test(`--repeat counts each test's failures, from a fresh file each time, in ${dialect}`, async () => {
    const { tests, output, status } = await projectOf(`const fs = require("node:fs");
let visits = 0;
it("steady", () => {
  if (++visits > 1) throw new Error("the file was not fresh");
});
it("shaky", () => {
  fs.appendFileSync("count", "x");
  if (fs.statSync("count").size % 3 === 0) throw new Error("unlucky");
});`).run(["--repeat", "7"]);
    assert.deepEqual(
      tests.map(({ repeats }) => repeats),
      [
        { runs: 7, failed: 0 },
        { runs: 7, failed: 2 },
      ],
      output,
    );
    assertShows(output, "shaky (failed 2 of 7 runs)", "unlucky");
    assert.equal(status, 1);
  });

  test(`--fail-on-console fails at the call, by level, in ${dialect}`, async () => {
    const result = await projectOf(`it("fails", () => {
  console.warn("%d left", 3);
});
it("logs", () => console.log("fine"));
it("mocks", () => {
  const { error } = console;
  console.error = () => {};
  console.error("expected");
  console.error = error;
});`).run(["--fail-on-console"]);
    assertNamedVerdicts(result, 3);
    assertShows(result.output, /console\.warn was called at \S*a\.test\.js:2:11/, "3 left");
  });

  test(`a suite with bail skips its rest after a failure, in ${dialect}`, async () => {
    const result = await projectOf(`describe("checkout", { bail: true }, () => {
  it("opens", () => {});
  it("fails to pay", () => { throw new Error("declined"); });
  it("skips shipping", () => {});
  describe("later", () => { it("skips the review", () => {}); });
});
describe("other", () => { it("goes on", () => {}); });`).run();
    assertNamedVerdicts(result, 5);
    assert.equal(result.tests[2].skipReason, '"fails to pay" failed');
  });
}

test("--repeat with --bail stops at the first round that fails", async () => {
  const { tests } = await run({ "a.test.js": 'it("fails", () => { throw 1; });' }, ["--repeat=50", "--bail"]);
  assert.deepEqual(tests[0].repeats, { runs: 1, failed: 1 });
});

test("--repeat keeps to the tests of its line filters, though an inline snapshot moves them", async () => {
  const { tests } = await new Project({
    "a.test.js":
      'it("records", () => expect({ a: 1 }).toMatchInlineSnapshot());\nit("follows", () => {});\nit("is left out", () => {});',
  }).run(["--repeat", "3", "a.test.js:1", "a.test.js:2"]);
  assert.deepEqual(
    tests.map(({ repeats }) => repeats.runs),
    [3, 3],
  );
});

test("--repeat counts failures outside tests", async () => {
  assertShows((await run({ "a.test.js": "throw 1;" }, ["--repeat=3"])).output, "loading (failed 3 of 3 runs)");
});

test("failOnConsole takes levels, and reaches a folder with another runner", async () => {
  const result = await run({
    "inquest.config.json": '{ "failOnConsole": ["log"], "projects": ["app"] }',
    "app/.mocharc.json": "{}",
    "app/test/a.js": 'it("fails", () => console.log("left in"));\nit("warns", () => console.warn("fine"));',
  });
  assertNamedVerdicts(result, 2);
});

test("a call outside tests fails the file, and Node's own warnings fail nothing", async () => {
  const source = 'beforeAll(() => console.error("early"));\nit("passes", () => process.emitWarning("old"));';
  assertNamedVerdicts(await run({ "a.test.js": source }, ["--fail-on-console=error"]), 1, { errors: 1 });
});

test("a level that does not exist is refused", async () => {
  assertUsageError(await run({}, ["--fail-on-console=fatal"]), "warn and error");
  assertUsageError(await run({ "inquest.config.json": '{ "failOnConsole": ["warning"] }' }), 'nearest is "warn"');
});

test("a suite with bail stops after a crash, and waits for a retry", async () => {
  const result = await run({
    "a.test.js": `let tries = 0;
describe("steps", { bail: true }, () => {
  it("passes at last", { retry: 1 }, () => expect(++tries).toBe(2));
  it("fails hard", () => process.kill(process.pid, "SIGKILL"));
  it("skips", () => {});
});`,
  });
  assertNamedVerdicts(result, 3);
});

test("Mocha's this.bail(true) is the same", async () => {
  const source = `describe("steps", function () {
  this.bail(true);
  it("fails", () => { throw new Error("no"); });
  it("skips", () => {});
});`;
  assertNamedVerdicts(await DIALECTS.mocha(source).run(), 2);
});
