// The build fails where it would otherwise ship something unpatched or unlicensed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { edit } from "../scripts/build/edit.mjs";
import { licencesOf } from "../scripts/build/licences.mjs";
import { Project, assertShows } from "./support/project.mjs";

function licencesOfPackage(files) {
  const all = { "package.json": '{ "name": "kit", "version": "1.0.0", "license": "MIT" }', ...files };
  const project = new Project(
    Object.fromEntries(Object.entries(all).map(([name, text]) => [`node_modules/kit/${name}`, text])),
  );
  const scripts = Object.keys(files).filter((name) => name.endsWith(".js"));
  return licencesOf(scripts.map((name) => project.path(`node_modules/kit/${name}`).replaceAll("\\", "/")));
}

test("an edit that matches nothing fails", () => {
  assert.throws(() => edit(new Project({ "a.js": "old" }).path("a.js"), /moved/, ""), /no longer holds \/moved\//);
});

test("notices, licences in subfolders and those in comments are all taken", () => {
  const text = licencesOfPackage({
    LICENSE: "the licence",
    "NOTICE.txt": "the notice",
    "lib/fast/COPYING": "the inner licence",
    "lib/fast/a.js": "// Copyright 2020 Somebody\n// All rights reserved.\nrun();",
  });
  assertShows(text, "the licence", "the notice", "the inner licence", "Somebody\n// All rights reserved.");
});

test("a package with no licence file fails", () => {
  assert.throws(() => licencesOfPackage({ "a.js": "" }), /kit has no licence file\. Put the text/);
});

for (const [sign, files] of Object.entries({
  "esbuild's comment": { "a.js": "// node_modules/left-pad/index.js" },
  "Rolldown's region": { "a.js": "//#region ../../node_modules/.pnpm/pad@1.0.0/node_modules/pad/index.js" },
  "Rollup's wrapper": { "a.js": "function requireLeftPad () {}" },
  "a vendor folder": { "lib/vendor/left-pad/a.js": "" },
})) {
  test(`inlined code that is not listed fails, as told by ${sign}`, () => {
    assert.throws(() => licencesOfPackage({ LICENSE: "text", ...files }), /kit seems to carry another package/);
  });
}
