#!/usr/bin/env node
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`error: Inquest needs Node 20.19 or later, but this is ${process.version}. Upgrade Node.`);
  process.exit(2);
}
// It patches `fs`, so it has to come before Inquest takes its own copy of that.
if (!process.versions.pnp) enterPlugAndPlay();
// Node keeps the case in which a path was typed, and Inquest has to know its own files by their paths.
let boot = require.resolve("../dist/boot.cjs");
try {
  boot = require("node:fs").realpathSync.native(boot);
} catch {
  // Some virtual drives cannot say.
}
require(boot).load("launcher").start();

/** Does what `yarn node` would have, in a project that Yarn has installed as archives. */
function enterPlugAndPlay() {
  const [fs, path] = [require("node:fs"), require("node:path")];
  let folder = process.cwd();
  while (!fs.existsSync(path.join(folder, ".pnp.cjs"))) {
    if (folder === path.dirname(folder) || fs.existsSync(path.join(folder, ".git"))) return;
    folder = path.dirname(folder);
  }
  const [api, loader] = [".pnp.cjs", ".pnp.loader.mjs"].map((name) => path.join(folder, name));
  const hooks = fs.existsSync(loader) ? `--experimental-loader ${require("node:url").pathToFileURL(loader)}` : "";
  process.env.NODE_OPTIONS = `--require ${JSON.stringify(api)} ${hooks} ${process.env.NODE_OPTIONS ?? ""}`.trim();
  require(api).setup();
}
