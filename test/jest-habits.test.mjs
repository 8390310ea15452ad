// What Jest projects count on beyond its API.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, SLEEP, assertNamedVerdicts, assertShows } from "./support/project.mjs";

const jest = (files, config = {}) =>
  new Project({ "package.json": JSON.stringify({ scripts: { test: "jest" }, jest: config }), ...files }).link("jest");
const BLOCK = "const block = (ms) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);";

test("assertions are counted about as many promise steps after the test as in Jest", async () => {
  const project = jest({
    "a.test.js": `
      const after = (steps) => async () => {
        expect.assertions(1);
        (async () => { while (steps-- > 0) await null; expect(1).toBe(1); })();
      };
      it("16 steps", after(16));
      it("fails at 28", after(28));
      describe("hooked", () => {
        afterEach(() => {});
        it("36 steps", after(36));
        it("fails at 52", after(52));
      });`,
  });
  assertNamedVerdicts(await project.run(), 4);
});

test("waitForUnhandledRejections lets a rejection be handled late", async () => {
  const source = `${SLEEP}
    const late = async () => { const p = Promise.reject(new Error("x")); await sleep(10); await p.catch(() => {}); };
    beforeAll(late);
    it("handles it", late);
    it("fails if it never does", () => { Promise.reject(new Error("x")); });`;
  assertNamedVerdicts(await jest({ "a.test.js": source }, { waitForUnhandledRejections: true }).run(), 2);
});

test("code that blocks outlasts the default timeout, but not one that is given", async () => {
  const project = jest({
    "a.test.js": `${BLOCK} it("builds", async () => { await null; block(6500); }); it("fails", () => block(100), 20);`,
  });
  assertNamedVerdicts(await project.run(), 2);
});

test("filters ignore case, and --isolate none says that it cannot share", async () => {
  const project = jest({
    "PriceTag.test.js": 'it("Adds VAT", () => {}); it("other", () => {});',
    "Menu.test.js": 'it("adds vat too", () => {});',
  });
  const { verdicts, output } = await project.run(["pricetag", "-t", "adds vat", "--isolate", "none"]);
  assert.deepEqual(verdicts, { "Adds VAT": "passed" }, output);
  assertShows(output, "cannot share modules");
});

test("-u removes the snapshot file of a deleted test file, unless Jest ignores that", async () => {
  const snapshot = "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`a 1`] = `1`;\n";
  const [gone, ignored, foreign] = ["old", "e2e", "tap"].map((folder) => `${folder}/__snapshots__/a.test.js.snap`);
  const project = jest(
    { "b.test.js": 'it("b", () => {});', [gone]: snapshot, [ignored]: snapshot, [foreign]: "other" },
    { testPathIgnorePatterns: ["/e2e/"] },
  );
  await project.run();
  assert(project.has(gone));
  assertShows((await project.run(["-u"])).output, `${gone} was removed`);
  assert.deepEqual(
    [gone, ignored, foreign].map((each) => project.has(each)),
    [false, true, true],
  );
});

test("new inline snapshots move with the code that prettierPath formats", async () => {
  const project = jest(
    {
      "tidy.js": `exports.resolveConfig = async () => ({ tabWidth: 4 });
        exports.format = async (text) => text.replace(/^expect/m, "    expect");`,
      "a.test.js": 'it("a", () => {\nexpect({ a: 1 }).toMatchInlineSnapshot();\n});\n',
    },
    { prettierPath: "<rootDir>/tidy.js" },
  );
  assertNamedVerdicts(await project.run(), 1);
  assertShows(
    project.read("a.test.js"),
    '    expect({ a: 1 }).toMatchInlineSnapshot(`\n        {\n          "a": 1,\n        }\n    `);',
  );
  assertNamedVerdicts(await project.run([], { CI: "1" }), 1);
});
