#!/usr/bin/env node
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`error: Inquest needs Node 20.19 or later, but this is ${process.version}. Upgrade Node.`);
  process.exit(2);
}
// Node keeps the case in which a path was typed, and Inquest has to know its own files by their paths.
let boot = require.resolve("../dist/boot.cjs");
try {
  boot = require("node:fs").realpathSync.native(boot);
} catch {
  // Some virtual drives cannot say.
}
require(boot).load("launcher").start();
