// The package as a stranger gets it. Nothing here needs the network: its dependencies are linked from the checkout.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { CHECKOUT, Project, assertShows, cleanEnv, launch } from "./support/project.mjs";
import { IS_WINE, unlessWine } from "./support/wine.mjs";

const manifest = JSON.parse(fs.readFileSync(path.join(CHECKOUT, "package.json"), "utf8"));
const sh = (command, cwd) => execSync(command, { cwd, env: cleanEnv(), encoding: "utf8", stdio: "pipe" });

/** A copy without `prepare`, so that packing does not rebuild `dist` under the other tests. */
function pack() {
  const source = new Project({ "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  for (const name of manifest.files) fs.cpSync(path.join(CHECKOUT, name), source.path(name), { recursive: true });
  return source.path(sh("npm pack --silent", source.root).trim());
}

const tarball = IS_WINE ? undefined : pack();
const home = new Project({}).link(...Object.keys(manifest.dependencies));
// Wine has neither npm nor tar, and there `link` makes a copy.
if (IS_WINE) home.link("inquest");
else {
  fs.mkdirSync(home.path("node_modules/inquest"));
  sh(`tar -xzf "${tarball}" --strip-components=1`, home.path("node_modules/inquest"));
}

test("the tarball explains a failure in a project that has not installed it", async () => {
  const project = new Project({
    "a.test.ts":
      'import { assert, test } from "inquest";\nenum N { Two = 2 }\ntest("t", () => { using _ = null; assert(N.Two * 2 === 5); });',
  });
  const { status, output } = await launch(
    process.execPath,
    [home.path("node_modules/inquest/bin/inquest.js"), "--coverage"],
    project.root,
  ).ended;
  assert.equal(status, 1, output);
  assertShows(output, "4 === 5", "a.test.ts:3", "All files");
});

test("import and require get the same entry points", async () => {
  home.write({
    "main.js": `import { createRequire } from "node:module";
for (const name of ["inquest", "inquest/matchers", "inquest/panic"]) {
  const [imported, required] = [await import(name), createRequire(import.meta.url)(name)];
  console.log(Object.keys(required).length > 10 && Object.keys(required).every((key) => imported[key] === required[key]));
}`,
  });
  assert.equal((await home.node(["main.js"])).output, "true\ntrue\ntrue\n");
});

test("the package passes publint and arethetypeswrong", unlessWine("it has no npm"), () => {
  const tool = (name) => `"${path.join(CHECKOUT, "node_modules/.bin", name)}"`;
  assertShows(sh(`${tool("publint")} run "${tarball}" --strict --level warning`, home.root), "All good");
  assertShows(sh(`${tool("attw")} "${tarball}" --no-definitely-typed`, home.root), "No problems found");
});

test("the tarball holds the licences of bundled, nested, inlined and copied code", () => {
  assertShows(
    home.read("node_modules/inquest/dist/THIRD-PARTY-LICENSES.md"),
    /^## dotenv \d/m,
    /^## picomatch 2[^]*^## picomatch 4/m,
    /^### deep-eql, inside chai\n+~+\nCopyright \(c\) 2013 Jake Luer/m,
    /^### diff-match-patch, inside @vitest\/utils\n+~+\s+Apache License/m,
    "Copyright 2018 The diff-match-patch Authors",
    "Extracted from AcornJS",
    "### code-prettify, inside istanbul-reports",
  );
});

const STRICTEST = [
  "strict",
  "exactOptionalPropertyTypes",
  "noUncheckedIndexedAccess",
  "noPropertyAccessFromIndexSignature",
  "noImplicitOverride",
  "noImplicitReturns",
  "noUnusedLocals",
  "noUnusedParameters",
  "noUncheckedSideEffectImports",
  "isolatedModules",
  "verbatimModuleSyntax",
  "declaration",
  "noEmit",
];
const ENTRIES = ["inquest", "inquest/matchers", "inquest/panic", "inquest/globals", "inquest/register"];
const usingTypes = (spell) => `${ENTRIES.map((entry, index) => spell(`entry${index}`, entry)).join("\n")}
void [entry3, entry4];
entry0.test("typed", async () => {
  entry0.assertThat({ total: await entry2.spawn(() => 1).join() }, entry1.like({}));
  expect(1).toBe(1);
  // @ts-expect-error
  expect(1).toBeMisspelt();
});`;

for (const compiler of ["typescript-5", "typescript-6", "typescript"]) {
  for (const [module, moduleResolution, types] of [
    ["node16", "node16", []],
    ["preserve", "bundler", ["node"]],
  ]) {
    test(`the types compile without skipLibCheck under ${compiler}, for ${module}, as ESM and CommonJS`, async () => {
      const flags = Object.fromEntries(STRICTEST.map((name) => [name, true]));
      const typeRoots = [path.join(CHECKOUT, "node_modules/@types")];
      const compilerOptions = {
        ...flags,
        module,
        moduleResolution,
        types,
        typeRoots,
        target: "es2022",
        lib: ["es2022"],
      };
      home.write({
        "use.mts": usingTypes((name, entry) => `import * as ${name} from "${entry}";`),
        "use.cts": usingTypes((name, entry) => `import ${name} = require("${entry}");`),
        "tsconfig.json": JSON.stringify({ compilerOptions, files: ["use.mts", "use.cts"] }),
      });
      const { status, output } = await home.node([path.join(CHECKOUT, "node_modules", compiler, "bin/tsc")]);
      assert.equal(status, 0, output);
    });
  }
}
