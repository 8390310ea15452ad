// usage: node bench/mutations.mjs <checkout> <count> [argument of inquest ...]
// Changes one file of a real project at a time, and checks that each file which --reuse then spares would have passed.
// The checkout is put back after each change. Use one that holds nothing uncommitted.
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { mutationsOf } from "./mutators.mjs";

const [checkout, count, ...args] = process.argv.slice(2);
if (!(Number(count) > 0) || !fs.existsSync(path.join(checkout, ".git"))) {
  console.error("usage: node bench/mutations.mjs <git checkout> <count> [argument of inquest ...]");
  process.exit(2);
}
const BIN = path.join(import.meta.dirname, "../bin/inquest.js");
const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "inquest-mutations-"));
const git = (...words) => execFileSync("git", words, { cwd: checkout, encoding: "utf8" });

/** The results by file. The two kinds of run share no cache. */
function run(kind, ...more) {
  const report = path.join(scratch, "report.json");
  fs.rmSync(report, { force: true });
  const env = { ...process.env, INQUEST_CACHE_DIR: path.join(scratch, kind) };
  const flags = ["--ci", "--timeout=2000", `--reporter=json=${report}`];
  spawnSync(process.execPath, [BIN, ...flags, ...more], { cwd: checkout, env, stdio: "ignore", timeout: 120_000 });
  const events = fs.existsSync(report) ? JSON.parse(fs.readFileSync(report, "utf8")).events : [];
  return new Map(events.filter(({ type }) => type === "file-finished").map(({ result }) => [result.file, result]));
}

const verdictsOf = (result) =>
  JSON.stringify(result && [result.errors, result.tests.map(({ id, status }) => [id, status])]);
const hasFailed = ({ errors, tests }) => errors.length > 0 || tests.some(({ status }) => status === "failed");

const first = run("reuse", "--reuse", ...args);
const results = path.join(scratch, "reuse/reuse");
fs.cpSync(results, path.join(scratch, "unchanged"), { recursive: true });
const history = fs.readdirSync(path.join(scratch, "reuse")).find((name) => name.startsWith("history-"));
const tally = { mutations: 0, source: 0, fixture: 0, configuration: 0, "broke a test": 0, "files reused": 0, wrong: 0 };
const files = git("ls-files", "-z").split("\0").filter(Boolean);

for (const { kind, file, text, what } of mutationsOf(checkout, files, [...first.keys()], Number(count))) {
  const [target, original] = [path.join(checkout, file), fs.readFileSync(path.join(checkout, file))];
  fs.writeFileSync(target, text);
  try {
    // A file that is not reused runs as in a full run. Stopping at its first failure spares the time.
    const reusing = [...run("reuse", "--reuse", "--bail", ...args).values()];
    const reused = reusing.filter((result) => result.reused);
    const full =
      reused.length > 0
        ? run("full", ...args.filter((word) => word.startsWith("-")), ...reused.map((each) => each.file))
        : new Map();
    const wrong = reused.filter((result) => verdictsOf(result) !== verdictsOf(full.get(result.file)));
    for (const result of wrong) console.log(`WRONG: ${result.file}, after ${file}: ${what}`);
    tally.mutations++;
    tally[kind]++;
    tally["broke a test"] += Number(
      reusing.some((result) => hasFailed(result) && !hasFailed(first.get(result.file) ?? result)),
    );
    tally["files reused"] += reused.length;
    tally.wrong += wrong.length;
  } finally {
    fs.writeFileSync(target, original);
    // Each change starts from the results of the unchanged project, where most can be reused.
    fs.cpSync(path.join(scratch, "unchanged"), results, { recursive: true });
    fs.rmSync(path.join(scratch, "reuse", history), { force: true });
  }
}
fs.rmSync(scratch, { recursive: true });
console.log(`${path.basename(checkout)}, ${first.size} files:`, JSON.stringify(tally));
process.exitCode = tally.wrong > 0 || tally["files reused"] === 0 ? 1 : 0;
