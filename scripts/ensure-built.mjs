// Lets `npm start` and `npm test` work in a fresh clone: installs and builds whatever is missing or out of date.
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

process.chdir(path.join(import.meta.dirname, ".."));

const modifiedAt = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const run = (command) => execSync(command, { stdio: "inherit" });

if (modifiedAt("node_modules/.package-lock.json") < modifiedAt("package-lock.json") - 5000)
  run("npm ci --include=dev --ignore-scripts");

const sources = [
  "package.json",
  "scripts/build.mjs",
  ...["src", "scripts/build"].flatMap((folder) =>
    fs.readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name)),
  ),
];
const builtAt = modifiedAt("dist/types/entries/index.d.ts");
if (sources.some((file) => modifiedAt(file) > builtAt)) run("npm run build");
