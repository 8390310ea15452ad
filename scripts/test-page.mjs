// Tests the HTML report in a browser, which `npm test` does not need.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { requireChromium } from "../test/support/chromium.mjs";

requireChromium();

const folder = path.join(import.meta.dirname, "../test/page");
const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
const flags = ["--test", "--test-reporter=spec", "--test-concurrency=1"];
process.exitCode = spawnSync(process.execPath, [...flags, ...files], { stdio: "inherit" }).status ?? 1;
