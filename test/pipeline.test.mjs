// Shards, merging, coverage, and runs that depend on git or on an earlier run.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { git as gitIn } from "./support/git.mjs";
import { junitCases, parseXml } from "./support/junit.mjs";
import { CHECKOUT, Project, assertShows, assertUsageError } from "./support/project.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const FILES = {
  "a.test.js": 'it("passes", () => {});\nit.skip("skips", () => {});',
  "b.test.js": 'it("fails", () => expect(1).toBe(2));',
  "c.test.js": 'it("crashes", () => process.reallyExit(3));\nit("survives", () => {});',
  "d.test.js": "import './missing.js';",
};

async function runShards(makeProject, count, args = []) {
  const runs = Array.from({ length: count }, async (_, index) => {
    const project = makeProject();
    const result = await project.run(["--shard", `${index + 1}/${count}`, "--reporter", "json=shard.json", ...args]);
    return { ...result, report: project.path("shard.json") };
  });
  return Promise.all(runs);
}

test("shards from separate checkouts merge to the verdicts of one run", async (t) => {
  const home = new Project(FILES);
  const reports = (await runShards(() => new Project(FILES), 3)).map(({ report }) => report);
  const [whole, merged] = [
    await home.run(["--reporter", "junit=whole.xml", "--reporter", "json=whole.json"]),
    await home.run(["merge", ...reports.toReversed(), "--reporter", "junit=merged.xml"]),
  ];
  const verdictsIn = (name) =>
    junitCases(home.read(name)).map(({ classname, name: title, verdict, children }) => [
      classname,
      title,
      verdict,
      children[0]?.text,
    ]);
  assert.deepEqual([merged.status, verdictsIn("merged.xml")], [whole.status, verdictsIn("whole.xml")]);
  assert.equal(merged.status, 1);

  const [, foreign] = await runShards(() => new Project({ ...FILES, "e.test.js": "" }), 3);
  const text = fs.readFileSync(reports[1], "utf8");
  home.write({
    "cut.json": text.slice(0, -40),
    "gap.json": text.replace(/^\{"type":"file-finished".*\n/m, ""),
    "next.json": text.replace('"version":1', '"version":2'),
    "quoted.json": text.replace('"version":1', '"version":"1"'),
  });
  for (const [second, message] of [
    [[], "shard 2/3 is missing"],
    [[reports[1], reports[1]], "repeated"],
    [["cut.json"], "truncated"],
    [["gap.json"], "truncated"],
    [[foreign.report], "foreign"],
    [["whole.json"], "foreign"],
    [["package.json"], "not an Inquest report"],
    [["next.json"], "Upgrade Inquest"],
    [["quoted.json"], "damaged"],
  ]) {
    await t.test(`refuses: ${message}`, async () =>
      assertUsageError(await home.run(["merge", reports[0], ...second, reports[2]]), message),
    );
  }
});

test("timings balance the shards, and an empty shard passes", async () => {
  const project = new Project(
    Object.fromEntries(["a", "b", "c", "d"].map((name) => [`${name}.test.js`, `it("${name}", () => {});`])),
  );
  await project.run(["--reporter", "json=t.json"]);
  const report = JSON.parse(project.read("t.json"));
  for (const { result } of report.events) if (result) result.durationMs = result.file === "c.test.js" ? 9000 : 10;
  project.write({ "t.json": JSON.stringify(report) });
  const shards = await runShards(() => project, 2, ["--shard-timings", "t.json"]);
  assert.deepEqual(
    shards.map(({ verdicts }) => Object.keys(verdicts).toSorted().join("")),
    ["c", "abd"],
  );
  assert.equal((await project.run(["--shard", "5/5"])).status, 0);
});

test("a report of format version 1 still opens", async () => {
  const { status, verdicts, output } = await new Project({}).run(["merge", `${CHECKOUT}/test/golden/report-v1.json`]);
  assert.deepEqual([status, verdicts], [1, { "applies the discount": "failed" }]);
  assertShows(output, "25 === 30", "city: 'Londres'");
});

const COVERED = {
  "inquest.config.json":
    '{ "coverage": { "reporters": ["text", "lcov", "html", "cobertura", "json"], "thresholds": { "lines": 70 } } }',
  "src/sign.ts": `import { assert } from "inquest";
export type Sign = -1 | 1;
export const LIMIT = 100;
export function sign(n: number): Sign {
  assert(n < LIMIT);
  if (n < 0) {
    return -1;
  }
  return 1;
}`,
  "src/old.cjs": "exports.used = () => 1;\nexports.unused = () => {\n  return 2;\n};",
  "src/untested.ts": "export const never = 1;",
  "a.test.ts":
    'import { sign } from "./src/sign";\nimport { used } from "./src/old.cjs";\nit("a", () => { sign(1); sign(2); used(); });',
  "b.test.ts": 'import { sign } from "./src/sign";\nit("b", () => { sign(-1); });',
};

const lineCounts = (lcov) =>
  Object.fromEntries(
    lcov
      .split("end_of_record")
      .slice(0, -1)
      .map((part) => [/SF:src.(.*)/.exec(part)[1], part.match(/(?<=^DA:).*/gm).join(" ")]),
  );

test("coverage maps to the source, and adds up across files, workers and shards", async () => {
  const wanted = { "old.cjs": "1,1 2,1 3,0", "sign.ts": "3,2 5,3 6,3 7,1 9,2", "untested.ts": "1,0" };
  const project = new Project(COVERED);
  await project.run();
  await project.run();
  assert(!project.has("coverage"));
  for (const workers of ["1", "2"]) {
    const { status, output } = await project.run(["--coverage", "--workers", workers]);
    assert.deepEqual([status, lineCounts(project.read("coverage/lcov.info"))], [0, wanted], output);
    assertShows(output, /sign\.ts +\| +100 \| +100 \| +100 \| +100/);
  }
  const sign = JSON.parse(project.read("coverage/coverage-final.json"))[project.path("src/sign.ts")];
  assert.deepEqual(
    [Object.keys(sign.branchMap).length, Object.keys(sign.fnMap).length, Object.keys(sign.statementMap).length],
    [1, 1, 5],
  );
  assert.equal(parseXml(project.read("coverage/cobertura-coverage.xml")).attributes["lines-covered"], "7");
  assert(project.has("coverage/index.html") && project.has("coverage/base.css"));

  const shards = await runShards(() => new Project(COVERED), 2, ["--coverage"]);
  const home = new Project(COVERED);
  assert.deepEqual(
    [...shards, await home.run(["merge", ...shards.map(({ report }) => report)])].map(({ status }) => status),
    [0, 0, 0],
  );
  assert.deepEqual(lineCounts(home.read("coverage/lcov.info")), wanted);

  const low = await project.run(["b.test", "--coverage", "--reporter", "junit=junit.xml"]);
  assert.deepEqual([low.status, junitCases(project.read("junit.xml")).at(-1).verdict], [1, "failed"]);
  assertShows(low.output, "below the threshold of 70%");
});

test("--changed runs what a change can reach, and more when unsure", NEEDS_GIT, async () => {
  const project = new Project({
    "lib.ts": "export const n = 1;",
    "via.ts": 'export * from "./lib";',
    "fixture.txt": "1",
    "imports.test.ts": 'import { it } from "vitest";\nimport "./via";\nit("imports", () => {});',
    "reads.test.ts": 'import fs from "node:fs";\nit("reads", () => fs.readFileSync("fixture.txt"));',
    "apart.test.ts": 'it("apart", () => {});',
  });
  const git = (...args) => gitIn(project.root, ...args);
  const commit = () => (git("add", "."), git("commit", "-m", "step"));
  const changed = async (...ref) =>
    Object.keys((await project.run(["--changed", ...ref])).verdicts)
      .toSorted()
      .join(" ");
  git("init");
  commit();
  assert.equal((await project.run(["--changed"])).status, 0);
  project.write({ "lib.ts": "export const n = 2;" });
  assert.equal(await changed(), "imports reads", "what a test reads is not known yet");
  assert.equal(await changed(), "imports");
  commit();
  assert.deepEqual([await changed(), await changed("HEAD~1")], ["", "imports"]);
  project.write({ "fixture.txt": "2" });
  assert.equal(await changed(), "reads");
  project.write({ "tsconfig.json": "{}" });
  assert.equal(await changed(), "apart imports reads");
  assertUsageError(await project.run(["--changed", "no-such-ref"]), "git says");
});

test("--last-failed runs the files that failed, and those that it knows nothing of", async () => {
  const project = new Project({
    "a.test.js": FILES["a.test.js"],
    "b.test.js": `${FILES["b.test.js"]}\nit("sibling", () => {});`,
  });
  await project.run();
  await project.run(["-t", "sibling"]);
  project.write({ "new.test.js": 'it("new", () => {});' });
  assert.deepEqual((await project.run(["--last-failed"])).files.map(({ file }) => file).toSorted(), [
    "b.test.js",
    "new.test.js",
  ]);
});
