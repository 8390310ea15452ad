// Coverage agrees with the tool that the project measures it with.
import assert from "node:assert/strict";
import { test } from "node:test";
import { commitAll } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const FEES = "exports.flat = () => 2;\nexports.share = (amount) => {\n  return amount / 50;\n};\n";
const USES_FLAT = 'it("is flat", () => void require("../fees.js").flat());';

const scripted = (script, files, manifest) =>
  new Project({ "package.json": JSON.stringify({ scripts: { test: script }, ...manifest }), ...files });
const coverageOf = ({ events }) => events.find(({ type }) => type === "coverage").files;
const countsOf = (result, file, kind = "s") => Object.values(coverageOf(result)[file][kind]);

test("c8's threshold applies, to every line of the file", async () => {
  const result = await scripted("c8 --check-coverage --lines 100 mocha", {
    "fees.js": FEES,
    "test/a.js": USES_FLAT,
  }).run();
  assertShows(result.output, "75% of lines are covered (3 of 4)");
  assert.equal(result.status, 1);
});

test("a run of some tests is not held to it", async () => {
  const project = scripted("c8 --100 mocha", { "fees.js": FEES, "test/a.js": USES_FLAT });
  assert.equal((await project.run(["test/a.js"])).status, 0);
});

test("nyc's file and a later check-coverage apply, with their exclusions", async () => {
  const result = await scripted("nyc mocha && nyc check-coverage --functions 100", {
    ".nycrc.json": '{ "lines": 0, "exclude": ["test", "legacy"] }',
    "fees.js": FEES,
    "legacy/old.js": FEES,
    "test/a.js": `require("../legacy/old.js");\n${USES_FLAT}`,
  }).run();
  assertShows(result.output, "50% of functions are covered (1 of 2)");
});

test("lines of an ES module with assertions count as they would without Inquest's rewriting", async () => {
  const result = await scripted(
    "c8 --100 mocha",
    {
      "tax.js":
        'import assert from "node:assert";\nexport let calls = 0;\nexport function tax(net) {\n  assert(net > 0);\n  calls++;\n  return net * 2;\n}\n',
      "test/a.js": 'import { tax } from "../tax.js";\nit("taxes", () => void tax(1));',
    },
    { type: "module" },
  ).run();
  assert.equal(result.status, 0, result.output);
  assert.deepEqual([countsOf(result, "tax.js", "f").length, countsOf(result, "tax.js", "b").length], [1, 2]);
});

test("the thresholds and comments of node --test apply", async () => {
  const files = {
    "a.test.js": 'require("node:test")("is flat", () => void require("./fees.js").flat());',
    "fees.js": FEES,
  };
  const project = scripted("node --test --experimental-test-coverage --test-coverage-lines=100", files);
  assert.equal((await project.run()).status, 1);
  project.write({ "fees.js": FEES.replace("exports.share", "/* node:coverage disable */\n$&") });
  assert.equal((await project.run()).status, 0);
});

for (const [kind, start] of Object.entries({
  process: 'require("node:child_process").execFileSync(process.execPath, ["job.js"])',
  thread: 'require("node:events").once(new (require("node:worker_threads").Worker)("./job.js"), "exit")',
})) {
  for (const script of ["c8 mocha", "nyc mocha"])
    test(`what a ${kind} runs counts under ${script}`, async () => {
      const result = await scripted(script, {
        "fees.js": FEES,
        "job.js": 'require("./fees.js").share(100);',
        "test/a.js": `${USES_FLAT}\nit("starts the job", async () => void (await ${start}));`,
      }).run(["--coverage"]);
      assert(countsOf(result, "fees.js").every(Boolean), result.output);
    });
}

test("a compiled file counts for the source that its map names", async () => {
  const map = { version: 3, sources: ["../src/fees.js"], names: [], mappings: ";AAAA;AACA;AACA;AACA" };
  const result = await new Project({
    "package.json": "{}",
    "src/fees.js": FEES,
    "dist/fees.js": `"use strict";\n${FEES}//# sourceMappingURL=fees.js.map`,
    "dist/fees.js.map": JSON.stringify(map),
    "a.test.js": 'it("is flat", () => void require("./dist/fees.js").flat());',
  }).run(["--coverage"]);
  assert.deepEqual(Object.keys(coverageOf(result)), ["src/fees.js"]);
  assert(countsOf(result, "src/fees.js").some(Boolean));
});

test("a hint above an export leaves it out, also in TypeScript", async () => {
  const result = await new Project({
    "tools.ts":
      "export const used = (): number => 1;\n// istanbul ignore next\nexport default async function debug(): Promise<number> {\n  return 2;\n}\n/* v8 ignore next -- for debugging */\nexport const probe = () => 3;\n",
    "a.test.ts": 'import { used } from "./tools";\nit("uses", () => void used());',
  }).run(["--coverage"]);
  assert.deepEqual(countsOf(result, "tools.ts", "f"), [1]);
});

