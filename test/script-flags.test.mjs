// The spellings of a runner's flags in the test script.
import assert from "node:assert/strict";
import { test } from "node:test";
import { project } from "./support/vitest.mjs";

const TESTS =
  'it("agent 007", () => {}); it("agent 7", () => {}); it("slow", () => new Promise((end) => setTimeout(end, 300)));';

async function verdictsUnder(script) {
  const suite = project({ "package.json": { scripts: { test: script } }, "test/a.test.js": TESTS });
  const { tests } = await suite.run();
  return tests.filter(({ status }) => status !== "skipped").map(({ names, status }) => `${names[0]} ${status}`);
}

test("letters can be grouped", async () => assert.deepEqual(await verdictsUnder("mocha -bg slow"), ["slow passed"]));

test("a number can follow its letter", async () =>
  assert.deepEqual(await verdictsUnder("mocha -t50 -g slow"), ["slow failed"]));

test("leading zeros stay", async () => assert.deepEqual(await verdictsUnder("jest -t 007"), ["agent 007 passed"]));

test("two spellings of a flag are one setting", async () => {
  assert.deepEqual(await verdictsUnder("jest --testNamePattern agent --test-name-pattern slow"), ["slow passed"]);
});
