import assert from "node:assert/strict";
import { test } from "node:test";
import { JEST, MOCHA, NODE, VITEST } from "./support/dialects.mjs";
import { Project, assertNamedVerdicts, assertShows, assertUsageError, reportOf, run } from "./support/project.mjs";

const SHARED_PROCESS = "warning: All files share one process, as in Mocha, because hooks.js has global fixtures.";

for (const [name, files, count, ...titles] of [
  ["Vitest", VITEST, 23, "each 1 a 0", "table 1 'x'"],
  ["Jest", JEST, 17, 'each 1 {"a": "x"}'],
  ["Mocha", MOCHA, 8],
  ["node:test", NODE, 17],
]) {
  test(`a ${name} project runs unchanged`, async () => {
    const result = await run(files);
    assertNamedVerdicts(result, count);
    for (const title of titles) assert(title in result.verdicts, title);
    const warnings = files === MOCHA ? [SHARED_PROCESS] : [];
    assert.deepEqual(result.output.match(/.*warning.*/g) ?? [], warnings);
  });
}

test("Mocha's TDD interface and --require", async () => {
  const files = {
    "helper.js": "globalThis.n = 1;",
    "test/a.js":
      'suite("s", () => { suiteSetup(() => { n++; }); setup(() => { n++; }); test("t", () => expect(n).toBe(3)); });',
  };
  assertNamedVerdicts(await run(files, ["--dialect", "mocha", "--require", "./helper.js"]), 1);
});

test("Mocha's test inside a test never runs, and gets a warning", async () => {
  const files = { "test/a.js": 'it("outer", () => { it("inner", () => { throw new Error("ran"); }).timeout(1); });' };
  const result = await run(files, ["--dialect", "mocha"]);
  assertNamedVerdicts(result, 1);
  assertShows(result.output, '"inner" is declared inside "outer"');
});

test("node:test's tests and hooks may be declared by work that loading began", async () => {
  const head = 'const { test, after } = require("node:test"); const assert = require("node:assert"); const log = [];';
  const result = await run(
    {
      "server.test.cjs": `${head}
const server = require("node:net").createServer();
for (const n of [1, 2, 3]) test("runs before the server is up " + n, () => assert.deepEqual(log, []));
test("is under way when more are declared", () => new Promise((resolve) => server.once("listening", resolve)));
server.listen(0, "127.0.0.1", () => {
  log.push("up");
  after(() => server.close());
  test("runs before the last hook", () => assert(server.listening));
});`,
      "slow.test.cjs": `${head}
setTimeout(() => test("fails long after loading", () => assert.fail()), 1200);`,
      "hooks.test.cjs": `${head}
after(() => assert.equal(log.push("after"), 1));
test("first", () => {});
setTimeout(() => test("second", () => {}), 50);
const server = require("node:net").createServer().listen(0, "127.0.0.1");
setTimeout(() => after(() => server.close()), 150);`,
      "stray.test.cjs": `${head}
process.nextTick(() => {});
test("fails by a rejection", () => { Promise.reject(new Error("stray")); });
test("is its neighbour", () => {});`,
      "spin.test.cjs": `${head}
process.nextTick(() => {});
test("fails by a loop of microtasks", () => { (async () => { for (;;) await 0; })(); });
test("comes after the loop", () => {});`,
    },
    ["--timeout", "2000"],
  );
  assertNamedVerdicts(result, 12);
  assert.doesNotMatch(result.output, /leak/i);
});

test("what is not supported without Vitest is named", async () => {
  const files = {
    "vite.config.js": 'export default { plugins: [{ name: "svg-loader", transform() {} }] };',
    "a.test.js": "",
  };
  assertUsageError(await run(files), "svg-loader", "--ignore-setting plugins");
});

test("what is not supported without Jest is named", async () => {
  const jest = new Project({
    "jest.config.json": '{ "automock": true, "preset": "react-native" }',
    "empty.test.js": "",
  });
  assertUsageError(await jest.run(), '"automock"', '"preset"', "--ignore-setting");
  const ignoring = await jest.run(["--ignore-setting", "automock", "--ignore-setting", "preset"]);
  assertShows(ignoring.output, "declares no test");
  assertUsageError(
    await run({ "jest.config.json": '{ "testEnvironment": "./custom.js" }', "a.test.js": "" }),
    "jest.config.json",
    "custom.js",
  );
});

