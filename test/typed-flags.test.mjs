// A flag of the project's runner means the same typed as in the test script.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertUsageError } from "./support/project.mjs";
import { project, vitestProject } from "./support/vitest.mjs";

const SLEEP = "() => new Promise((resolve) => setTimeout(resolve, 400))";

const CASES = [
  [
    "vitest",
    "--testTimeout=150",
    { "a.test.js": `beforeEach(${SLEEP});\nit("quick", () => {});\nit("slow", ${SLEEP});` },
    { quick: "passed", slow: "failed" },
  ],
  [
    "vitest",
    "--mode staging",
    { "a.test.js": 'it("mode", () => expect(import.meta.env.MODE).toBe("staging"));' },
    { mode: "passed" },
  ],
  [
    "vitest",
    "--dir unit",
    { "unit/a.test.js": 'it("in", () => {});', "b.test.js": 'it("out", () => {});' },
    { in: "passed" },
  ],
  ["vitest", "--expect.requireAssertions", { "a.test.js": 'it("idle", () => {});' }, { idle: "failed" }],
  [
    "jest",
    "--clearMocks",
    { "a.test.js": 'const spy = jest.fn();\nspy();\nit("clear", () => expect(spy).not.toHaveBeenCalled());' },
    { clear: "passed" },
  ],
  [
    "jest",
    "--testMatch **/*.check.js **/*.probe.js",
    { "a.check.js": 'it("a", () => {});', "b.probe.js": 'it("b", () => {});', "c.test.js": "throw 1;" },
    { a: "passed", b: "passed" },
  ],
  [
    "jest",
    "--setupFiles ./early.js",
    { "early.js": "global.early = typeof expect;", "a.test.js": 'it("early", () => expect(early).toBe("undefined"));' },
    { early: "passed" },
  ],
  ["mocha", "--check-leaks", { "test/a.js": 'it("leaks", () => { globalThis.leaked = 1; });' }, { leaks: "failed" }],
  ["mocha", "-g /TEA/i -i", { "test/a.js": 'it("tea", () => {});\nit("milk", () => {});' }, { milk: "passed" }],
];

for (const [runner, flags, files, verdicts] of CASES) {
  test(`${runner} ${flags}`, async () => {
    const base = runner === "vitest" ? "vitest --globals" : runner;
    const create = (script) => {
      const all = {
        ...files,
        "package.json": { type: runner === "vitest" ? "module" : "commonjs", scripts: { test: script } },
      };
      return runner === "vitest" ? vitestProject(all) : project(all).link(runner);
    };
    const [scripted, typed] = await Promise.all([create(`${base} ${flags}`).run(), create(base).run(flags.split(" "))]);
    assert.deepEqual(scripted.verdicts, verdicts, scripted.output);
    assert.deepEqual(typed.verdicts, verdicts, typed.output);
  });
}

test("a typed flag outranks the script's", async () => {
  const shop = vitestProject({
    "package.json": { type: "module", scripts: { test: "vitest --globals --testTimeout=50" } },
    "a.test.js": `it("slow", ${SLEEP});`,
  });
  assert.equal((await shop.run(["--testTimeout", "5000"])).status, 0);
});

test("a typed flag that the script could not have is refused in the same words", async () => {
  const shop = vitestProject({ "vitest.config.js": "export default {};", "a.test.js": "" });
  assertUsageError(await shop.run(["--pool=mine"]), "pool");
});

test("a flag of another runner keeps its general meaning", async () => {
  const shop = vitestProject({
    "package.json": { type: "module", scripts: { test: "vitest --globals" } },
    "a.test.js": 'it("tea", () => {});\nit("milk", () => {});',
  });
  assert.deepEqual((await shop.run(["--grep", "tea"])).verdicts, { tea: "passed" });
});
