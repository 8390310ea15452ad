import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows } from "./support/project.mjs";

test("an installed Jest reads and writes snapshots while a test has taken over the disk, as mock-fs does", async () => {
  const project = new Project({
    "package.json": '{ "scripts": { "test": "jest" }, "jest": {} }',
    "a.test.js": `const binding = process.binding("fs");
for (const key of Object.keys(binding)) {
  if (!/^(?:open|read|write|close|f?stat|lstat|exists|access|mkdir)/.test(key)) continue;
  binding[key] = () => {
    throw new Error("no disk");
  };
}
test("writes", () => expect("new").toMatchSnapshot());
test("fails on a change", () => expect(2).toMatchSnapshot());`,
    "__snapshots__/a.test.js.snap":
      "// Jest Snapshot v1, https://jestjs.io/docs/snapshot-testing\n\nexports[`fails on a change 1`] = `1`;\n",
  }).link("jest");
  assertNamedVerdicts(await project.run(), 2);
  assertShows(project.read("__snapshots__/a.test.js.snap"), '"new"');
});
