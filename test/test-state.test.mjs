// What belongs to one test: its count of assertions, its soft failures, and the assertions that it has not awaited.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SLEEP, assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const run = (source, files) => project({ "a.test.js": source, ...files }).run();
const runAsJest = (source) => run(source, { "package.json": { jest: {} } });

test("a context's expect counts for its test, whichever test calls it", async () => {
  const result = await run(`
    let listener, resolve;
    const called = new Promise((done) => (resolve = done));
    test.concurrent("listens", async ({ expect }) => {
      expect.assertions(1);
      listener = (value) => expect(value).not.toBe(2);
      await called;
    });
    test.concurrent("fails to assert", async ({ expect }) => {
      expect.hasAssertions();
      while (!listener) await new Promise(setImmediate);
      listener(1);
      resolve();
    });
  `);
  assertNamedVerdicts(result, 2);
});

test("a soft failure of a context's expect fails its test, not the caller", async () => {
  const result = await run(`
    let listener;
    test("fails later", ({ expect }) => {
      listener = (value) => expect.soft(value).toBe(2);
    });
    test("calls", () => listener(1));
  `);
  assertNamedVerdicts(result, 2);
});

test("an exact count stands beside a demand for some assertion", async () => {
  const result = await run(`
    test("fails", () => {
      expect.assertions(2);
      expect.hasAssertions();
      expect(1).toBe(1);
    });
  `);
  assertNamedVerdicts(result, 1);
});

test("hasAssertions in afterEach is checked", async () => {
  const source = `
    afterEach(() => expect.hasAssertions());
    test("fails", () => {});
    test("asserts", () => expect(1).toBe(1));
  `;
  assertNamedVerdicts(await run(source), 2);
  assertNamedVerdicts(await runAsJest(source), 2);
});

test("by Jest's rules, only a matcher that is called counts", async () => {
  const result = await runAsJest(`
    beforeEach(() => expect.assertions(1));
    test("fails with no matcher", () => void expect(false));
    test("fails with an uncalled one", () => void expect(false).not.toBeFalsy);
    test("counts a negation", () => expect(1).not.toBe(2));
    test("counts a promise", () => expect(Promise.resolve(1)).resolves.not.toBeNull());
  `);
  assertNamedVerdicts(result, 4);
});

test("by Jest's rules, the assertions of afterEach count", async () => {
  const result = await runAsJest(`
    afterEach(() => expect(1).toBe(1));
    test("counts the hook's", () => expect.assertions(1));
    test("fails by the hook's", () => expect.assertions(0));
  `);
  assertNamedVerdicts(result, 2);
});

test("a poll that nobody awaits fails its test, at its line", async () => {
  const result = await run(`
    test("fails", () => {
      expect.poll(() => 1).toBe(1);
    });
    test("returns it", () => expect.poll(() => 1).toBe(1));
    test("awaits it with others", async () => {
      await Promise.all([expect.poll(() => 1).toBe(1), expect.poll(() => true).to.be.true]);
    });
  `);
  assertNamedVerdicts(result, 3);
  assertShows(reportOf(result, "fails"), "nobody awaited it", "a.test.js:2");
});

test("a test waits for a resolves or rejects that nobody awaits", async () => {
  const result = await run(`
    ${SLEEP}
    test("holds", () => void expect(sleep(5)).resolves.toBeUndefined());
    test("fails late", () => void expect(sleep(20)).rejects.toThrow());
    test("fails softly", () => void expect.soft(sleep(20)).resolves.toBe(1));
    test("fails by never settling", () => void expect(new Promise(() => {})).resolves.toBe(1), 50);
  `);
  assertNamedVerdicts(result, 4);
  assert.match(reportOf(result, "fails by never settling"), /An assertion that nobody awaited did not finish/);
});