for (const environment of ["jsdom", "happy-dom"]) {
  test(`${environment} serves one file and leaves no trace`, async () => {
    const dom = `/** @vitest-environment ${environment} */
import logo from "./logo.svg"; import "./look.css";
it("has a fresh document", () => { expect([document.body.innerHTML, localStorage.length, window === globalThis, logo]).toEqual(["", 0, true, "/logo.svg"]); document.body.append("x"); localStorage.setItem("a", "b"); });
it("dispatches", () => { const seen = vi.fn(); window.addEventListener("ping", seen, { signal: new AbortController().signal }); window.dispatchEvent(new CustomEvent("ping")); expect(seen).toHaveBeenCalled(); });
it("fails by a listener", () => { const button = document.createElement("button"); button.addEventListener("click", () => { throw new Error("in a listener"); }); button.click(); });`;
    const project = new Project({
      "logo.svg": "",
      "look.css": "",
      "a.test.js": dom,
      "b.test.js": dom,
      "c.test.js": 'it("has none", () => expect(typeof document).toBe("undefined"));',
    });
    assertShows((await project.run(["a.test"])).output, `npm install --save-dev ${environment}`);
    assertNamedVerdicts(await project.link(environment).run(["--workers", "1"]), 7);
  });
}

const SNAP = "__snapshots__/a.test.js.snap";

test("snapshots are written, compared, and updated without losing those of tests that did not run", async () => {
  const source = (n, extra = "") =>
    `describe("s", () => {\n  it("a", () => expect({ n: ${n} }).toMatchSnapshot());\n  it("b", () => expect("b").toMatchSnapshot("hint"));\n${extra}});`;
  const project = new Project({ "a.test.js": source(1, 'it("gone", () => expect(0).toMatchSnapshot());') });
  assertShows((await project.run([], { CI: "true" })).output, "snapshot is missing", "3 failed");
  assert(!project.has(SNAP));
  assertShows((await project.run()).output, "3 written");
  assertShows(project.read(SNAP), 'exports[`s > a 1`] = `\n{\n  "n": 1,\n}\n`;', "s > b > hint 1");

  project.write({ "a.test.js": source(2) });
  assertShows(reportOf(await project.run(), "a"), /< +"n": 2,/, /> +"n": 1,/);
  assert.equal((await project.run(["-u", "-t", "s a"])).status, 0);
  assertShows(project.read(SNAP), '"n": 2', "s > b > hint 1", "s > gone 1");
  project.write({ "a.test.js": source(2).replace('it("b"', 'it.skip("b"') });
  assertShows((await project.run(["-u"])).output, "1 removed");
  assertShows(project.read(SNAP), "s > b > hint 1");
  assert.doesNotMatch(project.read(SNAP), /gone/);
});

test("Jest's snapshot files are read as they are, and a damaged one is never overwritten", async () => {
  const snap =
    '// Jest Snapshot v1, https://goo.gl/fbAQLP\r\n\r\nexports[`s a 1`] = `"boom"`;\r\n\r\nexports[`s a: hint 1`] = `\r\n{\r\n  "f": [MockFunction],\r\n  "id": Any<Number>,\r\n}\r\n`;\r\n';
  const project = new Project({
    [SNAP]: snap,
    "a.test.js":
      'describe("s", () => it("a", () => { expect(() => { throw new Error("boom"); }).toThrowErrorMatchingSnapshot(); expect({ id: 5, f: jest.fn() }).toMatchSnapshot({ id: expect.any(Number) }, "hint"); }));',
  });
  assertNamedVerdicts(await project.run(["-u"]), 1);
  assert.equal(project.read(SNAP), snap);
  const conflicted = `<<<<<<< HEAD\n${snap}`;
  assertShows((await project.write({ [SNAP]: conflicted }).run(["-u"])).output, "cannot be read");
  assert.equal(project.read(SNAP), conflicted);
});

test("inline and file snapshots are written in place, keeping the BOM and line ends", async () => {
  const lines = (first, second) =>
    `\ufefftype T = 1;\nit("a", async () => {\n  expect([1 as T]).toMatchInlineSnapshot(${first});\n  await expect(Promise.resolve("\`")).resolves.toMatchInlineSnapshot(${second});\n  await expect("raw").toMatchFileSnapshot("out/raw.txt");\n});\n`.replaceAll(
      "\n",
      "\r\n",
    );
  const project = new Project({ "a.test.ts": lines("", '`"old"`') });
  assert.equal((await project.run(["-u"])).status, 0);
  assert.equal(project.read("a.test.ts"), lines("`\n    [\n      1,\n    ]\n  `", '`"\\`"`'));
  assert.equal(project.read("out/raw.txt"), "raw");
  assertNamedVerdicts(await project.run([], { CI: "true" }), 1);
});
