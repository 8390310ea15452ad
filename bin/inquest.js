#!/usr/bin/env node
const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`error: Inquest needs Node 20.19 or later, but this is ${process.version}. Upgrade Node.`);
  process.exit(2);
}
require("../dist/boot.cjs").load("launcher").start();
