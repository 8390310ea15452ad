// Has Node's own runner judge the tests, so that a broken Inquest cannot pass itself.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { IS_WINE } from "../test/support/wine.mjs";

const folder = path.join(import.meta.dirname, "../test");
const filters = process.argv.slice(2);
const names = fs
  .readdirSync(folder)
  .filter(
    (name) => name.endsWith(".test.mjs") && (filters.length === 0 || filters.some((filter) => name.includes(filter))),
  );
if (names.length === 0) throw new Error(`No test file matches ${filters.join(", ")}.`);

// All of Wine's processes share one server, so more files at once only make each slower.
const concurrency = IS_WINE ? 1 : os.availableParallelism();
const flags = ["--test", "--test-reporter=spec", `--test-concurrency=${concurrency}`];
process.exitCode =
  spawnSync(process.execPath, [...flags, ...names.map((name) => path.join(folder, name))], { stdio: "inherit" })
    .status ?? 1;
