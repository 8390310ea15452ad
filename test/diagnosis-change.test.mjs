// --diagnose finds the hunks that break a test, and leaves the repository alone.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, git } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";

const shop = ({ name = "rate", rounding = "round", label = "old" } = {}) => `const ${name} = 0.25;
// The label.
export const label = "${label}";
// The rounding.
const whole = (amount) => Math.${rounding}(amount);
// The tax.
export const tax = (net) => whole(net * ${name});
`;
const TEST = 'import { tax } from "./shop.js";\nit("taxes", () => expect(tax(10)).toBe(3));';
const BUG = ["shop.js: const whole = (amount) => Math.floor(amount);"];

const committed = (more) =>
  commitAll(new Project({ ".gitignore": "node_modules", "shop.js": shop(), "a.test.js": TEST, ...more }));

test("the bug is told from a renaming whose halves need each other", async () => {
  const project = committed().write({ "shop.js": shop({ name: "share", rounding: "floor", label: "new" }) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("neither the files nor the index are written", async () => {
  const project = committed().write({ "shop.js": shop({ rounding: "floor" }), "a.test.js": TEST });
  const stamps = () => ["shop.js", "a.test.js", ".git/index"].map((name) => fs.statSync(project.path(name)).ctimeMs);
  const before = stamps();
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.deepEqual(stamps(), before);
  assert.equal((await project.run()).status, 1);
});

test("--since looks past commits", async () => {
  const project = committed();
  git(project.root, "tag", "good");
  commitAll(project.write({ "shop.js": shop({ rounding: "floor", label: "new" }) }));
  assert.equal((await diagnosed(project)).change, undefined);
  assert.deepEqual(hunksOf(await diagnosed(project, ["--since", "good"])), BUG);
});

test("a new test is tried on the old code", async () => {
  const project = committed({ "a.test.js": 'it("is old", () => {});' });
  project.write({ "shop.js": shop({ rounding: "floor", label: "new" }), "a.test.js": TEST });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("a deleted module is a change", async () => {
  const project = committed().write({ "notes.txt": "harmless" });
  fs.rmSync(project.path("shop.js"));
  assert.deepEqual(hunksOf(await diagnosed(project)), ["shop.js: deleted"]);
});

test("so is one to data that the test reads", async () => {
  const source =
    'import fs from "node:fs/promises";\nit("reads", async () => expect(await fs.readFile("rates.csv", "utf8")).toContain("7"));';
  const project = committed({ "rates.csv": "a,1\nb,2\nc,7\n", "a.test.js": source }).write({
    "rates.csv": "a,0\nb,2\nc,8\n",
  });
  assert.deepEqual(hunksOf(await diagnosed(project)), ["rates.csv: c,8"]);
});

test("no change is blamed for a test that failed before it", async () => {
  const project = committed({ "shop.js": shop({ rounding: "floor" }) }).write({
    "shop.js": shop({ rounding: "floor", label: "new" }),
  });
  const { change, notes } = await diagnosed(project);
  assert.equal(change, undefined);
  assertShows(notes.join(), "also fails with its files as they were at HEAD");
});

test("the old versions go through Vite's plugins", async () => {
  const plugin = '{ name: "yen", transform: (code, id) => (id.endsWith("shop.js") ? code.replace("¥", "") : null) }';
  const project = committed({
    "vitest.config.js": `export default { plugins: [${plugin}], test: { globals: true } };`,
    "shop.js": `¥${shop()}`,
  });
  project.link("vitest").write({ "shop.js": `¥${shop({ rounding: "floor", label: "new" })}` });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("and through Jest's transformers", async () => {
  const asScript = (source) => source.replace(/export const (\w+)/g, "exports.$1");
  const project = committed({
    "package.json": '{ "scripts": { "test": "jest" } }',
    "shop.js": asScript(shop()),
    "a.test.js": TEST.replace(/.*/, 'const { tax } = require("./shop.js");'),
  });
  project.link("jest").write({ "shop.js": asScript(shop({ rounding: "floor", label: "new" })) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.equal((await project.run()).status, 1);
});
