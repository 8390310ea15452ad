// `--changed` may run too much, never too little.
import assert from "node:assert/strict";

import fs from "node:fs";
import { test } from "node:test";
import { commitAll, git } from "./support/git.mjs";
import { ON_POSIX, assertShows } from "./support/project.mjs";
import { KINDS } from "./support/snapshots.mjs";
import { filesOf, project } from "./support/vitest.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const PASSING = 'test("passes", NEEDS_GIT, () => {});';
const READS_SEED = 'import fs from "node:fs";\nfs.readFileSync("seed.json");';
const importing = (...specifiers) => `${specifiers.map((each) => `import "${each}";\n`).join("")}${PASSING}`;

const committed = (shop) => commitAll(shop.write({ ".gitignore": "node_modules\n" }));

const selectedIn = async (shop, ...args) => filesOf(await shop.run([...args, "--changed"]));

const NARROW = {
  "node_modules/pure/package.json": {},
  "node_modules/pure/index.js": 'module.exports = require("./inner.js");',
  "node_modules/pure/inner.js": 'module.exports = require("node:path").sep;',
  "README.md": "Before",
  "lib.js": "export const n = 1;",
  "a.test.js": importing("./lib.js"),
  "b.test.js": importing("pure"),
};

for (const [what, change, wanted] of [
  ["an edited module", { "lib.js": "export const n = 2;" }, ["a.test.js"]],
  ["a document", { "README.md": "After" }, []],
  ["a new test with a new module", { "c.test.js": importing("./new.js"), "new.js": "" }, ["c.test.js"]],
]) {
  test(`${what} selects only what it reaches`, NEEDS_GIT, async () => {
    assert.deepEqual(await selectedIn(committed(project(NARROW)).write(change)), wanted);
  });
}

test("a module that only a test outside the filter imports selects nothing", NEEDS_GIT, async () => {
  assert.deepEqual(await selectedIn(committed(project(NARROW)).write({ "lib.js": "" }), "b.test.js"), []);
});

test("a file of no known use runs everything, and is named", NEEDS_GIT, async () => {
  const result = await committed(project(NARROW)).write({ "schema.sql": "" }).run(["--changed"]);
  assert.deepEqual(filesOf(result), ["a.test.js", "b.test.js"]);
  assertShows(result.output, "what depends on schema.sql");
});

test("a file that is renamed in a commit may have hidden another", NEEDS_GIT, async () => {
  const shop = committed(project({ "rate.ts": "", "rate/index.ts": "", "a.test.ts": importing("./rate") }));
  git(shop.root, "mv", "rate.ts", "rate.md");
  git(shop.root, "commit", "-m", "Rename");
  assert.deepEqual(filesOf(await shop.run(["--changed", "HEAD~1"])), ["a.test.ts"]);
});

test("a file that tsconfig.json extends affects more than the test that imports it", NEEDS_GIT, async () => {
  const shop = project({
    "tsconfig.json": { extends: "./base.json" },
    "base.json": { compilerOptions: {} },
    "a.test.ts": importing("./base.json"),
    "b.test.ts": PASSING,
  });
  committed(shop).write({ "base.json": '{ "compilerOptions": { "target": "es5" } }' });
  assert.deepEqual(await selectedIn(shop), ["a.test.ts", "b.test.ts"]);
});

test("a test whose package can load any module runs, until a run has seen what it loads", NEEDS_GIT, async () => {
  const shop = project({
    ...NARROW,
    "node_modules/pure/inner.js": "module.exports = (name) => require(name);",
  });
  committed(shop).write({ "lib.js": "" });
  assert.deepEqual(await selectedIn(shop), ["a.test.js", "b.test.js"]);
  assert.deepEqual(await selectedIn(shop), ["a.test.js"]);
});

for (const [reader, files] of [
  ["the configuration", { "inquest.config.js": `${READS_SEED}\nexport default {};` }],
  [
    "the global set-up",
    {
      "inquest.config.js": 'export default { globalSetup: "./global.js" };',
      "global.js": `${READS_SEED}\nexport function setup() {}`,
    },
  ],
]) {
  test(`data that ${reader} reads affects more than the test that imports it`, NEEDS_GIT, async () => {
    const shop = project({ ...files, "seed.json": "1", "a.test.js": importing("./seed.json"), "b.test.js": PASSING });
    assert.deepEqual(await selectedIn(committed(shop).write({ "seed.json": "2" })), ["a.test.js", "b.test.js"]);
  });
}

test("what Jest's set-up file imports affects every test, and other modules do not", NEEDS_GIT, async () => {
  const shop = KINDS.jest.create({
    "jest.config.json": { transform: {}, setupFilesAfterEnv: ["./setup.js"] },
    "setup.js": 'require("./shared.js");',
    "shared.js": "",
    "lib.js": "",
    "a.test.js": `require("./shared.js");\nrequire("./lib.js");\n${PASSING}`,
    "b.test.js": PASSING,
  });
  assert.deepEqual(await selectedIn(committed(shop).write({ "lib.js": "1;" })), ["a.test.js"]);
  assert.deepEqual(await selectedIn(shop.write({ "shared.js": "1;" })), ["a.test.js", "b.test.js"]);
});

test("an edited module selects narrowly in a Vitest project", NEEDS_GIT, async () => {
  const config =
    'import { defineConfig } from "vitest/config";\nexport default defineConfig({ test: { globals: true } });';
  const shop = committed(KINDS.vitest.create({ ...NARROW, "vitest.config.js": config }));
  assert.deepEqual(await selectedIn(shop.write({ "lib.js": "", "README.md": "After" })), ["a.test.js"]);
});

test("a link that leads elsewhere runs the tests that import through it", ON_POSIX, async () => {
  const shop = project({ "one.js": "", "two.js": "", "a.test.js": importing("./current.js") });
  fs.symlinkSync("one.js", shop.path("current.js"));
  committed(shop);
  fs.rmSync(shop.path("current.js"));
  fs.symlinkSync("two.js", shop.path("current.js"));
  assert.deepEqual(await selectedIn(shop), ["a.test.js"]);
});

test("an edit inside a submodule runs the tests that import it", NEEDS_GIT, async () => {
  const shop = project({ "vendor/lib.js": "", "a.test.js": importing("./vendor/lib.js") });
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Start"]]) git(shop.path("vendor"), ...args);
  assert.deepEqual(await selectedIn(committed(shop).write({ "vendor/lib.js": "1;" })), ["a.test.js"]);
});
