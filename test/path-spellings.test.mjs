// A file is one file, however its path was spelled.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { BIN, Project, assertShows, launch } from "./support/project.mjs";

const IS_WINDOWS = process.platform === "win32";
const ON_WINDOWS = { skip: !IS_WINDOWS };
const WHOLLY_COVERED = "coverage: { enabled: true, include: ['src/**'], reporters: [], thresholds: { lines: 100 } }";

const shopFor = (header) => ({
  "src/tax.js": "globalThis.loads = (globalThis.loads ?? 0) + 1;\nexport const tax = (net) => net * 2;",
  "src/tax.test.js": `${header}
import { tax } from "./tax.js";
it("taxes", async () => {
  await import(new URL("./tax.js", import.meta.url).href);
  expect([tax(2), globalThis.loads]).toEqual([4, 1]);
});`,
});
const SHOP = { ...shopFor(""), "inquest.config.js": `export default { ${WHOLLY_COVERED} };` };
const VITEST_SHOP = shopFor('import { expect, it } from "vitest";');

/** Another path of the same folder: in the wrong case on Windows, and through a link elsewhere. */
function aliasOf({ root }) {
  if (IS_WINDOWS) return root[0].toLowerCase() + root.slice(1).toUpperCase();
  fs.symlinkSync(root, `${root}-alias`);
  return `${root}-alias`;
}

function assertPassed({ status, output }, count = 1) {
  assert.equal(status, 0, output);
  assertShows(output, new RegExp(`Tests +${count} passed\n`));
}

test("a run that starts in another spelling of the folder loads a module once, and covers it", async () => {
  assertPassed(await launch(process.execPath, [BIN], aliasOf(new Project(SHOP))).ended);
});

for (const [what, argumentsFor] of [
  ["--config", (alias) => ["--config", path.join(alias, "inquest.config.js")]],
  ["a file filter", (alias) => [path.join(alias, "src/tax.test.js"), "src"]],
  ["a folder filter", (alias) => [path.join(alias, "src"), "src"]],
  ["a glob filter", (alias) => [path.join(alias, "src/*.test.js"), "src"]],
]) {
  test(`${what} may be spelled in another way`, async () => {
    const project = new Project(SHOP);
    assertPassed(await project.start(argumentsFor(aliasOf(project))).ended);
  });
}

test("--exclude may be spelled in another way", async () => {
  const project = new Project({ ...SHOP, "slow/a.test.js": 'it("is left out", () => {});' });
  assertPassed(await project.start(["--exclude", path.join(aliasOf(project), "slow/*.js")]).ended);
});

test("a set-up file that is spelled in another way shares its modules with the tests", async () => {
  const project = new Project({ ...SHOP, "setup.js": 'import "./src/tax.js";' });
  assertPassed(await project.start(["--setup", path.join(aliasOf(project), "setup")]).ended);
});

for (const [whose, packages, plugins] of [
  ["read by Inquest", [], "[]"],
  ["reported by Vitest", ["vitest", "vite"], "[{ name: 'idle', transform() {} }]"],
]) {
  test(`a root that is ${whose} may be spelled in another way`, async () => {
    const project = new Project(VITEST_SHOP).link(...packages);
    const root = JSON.stringify(aliasOf(project));
    const config = `export default { root: ${root}, plugins: ${plugins}, test: { ${WHOLLY_COVERED} } };`;
    assertPassed(await project.write({ "vitest.config.js": config.replace("reporters", "reporter") }).start().ended);
  });
}

test("Jest's rootDir may be spelled in another way", async () => {
  const project = new Project(shopFor(""));
  const jest = {
    rootDir: aliasOf(project),
    collectCoverageFrom: ["src/**"],
    coverageThreshold: { global: { lines: 100 } },
  };
  assertPassed(await project.write({ "jest.config.json": JSON.stringify(jest) }).start(["--coverage"]).ended);
});

test("a mock holds when the folder and Inquest itself are spelled in lower case", ON_WINDOWS, async () => {
  const project = new Project({
    "rate.js": "export const rate = 1;",
    "a.test.js": `import { expect, it, vi } from "vitest";
import { rate } from "./rate.js";
vi.mock("./rate.js", () => ({ rate: 2 }));
it("is mocked", () => { expect(rate).toBe(3); });`,
  });
  const { output } = await launch(process.execPath, [BIN.toLowerCase()], project.root.toLowerCase()).ended;
  assertShows(output, "at a.test.js:4", "2");
  assert.doesNotMatch(output, /dist[\\/]\w+\.cjs/);
});

test("a report that is read is not overwritten under another spelling", async () => {
  const project = new Project(SHOP);
  await project.start(["--reporter", "json=all.json"]).ended;
  const { output } = await project.start(["merge", "all.json", "--reporter", `junit=${aliasOf(project)}/all.json`])
    .ended;
  assertShows(output, "is a report that this command reads");
});

const NESTED = { "src/(shop)/a.test.js": 'it("a", () => {});', "lib/b.test.js": 'it("b", () => {});' };

for (const [args, config = {}] of [
  [[String.raw`lib\*.test.js`]],
  [[String.raw`.\lib\b.test.js:1`]],
  [["--exclude", String.raw`src\**`]],
  [["--testPathPatterns", String.raw`lib\b`]],
  [[], { include: [String.raw`lib\{b,c}.test.js`] }],
  [[], { include: [String.raw`src/\(shop\)/*.js`] }],
  [[], { projects: [String.raw`.\li*`] }],
]) {
  test(`backslashes work in ${args.join(" ") || JSON.stringify(config)}`, ON_WINDOWS, async () => {
    assertPassed(await new Project({ ...NESTED, "inquest.config.json": JSON.stringify(config) }).start(args).ended);
  });
}

test("merge expands a glob with the system's separator", async () => {
  const project = new Project(NESTED);
  for (const index of [1, 2])
    await project.start(["--shard", `${index}/2`, "--reporter", `json=shards/${index}.json`]).ended;
  assertPassed(await project.start(["merge", path.join("shards", "*.json")]).ended, 2);
});
