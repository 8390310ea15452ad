// `--compare`: a suite under Inquest and under its own runner.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertShows, assertUsageError } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const RUNNERS = {
  Vitest: { script: "vitest run", packages: ["vitest", "vite"], head: 'import { expect, it } from "vitest";' },
  Jest: {
    script: "jest",
    packages: ["jest"],
    manifest: { jest: { transform: {}, cacheDirectory: ".cache", watchman: false } },
  },
  Mocha: { script: "mocha", packages: ["mocha"] },
  "node:test": { script: "node --test", packages: [], head: 'const { it } = require("node:test");' },
};

function suiteFor(runner, tests) {
  const { script, packages, head = "", manifest } = RUNNERS[runner];
  const files = Object.entries(tests).map(([name, lines]) => [
    `test/${name}.test.js`,
    `${[head, ...lines].join("\n").trim()}\n`,
  ]);
  return project({ "package.json": { scripts: { test: script }, ...manifest }, ...Object.fromEntries(files) }).link(
    ...packages,
  );
}

const compare = (suite, ...args) => suite.start(["--compare", ...args]).ended;

function assertEnded({ status, output }, expected, ...patterns) {
  assert.equal(status, expected, output);
  assertShows(output, ...patterns);
}

const PASSES = 'it("passes", () => {});';
const FAILS = 'it("fails", () => { throw new Error("broken"); });';
const IS_MOCHA = "/mocha(\\.js)?$/.test(process.argv[1])";
const DIFFERS = `it("differs", () => { if (!${IS_MOCHA}) throw new Error("not Mocha"); });`;

for (const runner of Object.keys(RUNNERS)) {
  test(`agreement with ${runner} exits with 0, even on a failure`, async () => {
    const result = await compare(suiteFor(runner, { a: [PASSES, FAILS, 'it.skip("skips", () => {});'] }));
    const totals = (title) => new RegExp(`^${title} +1 failed, 1 passed, 1 skipped`, "m");
    assertEnded(result, 0, totals(runner), totals("Inquest"), "The verdicts agree.");
  });
}

test("a verdict that differs is named with its failure, and exits with 1", async () => {
  const result = await compare(suiteFor("Mocha", { a: [PASSES, DIFFERS] }));
  assertEnded(result, 1, "a.test.js › differs\n  Mocha: passed, Inquest: failed", "not Mocha", "1 verdict differs.");
  assert.doesNotMatch(result.output, /› passes/);
});

test("a test that only one runner has is a difference", async () => {
  const result = await compare(suiteFor("Mocha", { a: [`it(${IS_MOCHA} ? "theirs" : "ours", () => {});`] }));
  assertEnded(
    result,
    1,
    "› theirs\n  Mocha: passed, Inquest: not run",
    "› ours\n  Mocha: not run, Inquest: passed",
    "2 verdicts differ.",
  );
});

test("where Inquest is stricter, it says why", async () => {
  const suite = suiteFor("Mocha", { a: ['it.only("is focused", () => {});'] });
  const result = await suite.start(["--compare"], { env: { CI: "true" } }).ended;
  assertEnded(result, 1, "Mocha: passed, Inquest: failed", "Inquest refuses .only in CI.");
});

for (const [filter, ...args] of [
  ["a file", "test/a.test.js"],
  ["a line", "test/b.test.js:1"],
  ["a name", "--name", "passes"],
]) {
  test(`${filter} narrows both sides`, async () => {
    const suite = suiteFor("Mocha", { a: [PASSES], b: ['it("adds", () => {});', DIFFERS] });
    assertEnded(await compare(suite, ...args), 0, /^Mocha +1 passed +\d/m, /^Inquest +1 passed +\d/m);
  });
}

for (const runner of ["Jest", "Vitest"]) {
  test(`neither ${runner} nor Inquest writes a snapshot, though the script has -u`, async () => {
    const suite = suiteFor(runner, {
      a: ['it("stored", () => expect(1).toMatchSnapshot());', 'it("inline", () => expect(1).toMatchInlineSnapshot());'],
    });
    const { script, manifest } = RUNNERS[runner];
    suite.write({ "package.json": JSON.stringify({ scripts: { test: `${script} -u` }, ...manifest }) });
    const source = suite.read("test/a.test.js");
    assertEnded(await compare(suite), 0, "The verdicts agree.");
    assert(!suite.has("test/__snapshots__"));
    assert.equal(suite.read("test/a.test.js"), source);
  });
}

test("there is nothing to compare without another runner", async () => {
  assertUsageError(await compare(project({ "a.test.js": PASSES })), "--compare found no other runner");
});

test("there is nothing to compare if the runner is not installed", async () => {
  const suite = project({ "package.json": { scripts: { test: "mocha" } }, "test/a.js": PASSES });
  assertUsageError(await compare(suite), "mocha is not installed");
});

test("there is nothing to compare if the runner gives no results", async () => {
  const suite = suiteFor("Mocha", { a: [`if (${IS_MOCHA}) throw new Error("cannot load");`, PASSES] });
  assertUsageError(await compare(suite), "Mocha gave no results", "cannot load");
});

test("--compare refuses to update snapshots", async () => {
  assertUsageError(await compare(suiteFor("Mocha", { a: [PASSES] }), "-u"), "--compare cannot be used with --update");
});

test("each stricter rule of expect is given as the reason, and a plain failure gets none", async () => {
  const claims = [
    "expect([new Set([1])]).toContainEqual(new Set([2]))",
    "expect({ at: /a/ }).toMatchObject({ at: /b/ })",
    "expect(new Uint8Array([1]).buffer).toEqual(new Uint8Array([2]).buffer)",
    'expect(() => { throw undefined; }).toThrow("text")',
    "expect(undefined).toThrow(TypeError)",
    "expect(1).toBeOneOf([])",
    "expect(null).toBeCloseTo(0)",
  ];
  const plain = "expect(new Set([1])).not.toEqual(new Set([2])); expect(process.env.INQUEST_WORKER_ID).toBe(undefined)";
  const tests = [...claims, plain].map((claim, index) => `it("claim ${index}", () => { ${claim}; });`);
  const result = await compare(suiteFor("Vitest", { a: tests }));
  assertEnded(result, 1, `${tests.length} verdicts differ.`);
  assertShows(result.output, "expected null to be a number close to 0");
  assert.equal(result.output.match(/Inquest's expect compares/g)?.length, claims.length, result.output);
});

test("so is the comparison of sets in Jest's patterns", async () => {
  const claim = "expect({ a: new Set([1]) }).toEqual(expect.objectContaining({ a: new Set([2]) }))";
  const result = await compare(suiteFor("Jest", { a: [`it("sets", () => { ${claim}; });`] }));
  assertEnded(result, 1, "Inquest's expect compares");
});

test("so are a generator's body and a count of assertions in a hook", async () => {
  const a = ['it("yields", function* () { throw new Error("ran"); });'];
  const b = ['import { afterEach } from "vitest";', "afterEach(() => expect.hasAssertions());", PASSES];
  assertEnded(await compare(suiteFor("Vitest", { a, b })), 1, "body of a generator", "count of assertions that a hook");
});

test("and a call of process.exit() that the test catches", async () => {
  const suite = suiteFor("Vitest", { a: ['it("exits", () => expect(() => process.exit(1)).toThrow());'] });
  assertEnded(await compare(suite), 1, "Inquest fails a test that calls process.exit()");
});
