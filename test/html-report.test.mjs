// The HTML report as a file. What a browser makes of it is tested in `test/page`.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import {
  MARKED_UP,
  MARKUP,
  POLLUTED,
  REPORT_FLAGS,
  SHOP,
  withInterruptedReport,
  withReport,
} from "./support/html-report.mjs";
import { CHECKOUT, ON_POSIX, Project, assertShows, assertUsageError, launch } from "./support/project.mjs";

const PASSING = { "a.test.js": 'it("passes", () => {});' };

const dataOf = (project, file = "report.html") =>
  JSON.parse(/<script type="application\/json"[^>]*>(.*?)<\/script>/s.exec(project.read(file))[1]);
const entryOf = (report, name) => report.entries.find(({ names }) => names.at(-1) === name);
const textOf = (report, id) =>
  report.texts[id]
    .map((line) => report.lines[line])
    .join("\n")
    .replace(/\x08./g, "");
const noticeOf = (report, wanted) => report.notices.find(({ title }) => title === wanted).lines;

const shop = await withReport(SHOP);
const report = dataOf(shop);

test("every test and every failure outside tests is an entry, with its state", () => {
  assert.deepEqual(
    report.entries.map(({ names, state }) => `${state} ${names.at(-1)}`),
    [
      "passed starts empty",
      "failed adds up",
      "flaky wobbles",
      "failed saves",
      "failed loads",
      "skipped ships abroad",
      "todo takes vouchers",
      "error broken.test.js failed to load",
      "passed renders",
      "passed renders",
    ],
  );
});

