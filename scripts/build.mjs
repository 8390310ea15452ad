// Builds dist/: the bundles, the thin files that load them, the types, and the licences of what is bundled.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "esbuild";
import { edit, patch } from "./build/edit.mjs";
import { licencesOf } from "./build/licences.mjs";
import { writeTypes } from "./build/types.mjs";

process.chdir(path.join(import.meta.dirname, ".."));
const require = createRequire(import.meta.url);
const manifest = JSON.parse(fs.readFileSync("package.json", "utf8"));

const BUNDLES = {
  boot: "src/entries/boot.ts",
  // tinypool starts this file, which it expects below the folder of its own code.
  "entry/process": "node_modules/tinypool/dist/entry/process.js",
  "early-hooks": "src/entries/early-hooks.ts",
  launcher: "src/entries/launcher.ts",
  cli: "src/cli/commands.ts",
  worker: "src/entries/worker.ts",
  library: "src/entries/library.ts",
  transform: "src/entries/transform.ts",
  "vite-host": "src/dialects/vitest/host/main.ts",
  "jest-host": "src/dialects/jest/host/main.ts",
  "compilers-host": "src/dialects/shared/host/compilers.ts",
  "own-reporters": "src/dialects/own-reporters.ts",
  "copy-runner": "src/diagnose/copy/runner.ts",
  "copy-remover": "src/diagnose/copy/remover.ts",
  coverage: "src/coverage/library.ts",
  "html-report": "src/report/html/reporter.ts",
  expect: "src/api/expect/kit.ts",
  snapshot: "src/api/expect/snapshot-library.ts",
  spy: "src/api/mocking/spy-library.ts",
  "fake-timers": "src/api/mocking/timer-library.ts",
  watcher: "src/workspace/watcher-library.ts",
  ci: "src/project/ci-library.ts",
  yaml: "src/project/yaml-library.ts",
};
const PUBLIC_ENTRIES = { index: "inquest", matchers: "inquest/matchers", panic: "inquest/panic" };
const PLATFORM_TYPES = 'import "./types/platform.js";';
const LIBRARY = 'require("./library-entry.cjs")';

