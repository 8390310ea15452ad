// Has Node's own runner judge the tests, so that a broken Inquest cannot pass itself.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const folder = path.join(import.meta.dirname, "../test");
const filters = process.argv.slice(2);
const names = fs
  .readdirSync(folder)
  .filter(
    (name) => name.endsWith(".test.mjs") && (filters.length === 0 || filters.some((filter) => name.includes(filter))),
  );
if (names.length === 0) throw new Error(`No test file matches ${filters.join(", ")}.`);

const flags = ["--test", "--test-reporter=spec", `--test-concurrency=${os.availableParallelism()}`];
process.exitCode =
  spawnSync(process.execPath, [...flags, ...names.map((name) => path.join(folder, name))], { stdio: "inherit" })
    .status ?? 1;
