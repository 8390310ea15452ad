// The packages and folders that the design fixes, and the check that keeps the rooms apart.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { BIN, CHECKOUT, Project, assertShows, launch, run } from "./support/project.mjs";

const read = (name) => fs.readFileSync(path.join(CHECKOUT, name), "utf8");
const manifest = JSON.parse(read("package.json"));

for (const name of ["commander", "chalk", "diff", "fast-glob", "tinypool"]) {
  test(`${name} is a dependency, and its code is in the bundles`, () => {
    assert(manifest.devDependencies[name]);
    assertShows(read("dist/THIRD-PARTY-LICENSES.md"), new RegExp(`^#+ ${name} \\d`, "m"));
  });
}

test("typescript emits the package's types", () => {
  assert(manifest.devDependencies.typescript);
  assertShows(read("dist/types/entries/index.d.ts"), "export declare const");
});

test("tinypool starts the worker, and calls it with the task", async () => {
  const { verdicts, output } = await run({
    "a.test.js": 'it("pooled", () => expect(process.argv[1]).toMatch(/entry.process\\.js$/));',
  });
  assert.equal(verdicts.pooled, "passed", output);
  assertShows(read("dist/entry/process.js"), "tinypool");
});

test("a worker ends with the run, though a test has left a listener for SIGTERM", async () => {
  const shop = new Project({
    "a.test.js":
      'import fs from "node:fs";\nit("a", () => void process.on("SIGTERM", () => fs.writeFileSync("heard", "")));',
  });
  await launch(process.execPath, [BIN, "--isolate", "none", "--repeat", "3"], shop.root).ended;
  assert(!shop.has("heard"));
});

for (const [what, file, source, message] of [
  ["an import", "system/a.ts", 'import "../cli/b.ts";', "system may not import cli"],
  ["a re-export", "runner/a.ts", 'export * from "../worker/b.ts";', "runner may not import worker"],
  ["a call of require", "loader/a.ts", 'const b = () => require("../api/b.ts");', "loader may not import api"],
  ["a dynamic import", "report/a.ts", 'void import("../cli/b.ts");', "report may not import cli"],
  ["an import in a type", "report/a.ts", 'type B = import("../cli/b.ts").B;', "report may not import cli"],
  ["a computed request", "cli/a.ts", "const b = (name) => require(`../${name}.ts`);", "a computed import"],
  ["another dialect", "dialects/jest/a.ts", 'import "../mocha/b.ts";', "only reached through the tables"],
  ["another process", "dialects/jest/worker/a.ts", 'import "../host/b.ts";', "worker may not import code of the host"],
]) {
  test(`the linter sees ${what} that crosses rooms`, async () => {
    const tree = new Project({ [file]: source });
    const { status, output } = await tree.node([path.join(CHECKOUT, "scripts/check-rooms.mjs"), tree.root]);
    assert.equal(status, 1);
    assertShows(output, `${file}:1: `, message);
  });
}
