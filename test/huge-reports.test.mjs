// Runs whose logs do not fit in the parent's memory.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { BIN, Project, assertShows, assertUsageError } from "./support/project.mjs";

const COUNT = 7000;
/** Less than the logs take. Node 24 collects all the time unless its young generation is small too. */
const SMALL_HEAP = ["--max-old-space-size=100", "--max-semi-space-size=4"];

const project = new Project({
  "a.test.js": `it("logs late", () => { console.log("early words"); globalThis.late = new Promise((resolve) => (globalThis.go = resolve)).then(() => console.log("late words")); throw new Error("late"); });
for (let n = 0; n < ${COUNT}; n++) it("order " + n, () => {
  console.log("begins " + n + ' "}]\\\\'.padEnd(15_500, "x") + " ends " + n + ".");
  throw new Error("wrong total");
});
it("lets it log", async () => { go(); await late; });`,
});
const inquest = (...args) => project.node([...SMALL_HEAP, BIN, ...args]);
const logsIn = (name) => new Set(fs.readFileSync(project.path(name), "latin1").match(/ ends \d+\./g)).size;
const ran = await inquest(...["json=all.json", "junit=all.xml", "tap=all.tap"].flatMap((each) => ["--reporter", each]));

test("every report holds every log", () => {
  assert.equal(ran.status, 1, ran.output.slice(-2000));
  assertShows(ran.stdout, "7,001 failed");
  assert.deepEqual(["all.json", "all.xml", "all.tap"].map(logsIn), [COUNT, COUNT, COUNT]);
});

test("what a test logs after its end joins the rest of its log", () => {
  assertShows(ran.stdout, /early words\n.*late words/);
});

test("merge reads such a report, and loses nothing", async () => {
  const { status, output } = await inquest("merge", "all.json", "--reporter", "junit=merged.xml");
  assert.equal(status, 1, output.slice(-2000));
  assert(
    project.read("merged.xml").split("\n").slice(2).join() === project.read("all.xml").split("\n").slice(2).join(),
  );
});

test("--replay reads such a report", async () => {
  assertShows((await inquest("--replay", "all.json", "--name", "order 12$")).output, /Tests +1 failed/);
});

test("--shard-timings reads such a report", async () => {
  const { status, output } = await inquest("--shard", "2/2", "--shard-timings", "all.json");
  assert.equal(status, 0, output);
});

test("a page that would be too large is refused, and the other reports are written", async () => {
  const ended = await project.start(["merge", "all.json", "--reporter", "html", "--reporter", "tap=beside.tap"]).ended;
  assertUsageError(ended, /a page holds up to 100 MB/);
  assert.doesNotMatch(ended.output, /HTML report:/);
  assert.deepEqual([project.has("inquest-report.html"), logsIn("beside.tap")], [false, COUNT]);
});

/** Longer than the reader takes in at once. */
function longReport() {
  const report = JSON.parse(project.read("all.json"));
  const { result } = report.events.find(({ type }) => type === "file-finished");
  result.tests = result.tests.slice(1, 601);
  result.tests[0].output.chunks[0].text = "é".repeat(9e6);
  return report;
}

for (const [form, write] of [
  ["indented", (report) => JSON.stringify(report, null, "\t")],
  ["in UTF-16", (report) => Buffer.from(`\ufeff${JSON.stringify(report)}`, "utf16le")],
]) {
  test(`a long report is read ${form}`, async () => {
    const { tests, output } = await new Project({ "long.json": write(longReport()) }).run([
      "merge",
      "long.json",
      "--silent",
    ]);
    assert.equal(tests.length, 600, output);
    assert(tests[0].output.chunks[0].text === "é".repeat(9e6));
  });
}

for (const [fault, damage] of [
  ["ends in a log", (text) => text.slice(0, 1e7)],
  ["lacks its last bracket", (text) => text.slice(0, -1)],
  ["goes on after its end", (text) => `${text}{}`],
]) {
  test(`a long report that ${fault} is refused`, async () => {
    const other = new Project({ "long.json": damage(JSON.stringify(longReport())) });
    assertUsageError(await other.start(["merge", "long.json"]).ended, "long.json is truncated or is not JSON");
  });
}
