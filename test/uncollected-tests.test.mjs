// Tests that reach node:test behind the loader's back are run, or fail the file. No file drops out of a report.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const NODE_PROJECT = {
  "package.json": JSON.stringify({ type: "module", scripts: { test: "node --test" } }),
  "plain.test.js": 'import test from "node:test";\ntest("plain", () => {});',
};
const DECLARES = 'test("passes", () => {}); test("fails", () => { throw new Error("no"); });';

for (const [how, files] of Object.entries({
  "new Function": `const { test } = await new Function('return import("node:test")')();\n${DECLARES}`,
  "new Function, with nobody waiting": `new Function('import("node:test").then(({ test }) => { ${DECLARES} })')();`,
  "eval, as the default export": `const { default: test } = await (0, eval)("import('node:test')");\n${DECLARES}`,
  "a helper that imports any name": {
    "load.js": 'export default new Function("name", "return import(name)");',
    "a.test.js": `import load from "./load.js";\nconst { it: test, mock } = await load("node:test");\nmock.fn();\n${DECLARES}`,
  },
  "a module that Node loads": {
    "suite.js": `import test from "node:test";\n${DECLARES}`,
    "a.test.js": 'new Function("url", "return import(url)")(new URL("suite.js", import.meta.url));',
  },
  "process.getBuiltinModule": `const { test } = process.getBuiltinModule("node:test");\n${DECLARES}`,
})) {
  test(`tests that are declared through ${how} are collected`, async () => {
    const project = { ...NODE_PROJECT, ...(typeof files === "string" ? { "a.test.js": files } : files) };
    assertNamedVerdicts(await run(project, ["--workers", "1"]), 3);
  });
}

test("two files that have Node load one suite each get its tests", async () => {
  const loads = 'await new Function("url", "return import(url)")(new URL("suite.js", import.meta.url));';
  const files = { "suite.js": `import test from "node:test";\n${DECLARES}`, "a.test.js": loads, "b.test.js": loads };
  assertNamedVerdicts(await run({ ...NODE_PROJECT, ...files }, ["--workers", "1"]), 5);
});

test("tests that went to Node's own runner fail their file, and no other", async () => {
  const result = await run(
    {
      ...NODE_PROJECT,
      "declare.js": `const { test } = await new Function('return import("node:test")')();\ntest("unseen", () => {});`,
      "a.test.js": 'import "./declare.js";',
    },
    ["--workers", "1"],
  );
  assertNamedVerdicts(result, 1, { errors: 1 });
  assertShows(result.output, "Tests out of reach", "declare.js:2");
});

test("a file with no tests is in every report", async () => {
  const project = new Project({ "plain.test.js": NODE_PROJECT["plain.test.js"], "empty.test.js": "" });
  const reporters = ["junit=junit.xml", "tap=report.tap", "html=report.html", "verbose"];
  const { output, files, status } = await project.run(reporters.flatMap((each) => ["--reporter", each]));
  assert.equal(status, 0, output);
  assert.equal(files.length, 2);
  assertShows(output, "skip empty.test.js (0 tests", "1 passed, 1 with no test to run");
  assertShows(project.read("junit.xml"), '<testsuite name="empty.test.js" tests="0"');
  assertShows(project.read("report.tap"), "ok 2 - empty.test.js # SKIP no tests\n1..2");
});
