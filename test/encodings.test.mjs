// A configuration in another encoding, or with a broken base, works or is named.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertShows, assertUsageError, run } from "./support/project.mjs";

const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");
const PATHS = '"compilerOptions": { "paths": { "@/*": ["./src/*"] } }';
const aliased = {
  "src/a.ts": "export const a = 1;",
  "src/a.test.ts": 'import { a } from "@/a";\nit("resolves", () => expect(a).toBe(1));',
};

for (const [name, files] of Object.entries({
  "in UTF-16": { "tsconfig.json": utf16(`{ ${PATHS} }`) },
  "in big-endian UTF-16": { "tsconfig.json": utf16(`{ ${PATHS} }`).swap16() },
  "with a comment in Windows-1252": { "tsconfig.json": Buffer.from(`// Zürich\n{ ${PATHS} }`, "latin1") },
  "whose base is in UTF-16": {
    "tsconfig.json": '{ "extends": "./config/base" }',
    "config/base.json": utf16('{ "compilerOptions": { "baseUrl": "..", "paths": { "@/*": ["src/*"] } } }'),
  },
  "that refers to one in UTF-16": {
    "tsconfig.json": '{ "files": [], "references": [{ "path": "./tsconfig.app.json" }] }',
    "tsconfig.app.json": utf16(`{ ${PATHS}, "include": ["src/**/*"] }`),
  },
  "that extends a package": {
    "tsconfig.json": `{ "extends": "bases", ${PATHS} }`,
    "node_modules/bases/tsconfig.json": "{}",
  },
})) {
  test(`a tsconfig.json ${name} is read without a word`, async () => {
    const { verdicts, output } = await run({ ...aliased, ...files });
    assert.deepEqual(verdicts, { resolves: "passed" }, output);
    assert.doesNotMatch(output, /warning/);
  });
}

for (const [base, message] of [
  ["./gone.json", 'extends "./gone.json", which is missing'],
  ["@company/gone", 'extends "@company/gone", which is missing'],
  ["./broken.json", "broken.json cannot be read"],
  ["./tsconfig.json", "Break the circle"],
]) {
  test(`extending ${base} is named, and the file's own settings apply`, async () => {
    const tsconfig = `{ "extends": "${base}", ${PATHS} }`;
    const { verdicts, output } = await run({ ...aliased, "tsconfig.json": tsconfig, "broken.json": "{ strict }" });
    assert.deepEqual(verdicts, { resolves: "passed" }, output);
    assertShows(output, message);
  });
}

test("a package.json in Windows-1252 is named", async () => {
  const manifest = Buffer.from('{ "jest": { "globals": { "CITY": "Zürich" } } }', "latin1");
  const { output } = await run({ "package.json": manifest, "a.test.js": 'it("runs", () => {});' });
  assertShows(output, "package.json:1 has bytes that are not UTF-8");
});

test("a configuration in UTF-16 that the installed runner cannot read is named", async () => {
  const project = new Project({ "jest.config.cjs": utf16("module.exports = {};"), "a.test.js": "" }).link("jest");
  assertUsageError(await project.run(), "jest.config.cjs is saved as UTF-16");
});
