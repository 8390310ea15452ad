// A report that the other runner's configuration asks for is written where it says.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertShows } from "./support/project.mjs";

const SUITE = 'describe("cart", () => { it("adds", () => {}); it("totals", () => { throw new Error("wrong"); }); });';

async function runWith(script, files, manifest, { packages = [], env, args } = {}) {
  const project = new Project({
    "package.json": JSON.stringify({ scripts: { test: script }, ...manifest }),
    "test/cart.test.js": SUITE,
    ...files,
  });
  return project.link(...packages).run(args, env);
}

test("jest-junit's place and templates come from its options, package.json and variables", async () => {
  const { project } = await runWith(
    "jest",
    { "node_modules/jest-junit/index.js": "" },
    {
      jest: { reporters: ["default", ["jest-junit", { outputName: "unit.xml", classNameTemplate: "{filepath}" }]] },
      "jest-junit": { ancestorSeparator: " / ", titleTemplate: "{classname}: {title}" },
    },
    { packages: ["jest"], env: { JEST_JUNIT_OUTPUT_DIR: "reports" } },
  );
  assertShows(
    project.read("reports/unit.xml"),
    'name="jest tests"',
    'classname="test/cart.test.js" name="cart: totals"',
  );
});

test("Jest's --json --outputFile keeps Jest's form", async () => {
  const { project } = await runWith("jest --json --outputFile=out.json", {}, {}, { packages: ["jest"] });
  const { success, numFailedTests, testResults } = JSON.parse(project.read("out.json"));
  assert.deepEqual([success, numFailedTests, testResults[0].assertionResults[1].fullName], [false, 1, "cart totals"]);
});

for (const [how, plugins] of [
  ["as Inquest reads it", "[]"],
  ["as Vitest resolves it", '[{ name: "any", transform() {} }]'],
])
  test(`Vitest's junit reporter, ${how}`, async () => {
    const settings =
      '{ globals: true, reporters: ["default", ["junit", { suiteName: "shop" }]], outputFile: { junit: "out/junit.xml" } }';
    const files = { "vitest.config.mjs": `export default { plugins: ${plugins}, test: ${settings} };` };
    const { project } = await runWith("vitest run", files, {}, { packages: ["vitest", "vite"] });
    assertShows(project.read("out/junit.xml"), '<testsuites name="shop"', 'name="cart &gt; totals"');
  });

test("mocha-junit-reporter's file", async () => {
  const { project } = await runWith("mocha -R mocha-junit-reporter -O mochaFile=out/mocha.xml");
  assertShows(project.read("out/mocha.xml"), 'classname="totals" name="cart totals"');
});

test("a destination of node --test", async () => {
  const script =
    "node --test --test-reporter=spec --test-reporter-destination=stdout --test-reporter=junit --test-reporter-destination=node.xml";
  assertShows((await runWith(script)).project.read("node.xml"), 'failures="1"');
});

test("a reporter that Inquest cannot stand in for is named", async () => {
  assertShows((await runWith("mocha -R mocha-sonar")).output, "mocha-sonar does not run");
});

const FOR_NODE = { "test/cart.test.js": `const { describe, it } = require("node:test");\n${SUITE}` };

for (const [script, pattern, packages, files] of [
  ["mocha --reporter xunit > out/report 2> errors.log", /<testcase[^>]*totals/],
  ["mocha -R tap 1>out/report", /^not ok .*totals/m],
  ["jest --json > out/report", /"numFailedTests": ?1/, ["jest"]],
  ["vitest run --globals --reporter=junit > out/report", /<testcase[^>]*totals/],
  ["node --test --test-reporter=junit > out/report", /<testcase[^>]*totals/, [], FOR_NODE],
])
  test(`the report of "${script}" is written`, async () => {
    const { project, output } = await runWith(script, files, {}, { packages });
    assert.match(project.read("out/report"), pattern);
    assert.doesNotMatch(output, /warning/);
  });

test("other output that the script redirects is named, unless it is thrown away", async () => {
  assertShows((await runWith("mocha > tests.log")).output, "sends what Mocha prints to tests.log");
  for (const script of ["mocha > /dev/null 2>&1", "echo a > a.log && mocha 2> errors.log"])
    assert.doesNotMatch((await runWith(script)).output, /sends what/);
});