function sourceHash() {
  const hash = createHash("sha1").update(JSON.stringify([manifest.dependencies, manifest.devDependencies]));
  for (const file of fs
    .readdirSync("src", { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .toSorted())
    hash.update(fs.readFileSync(path.join("src", file)));
  return hash.digest("hex").slice(0, 12);
}

const ISTANBUL_REPORTS = ["text", "text-summary", "lcovonly", "html", "cobertura", "clover", "json", "json-summary"];

const PATCHES = [
  // Keeps its registries off the global object, where they could be neither removed nor renewed.
  patch(/@vitest[\\/]expect[\\/]dist[\\/]index\.js$/, "globalThis", "expectGlobals"),
  // A bundler cannot follow a computed path.
  patch(
    /istanbul-reports[\\/]index\.js$/,
    "require(path.join(__dirname, 'lib', name))",
    `({${ISTANBUL_REPORTS.map((name) => `"${name}": require("./lib/${name}")`)}})[name]`,
  ),
];

async function bundle() {
  const { metafile } = await build({
    entryPoints: BUNDLES,
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    platform: "node",
    mainFields: ["module", "main"],
    target: "node20.19",
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: "none",
    metafile: true,
    logOverride: { "empty-import-meta": "silent" },
    // Bundles are scripts, which cannot use `import()`.
    supported: { "dynamic-import": false },
    define: { INQUEST_VERSION: JSON.stringify(manifest.version), INQUEST_BUILD: JSON.stringify(sourceHash()) },
    banner: { js: '"use strict";' },
    inject: ["scripts/bundle-url.mjs"],
    plugins: PATCHES,
  });
  edit("dist/expect.cjs", '"use strict";', "$&const expectGlobals={};");
  // For a default import, esbuild copies every export of a built-in module, which adds up to milliseconds at each start.
  for (const name of ["boot", "launcher", "cli", "worker"])
    edit(`dist/${name}.cjs`, /__toESM\((require\("node:\w+"\))(?:,1)?\)/g, "{default:$1}");
  // In ASCII a bundle needs no decoding. esbuild has left other characters only in regular expressions.
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (const file of Object.keys(metafile.outputs))
    fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace(/[^\0-\x7f]/g, escaped));
  fs.renameSync("dist/entry/process.cjs", "dist/entry/process.js");
  return Object.keys(metafile.inputs);
}

/** Under Yarn's Plug'n'Play, `require` cannot load an ES module from an archive. These copies find the real bindings. */
async function bundleForPlugAndPlay(name) {
  const { metafile } = await build({
    entryPoints: [name],
    outfile: `dist/${name}-for-pnp.cjs`,
    bundle: true,
    format: "cjs",
    platform: "node",
    minifyWhitespace: true,
    legalComments: "none",
    metafile: true,
    define: { "import.meta.url": "installedEntry" },
    banner: { js: `const installedEntry = require.resolve(${JSON.stringify(name)});` },
  });
  return Object.keys(metafile.inputs);
}

/** What Istanbul's HTML report copies into its folder. */
function copyAssets() {
  const folder = "node_modules/istanbul-reports/lib/html/assets";
  fs.cpSync(folder, "dist/assets", { recursive: true });
  const names = fs.readdirSync(folder, { recursive: true }).filter((name) => path.extname(name) !== "");
  return names.map((name) => `${folder}/${name.replaceAll(path.sep, "/")}`);
}

/** The script and the styles that the HTML reporter puts into each report. */
async function bundlePage() {
  const { metafile } = await build({
    entryPoints: ["src/report/html/page/main.ts", "src/report/html/page/styles.css"],
    outdir: "dist/page",
    bundle: true,
    format: "iife",
    target: "es2023",
    minify: true,
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

function writeEntries() {
  const write = (name, ...lines) => fs.writeFileSync(path.join("dist", name), `${lines.join("\n")}\n`);
  write("worker-entry.cjs", 'module.exports = require("./boot.cjs").load("worker");');
  for (const name of ["vite-host", "jest-host", "compilers-host", "copy-runner"])
    write(`${name}-entry.cjs`, `require("./boot.cjs").load("${name}").start();`);
  const reporters = { jest: "JestReporter", mocha: "MochaReporter", node: "nodeReporter", vitest: "VitestReporter" };
  for (const [runner, name] of Object.entries(reporters))
    write(`${runner}-reporter.cjs`, `module.exports = require("./boot.cjs").load("own-reporters").${name};`);
  write("library-entry.cjs", 'module.exports = require("./boot.cjs").load("library");');
  write("thread.cjs", `${LIBRARY}.runThread();`);
  write("child.cjs", `${LIBRARY}.prepareChild();`);
  write("hook-thread.cjs", `${LIBRARY}.serveHooks();`);
  write("register.cjs", `${LIBRARY}.register();`);
  write("globals.cjs", "// Only its types matter: the runner defines the globals.");
  write(
    "hooks.mjs",
    'import library from "./library-entry.cjs";',
    "export const { resolve, load } = library.moduleHooks();",
  );
  for (const name of ["register", "globals"]) {
    write(`${name}.mjs`, `import "./${name}.cjs";`);
    for (const extension of ["cts", "mts"])
      write(
        `${name}.d.${extension}`,
        ...(name === "globals" ? [PLATFORM_TYPES, 'import "./types/entries/globals.js";'] : ["export {};"]),
      );
  }
  for (const [name, specifier] of Object.entries(PUBLIC_ENTRIES)) {
    write(`${name}.cjs`, `module.exports = ${LIBRARY}.ownModules["${specifier}"]();`);
    const names = Object.keys(require(`../dist/${name}.cjs`));
    // Node and type checkers read the names of a CommonJS module from its text.
    fs.appendFileSync(`dist/${name}.cjs`, `0 && (module.exports = { ${names.join(", ")} });\n`);
    write(`${name}.mjs`, `import api from "./${name}.cjs";`, `export const { ${names.join(", ")} } = api;`);
    for (const extension of ["cts", "mts"])
      write(`${name}.d.${extension}`, PLATFORM_TYPES, `export * from "./types/entries/${name}.js";`);
  }
}

fs.rmSync("dist", { recursive: true, force: true });
const inputs = [...(await bundle()), ...(await bundlePage()), ...copyAssets()];
for (const name of ["oxc-parser", "oxc-transform"]) inputs.push(...(await bundleForPlugAndPlay(name)));
fs.writeFileSync("dist/THIRD-PARTY-LICENSES.md", licencesOf(inputs));
writeEntries();
if (!process.argv.includes("--no-types"))
  writeTypes([...Object.keys(PUBLIC_ENTRIES), "globals"], Object.keys(manifest.dependencies));
