// A run of 35,000 failures with long logs, and the commands that read its report. It needs 3 GB of temporary space.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const [FILES, TESTS_PER_FILE] = [70, 500];
const BIN = path.join(import.meta.dirname, "../bin/inquest.js");
const TEST = `for (let n = 0; n < ${TESTS_PER_FILE}; n++) it("order " + n, () => {
  console.log(Array.from({ length: 160 }, (_, line) => [import.meta.url.slice(-12), n, line].join(" ").padEnd(99, ".")).join("\\n"));
  expect(n).toBe(-1);
});`;
const NOTE_USAGE = `if (!process.send) process.on("exit", () => require("fs").writeFileSync("usage.json", JSON.stringify(process.resourceUsage())));`;

const cwd = fs.mkdtempSync(path.join(os.tmpdir(), "inquest-huge-"));

function measure(command) {
  const started = performance.now();
  const args = ["-r", "./usage.cjs", BIN, ...command.split(" ")];
  const { status } = spawnSync(process.execPath, args, { cwd, stdio: ["ignore", "ignore", "inherit"] });
  const seconds = (performance.now() - started) / 1000;
  const { maxRSS, userCPUTime, systemCPUTime } = JSON.parse(fs.readFileSync(path.join(cwd, "usage.json"), "utf8"));
  const parent = `${((userCPUTime + systemCPUTime) / 1e6).toFixed(1)} s of CPU and ${Math.round(maxRSS / 1000)} MB`;
  console.log(`${command}\n  status ${status} after ${seconds.toFixed(1)} s; the parent took ${parent}`);
}

try {
  fs.writeFileSync(path.join(cwd, "usage.cjs"), NOTE_USAGE);
  for (let file = 0; file < FILES; file++) fs.writeFileSync(path.join(cwd, `${file}.test.mjs`), TEST);
  measure("--workers 2 --reporter json=all.json --reporter junit=all.xml --reporter tap=all.tap");
  for (const name of ["all.json", "all.xml", "all.tap"])
    console.log(`  ${name}: ${Math.round(fs.statSync(path.join(cwd, name)).size / 1e6)} MB`);
  measure("merge all.json --reporter junit=all.xml");
  measure("--replay all.json 0.test.mjs --name 499");
  measure("--shard 71/71 --shard-timings all.json");
  measure("merge all.json --reporter html");
} finally {
  fs.rmSync(cwd, { recursive: true });
}