test("under --changed, only the changed files are held to the thresholds", NEEDS_GIT, async () => {
  const project = commitAll(
    new Project({
      ".gitignore": "coverage",
      "inquest.config.json": '{ "coverage": { "thresholds": { "functions": 100 } } }',
      "tax.js": "export const tax = () => 1;",
      "fee.js": "export const fee = () => 1;",
      "tax.test.js": 'import { tax } from "./tax.js";\nit("taxes", () => void tax());',
      "fee.test.js": 'import { fee } from "./fee.js";\nit("charges", () => void fee());',
    }),
  );
  project.write({ "tax.js": "export const tax = () => 2;" });
  assert.equal((await project.run(["--changed", "--coverage"])).status, 0);
  project.write({ "tax.js": "export const tax = () => 2;\nexport const toll = () => 3;" });
  assert.equal((await project.run(["--changed", "--coverage"])).status, 1);
});

test("Vitest's glob for virtual modules excludes no file", async () => {
  const result = await scripted("vitest run --coverage", {
    "vitest.config.mjs": 'export default { test: { globals: true, coverage: { exclude: ["**/\\0*"] } } };',
    "fees.mjs": "export const flat = () => 2;\n",
    "a.test.mjs": 'import { flat } from "./fees.mjs";\nit("is flat", () => void flat());',
  })
    .link("vitest", "vite")
    .run();
  assert.deepEqual(Object.keys(coverageOf(result)), ["fees.mjs"]);
});

for (const [file, start] of [
  ["nyc.config.js", "module.exports ="],
  ["nyc.config.mjs", "export default"],
])
  test(`the threshold of ${file} applies`, async () => {
    const result = await scripted("nyc mocha", {
      [file]: `${start} { "check-coverage": true, lines: 0, functions: 50 * 2 };`,
      "fees.js": FEES,
      "test/a.js": USES_FLAT,
    }).run();
    assertShows(result.output, "50% of functions are covered");
    assert.equal(result.status, 1);
  });

test("Vitest 3 counts no line that compiles to nothing, and no branch for the module", async () => {
  const measured = (coverage) =>
    scripted("vitest run --coverage", {
      "node_modules/vitest/package.json": '{ "name": "vitest", "version": "3.2.4" }',
      "vitest.config.mjs": `export default ${JSON.stringify({ test: { globals: true, coverage } })};`,
      "fees.ts": "type Fee = number;\n\n/** Never\n changes. */\nexport const flat = (): Fee => 2;\n",
      "a.test.ts": 'import { flat } from "./fees";\nit("is flat", () => void flat());',
    }).run();
  const result = await measured({});
  assert.deepEqual([countsOf(result, "fees.ts"), countsOf(result, "fees.ts", "b")], [[1], [[1]]]);
  assert.equal(countsOf(await measured({ ignoreEmptyLines: false }), "fees.ts").length, 5);
});

test("under Jest 29 with ts-jest, an if without an else is one branch", async () => {
  const branchesUnder = async (version) => {
    const files = {
      "node_modules/jest/package.json": JSON.stringify({ name: "jest", version }),
      "node_modules/ts-jest/index.js": "exports.process = (code) => ({ code });",
      "fees.js": "exports.flat = (isDue) => {\n  if (isDue) return 2;\n};\n",
      "a.test.js": 'it("is flat", () => void require("./fees.js").flat(true));',
    };
    const jest = { transform: { "\\.js$": "ts-jest" } };
    return countsOf(await scripted("jest --coverage", files, { jest }).link("@jest/core").run(), "fees.js", "b");
  };
  assert.deepEqual(await branchesUnder("29.7.0"), [[1]]);
  assert.deepEqual(await branchesUnder("30.0.0"), [[1, 0]]);
});

test("--coverage writes its usual reports where the script only has Node print a table", async () => {
  const files = { "fees.js": FEES, "test/a.js": `const { it } = require("node:test");\n${USES_FLAT}` };
  const project = scripted("node --test --experimental-test-coverage", files);
  await project.run(["--coverage"]);
  assertShows(project.read("coverage/lcov.info"), "SF:fees.js");
});

test("counted by line, a component lacks only the parts of its template that did not run", async () => {
  const result = await scripted("c8 --reporter json vitest run", {
    "vitest.config.mjs":
      'import vue from "@vitejs/plugin-vue";\nexport default { plugins: [vue()], test: { globals: true, environment: "happy-dom" } };',
    ".c8rc.json": '{ "extension": [".vue"] }',
    "Cart.vue": `<template>
  <h1>Cart</h1>
  <p v-if="isEmpty">
    Nothing here
  </p>
  <button @click="$emit('pay')">Pay</button>
</template>
<script setup>
defineProps(["isEmpty"]);
</script>`,
    "a.test.mjs":
      'import { createApp } from "vue";\nimport Cart from "./Cart.vue";\nit("renders", () => void createApp(Cart).mount(document.createElement("div")));',
  })
    .link("vitest", "vite", "vue", "@vitejs/plugin-vue", "happy-dom")
    .run();
  const counts = countsOf(result, "Cart.vue");
  assert.deepEqual([counts[1] > 0, counts[3]], [true, 0]);
});