test("a failure, its output and its command read as in the terminal", async () => {
  const { stdout } = await shop.start(["--color"]).ended;
  const { failure, output, rerun } = entryOf(report, "adds up");
  const indented = (id) => textOf(report, id).replace(/^(?=.)/gm, "  ");
  assertShows(stdout.replace(/\x1b\[\d+m/g, ""), indented(failure), indented(output), `rerun: ${rerun}\n`);
});

test("a flaky test keeps the failure of its earlier attempt", () => {
  const { attempts } = entryOf(report, "wobbles");
  assert.equal(attempts.length, 1);
  assertShows(textOf(report, attempts[0]), "expected 1 to be 2");
});

test("tests that failed in the same way share a cause", () => {
  const names = report.causes.map((group) => group.map((index) => report.entries[index].names.at(-1)));
  assert.deepEqual(names, [["adds up"], ["saves", "loads"], ["broken.test.js failed to load"]]);
});

test("tests with one name have different ids", () => {
  assert.equal(new Set(report.entries.map(({ id }) => id)).size, report.entries.length);
});

test("a test has the same id in another folder and another selection", async () => {
  const other = dataOf(await withReport(SHOP, ["--name", "loads"]));
  assert.equal(entryOf(other, "loads").id, entryOf(report, "loads").id);
});

test("a diagnosis comes with its test, and names the polluter's entry", async () => {
  const diagnosed = dataOf(await withReport(POLLUTED, ["--diagnose"]));
  const { diagnosis, polluters } = entryOf(diagnosed, "defaults to English");
  assertShows(textOf(diagnosed, diagnosis), /^It passes alone/);
  assert.deepEqual(polluters, [entryOf(diagnosed, "switches to German").id]);
});

test("users' text adds no tag to the file", async () => {
  const project = await withReport(MARKED_UP);
  const tagsOf = (html) => html.match(/<[!/]?[\w-]+/g);
  assert.deepEqual(tagsOf(project.read("report.html")), tagsOf(shop.read("report.html")));
  assert.deepEqual(dataOf(project).entries[0].names, [MARKUP, MARKUP]);
});

test("users' text cannot pass for a style", async () => {
  const marked = dataOf(await withReport(MARKED_UP));
  assertShows(textOf(marked, marked.entries[0].output), "\\x08dforged");
});

test("the file's policy allows no request", () => {
  assertShows(shop.read("report.html"), `http-equiv="Content-Security-Policy" content="default-src 'none'; `);
});

test("merge keeps the workers of each shard apart", async () => {
  const project = new Project({ ...PASSING, "b.test.js": 'it("passes too", () => {});' });
  for (const shard of [1, 2]) await project.start(["--shard", `${shard}/2`, "--reporter", `json=${shard}.json`]).ended;
  await project.start(["merge", "1.json", "2.json", ...REPORT_FLAGS]).ended;
  const shards = dataOf(project).files.map(({ slot }) => slot.shard);
  assert.deepEqual(shards.toSorted(), [1, 2]);
});

test("a report that records no workers merges too", async () => {
  const old = fs.readFileSync(path.join(CHECKOUT, "test/golden/report-v1.json"), "utf8");
  const { counts } = JSON.parse(old).events.at(-1);
  const project = new Project({ "old.json": old });
  await project.start(["merge", "old.json", ...REPORT_FLAGS]).ended;
  const { entries, files } = dataOf(project);
  assert.equal(entries.filter(({ state }) => state === "failed").length, counts.failed);
  assert(files.every(({ slot }) => slot === undefined));
});

test("an empty run has a report that says so", async () => {
  assert.equal(dataOf(await withReport(PASSING, ["--name", "nothing"])).outcome, "no-tests");
});

test("an interrupted run names its unfinished files", ON_POSIX, async () => {
  const interrupted = dataOf(await withInterruptedReport());
  assert.equal(interrupted.outcome, "interrupted");
  assert.deepEqual(noticeOf(interrupted, "Unfinished files"), ["slow.test.js"]);
});

test("a failure that belongs to no file is an entry", async () => {
  const files = {
    ...PASSING,
    "unused.js": "export const unused = 1;",
    "inquest.config.json": '{ "coverage": { "thresholds": { "lines": 100 } } }',
  };
  const missed = dataOf(await withReport(files, ["--coverage"]));
  const { state, file } = missed.entries.at(-1);
  assert.deepEqual([state, missed.files[file].name], ["error", ""]);
});

test("warnings are kept", async () => {
  const project = new Project({ ...PASSING, "gone.test.js": 'it("goes", () => {});' });
  await project.start(["--reporter", "json=run.json"]).ended;
  fs.rmSync(project.path("gone.test.js"));
  await project.start(["--replay", "run.json", ...REPORT_FLAGS]).ended;
  assertShows(noticeOf(dataOf(project), "Warnings").join(), "gone.test.js");
});

test("without a file it writes inquest-report.html, and says so below the terminal's report", async () => {
  const project = new Project(PASSING);
  const { stdout } = await project.start(["--reporter", "html"]).ended;
  assertShows(stdout, "1 passed", `HTML report: ${project.path("inquest-report.html")}\n`);
  assert.equal(dataOf(project, "inquest-report.html").outcome, "passed");
});

test("an empty file name is an error", async () => {
  assertUsageError(await new Project(PASSING).start(["--reporter", "html="]).ended, "Write html=FILE");
});

for (const [args, file] of [
  [["--reporter=html", "--outputFile=out.html"], "out.html"],
  [["--reporter=html", "--reporter=json", "--outputFile.html=out.html", "--outputFile.json=out.json"], "out.html"],
  [["-R", "mochawesome"], "inquest-report.html"],
  [["--reporters", "default", "jest-html-reporter"], "inquest-report.html"],
]) {
  test(`${args.join(" ")} writes ${file}`, async () => {
    const project = new Project(PASSING);
    await project.start(args).ended;
    assert.equal(dataOf(project, file).outcome, "passed");
  });
}

test("the page's tests say what to install when there is no browser", async () => {
  const env = { CHROMIUM_PATH: shop.path("no-browser") };
  const { status, stderr } = await launch(process.execPath, ["scripts/test-page.mjs"], CHECKOUT, { env }).ended;
  assert.equal(status, 2);
  assertShows(stderr, "No browser was found", "apt-get install chromium");
});
