// What Node refuses does not load, and each dialect keeps the leniency that it promises.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const manifest = (script) => JSON.stringify({ type: "module", scripts: { test: script } });
const TEST = 'import { test } from "node:test";\nimport "./subject.js";\ntest("works", () => {});';
const importing = (subject, files, script = "node --test") =>
  run({ "package.json": manifest(script), "a.test.js": TEST, "subject.js": subject, ...files });

const ONLY_NODE_REFUSES = {
  "a folder as a specifier": ['import "./lib";', { "lib/index.js": "" }, "means ./lib/index.js"],
  "a package's file without its ending": [
    'import "kit/tool";',
    { "node_modules/kit/package.json": "{}", "node_modules/kit/tool.js": "" },
    "means kit/tool.js",
  ],
  "JSON without its attribute": ['import "./a.json";', { "a.json": "1" }, 'with { type: "json" }'],
  "a named import of JSON": [
    'import { port } from "./a.json" with { type: "json" };',
    { "a.json": '{ "port": 1 }' },
    "only has a default export",
  ],
  "a style sheet": ['import "./a.css";', { "a.css": "" }, 'unknown file extension ".css"'],
  "__dirname in a module": ["void __dirname;", {}, "__dirname is not defined"],
  "a name that CommonJS computes": [
    'import { a } from "./a.cjs";',
    { "a.cjs": 'exports["A".toLowerCase()] = 1;' },
    "It is CommonJS",
  ],
  "a write to a namespace": ['import * as a from "./a.js";\na.b = 2;', { "a.js": "export const b = 1;" }, "TypeError"],
};

const ALL_REFUSE = {
  "a re-export of a missing name": ['export { b } from "./a.js";', { "a.js": "export const a = 1;" }, "named 'b'"],
  "a name exported twice": ["const a = 1;\nexport { a, a };", {}, "Syntax error"],
  "an increment of an import": ['import { a } from "./a.js";\na++;', { "a.js": "export let a = 1;" }, "constant"],
  "a class read early in a cycle": [
    'import "./a.js";\nexport class Base {}',
    { "a.js": 'import { Base } from "./subject.js";\nvoid Base;' },
    "Cannot access 'Base' before initialization",
  ],
  "a name that a built-in module lacks": ['import { nope } from "node:path";', {}, "named 'nope'"],
};

describe("under node:test", { concurrency: 2 }, () => {
  for (const [name, [subject, files, message]] of Object.entries({ ...ONLY_NODE_REFUSES, ...ALL_REFUSE })) {
    test(`${name} is refused`, async () => {
      const result = await importing(subject, files);
      assertNamedVerdicts(result, 0, { errors: 1 });
      assertShows(result.output, message);
    });
  }

  test("nothing of a graph runs if a part of it cannot be linked", async () => {
    const { project } = await importing('import "./first.js";\nimport "./gone.js";', {
      "first.js": 'import fs from "node:fs";\nfs.writeFileSync("ran", "");',
    });
    assert(!project.has("ran"));
  });

  test("a named import of a built-in module follows a stub only after syncBuiltinESMExports", async () => {
    const subject = `
      import assert from "node:assert/strict";
      import { syncBuiltinESMExports } from "node:module";
      import os, { hostname } from "node:os";
      os.hostname = () => "stub";
      assert.notEqual(hostname(), "stub");
      syncBuiltinESMExports();
      assert.equal(hostname(), "stub");`;
    assertNamedVerdicts(await importing(subject), 1);
  });

  test("names that CommonJS passes on from another file can be imported", async () => {
    const files = { "a.cjs": 'module.exports = require("./b.cjs");', "b.cjs": "exports.b = 1;" };
    assertNamedVerdicts(await importing('import { b } from "./a.cjs";\nb.toFixed();', files), 1);
  });

  test("a script that names tsx keeps its specifiers", async () => {
    assertNamedVerdicts(await importing('import "./lib";', { "lib/index.js": "" }, "node --import tsx --test"), 1);
  });

  test("a package with no package.json is CommonJS, whatever the project is", async () => {
    const files = { "node_modules/old/index.js": "module.exports = 1;" };
    assertNamedVerdicts(await importing('import one from "old/index.js";\none.toFixed();', files), 1);
  });
});

describe("in Inquest's dialect", { concurrency: 2 }, () => {
  for (const [name, [subject, files]] of Object.entries(ONLY_NODE_REFUSES))
    test(`${name} loads`, async () => assertNamedVerdicts(await importing(subject, files, "inquest"), 1));

  for (const [name, [subject, files, message]] of Object.entries(ALL_REFUSE)) {
    test(`${name} is refused`, async () => {
      const result = await importing(subject, files, "inquest");
      assertNamedVerdicts(result, 0, { errors: 1 });
      assertShows(result.output, message);
    });
  }

  test("TypeScript may re-export a type by name", async () => {
    const files = { "a.ts": 'export { Shape } from "./b.ts";', "b.ts": "export interface Shape {}" };
    assertNamedVerdicts(await importing('import "./a.ts";', files, "inquest"), 1);
  });

  test("a query and a fragment give an instance of their own, and stay in its URL", async () => {
    const subject = `
      import assert from "node:assert/strict";
      import plain from "./a%20b.js";
      import marked from "./a%20b.js?from=x/y#z";
      assert.equal(marked, plain + "?from=x/y#z");`;
    assertNamedVerdicts(await importing(subject, { "a b.js": "export default import.meta.url;" }, "inquest"), 1);
  });
});

test("Mocha refuses what Node does", async () => {
  const files = { "package.json": manifest("mocha"), "test/a.js": 'import "../lib";\nit("works", () => {});' };
  assertNamedVerdicts(await run({ ...files, "lib.js": "" }), 0, { errors: 1 });
});

test("under Vitest, a constant that is read early in a cycle is undefined", async () => {
  const [subject, files] = ALL_REFUSE["a class read early in a cycle"];
  assertNamedVerdicts(await importing(subject, files, "vitest"), 1);
});

describe("a compiled file's source map", () => {
  const map = JSON.stringify({ version: 3, sources: ["../src/a.ts"], names: [], mappings: "AAEA;AACA;AACA" });
  const compiled = (address) => `test("fails", () => {\nthrow new Error("no");\n});\n//# sourceMappingURL=${address}`;
  const source = { "src/a.ts": 'type A = 1;\n\ntest("fails", () => {\nthrow new Error("no") as Error;\n});' };
  const inline = `data:application/json;base64,${Buffer.from(map).toString("base64")}`;

  test("leads to the source", async () => {
    const { output } = await run({ ...source, "out/a.test.js": compiled(inline) });
    assertShows(output, /src.a\.ts:4:/, "as Error");
  });

  test("is passed over if the source is gone", async () => {
    assertShows((await run({ "out/a.test.js": compiled(inline) })).output, /out.a\.test\.js:2:/);
  });

  test("is passed over if it is damaged", async () => {
    const { output } = await run({ ...source, "out/a.test.js": compiled("a.map"), "out/a.map": "{" });
    assertShows(output, /out.a\.test\.js:2:/);
  });

  test("leaves a line filter to the file that is named", async () => {
    const files = { ...source, "out/a.test.js": compiled(inline) };
    assertNamedVerdicts(await run(files, ["out/a.test.js:1"]), 1);
  });
});
