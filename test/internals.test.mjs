// An internal of Node or of a tool that has moved is an error that names it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertShows, assertUsageError } from "./support/project.mjs";
import { PASSING, project, vitestProject } from "./support/vitest.mjs";

const withPlugin = (hook) =>
  vitestProject({
    "vitest.config.js": `export default { plugins: [{ name: "mover", ${hook} }] };`,
    "a.test.js": PASSING,
  });

for (const [part, hook] of [
  [
    "shouldExternalize",
    "configureVitest({ project }) { (project.vitenode ?? project._resolver).shouldExternalize = undefined; }",
  ],
  [
    "_ensureEntryFromUrl",
    "configureVitest({ project }) { project.vite.environments.ssr.moduleGraph._ensureEntryFromUrl = undefined; }",
  ],
]) {
  test(`a Vitest without ${part} is refused`, async () => {
    assertUsageError(await withPlugin(hook).run(), part, /Vitest \d+\.\d+/, "Update Inquest");
  });
}

test("a Node without a method that Inquest wraps is refused", async () => {
  const suite = project({
    "move.cjs": 'delete require("node:module").syncBuiltinESMExports;',
    "a.test.js": 'it("passes", () => {});',
  });
  const { status, output } = await suite.run([], { NODE_OPTIONS: "--require ./move.cjs" });
  assert.notEqual(status, 0);
  assertShows(output, "syncBuiltinESMExports", `Node ${process.versions.node}`, "Update Inquest");
  assert.doesNotMatch(output, /dist[\\/]\w+\.cjs/);
});

test("a Jest whose mocks keep their state in another way fails its files", async () => {
  const suite = project({
    "package.json": { scripts: { test: "jest" }, jest: { transform: {}, testEnvironment: "./moved.js" } },
    "moved.js": `
      const library = require("jest-environment-node");
      module.exports = class extends (library.default ?? library) {
        constructor(...args) { super(...args); this.moduleMocker._ensureMockState = undefined; }
      };`,
    "a.test.js": 'it("passes", () => {});',
  }).link("jest", "jest-environment-node");
  const { status, output } = await suite.run();
  assert.equal(status, 1);
  assertShows(output, "_ensureMockState", /Jest \d+\.\d+/);
});
