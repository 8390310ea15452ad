import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { CHECKOUT, Project, assertShows, assertUsageError } from "./support/project.mjs";

const LOGGING = `import fs from "node:fs";
for (const name of ["one", "two", "three"])
  it(name, () => {
    const entry = [process.pid, process.env.INQUEST_WORKER_ID, import.meta.url.split("/").at(-1), name];
    fs.appendFileSync(process.env.LOG, JSON.stringify(entry) + "\\n");
  });`;

const logging = (count) =>
  new Project(Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}.test.js`, LOGGING])));

/** What each process did, in its order. */
function processesIn(project, log) {
  const byProcess = {};
  for (const [pid, ...step] of project.read(log).trim().split("\n").map(JSON.parse))
    (byProcess[pid] ??= []).push(step.join(" "));
  return Object.values(byProcess).toSorted();
}

const record = (project, ...args) =>
  project.start(["--reporter", "json=first.json", ...args], { env: { LOG: "first.log" } }).ended;
const replay = (project, ...args) => project.run(["--replay", "first.json", ...args], { LOG: "again.log" });

function rewrite(project, change) {
  const report = JSON.parse(project.read("first.json"));
  for (const event of report.events) change(event);
  project.write({ "first.json": JSON.stringify(report) });
}

for (const line of ["--shuffle --workers 3", "--workers 2 --isolate process -t ^t", "f1.test.js f0 --workers 1"]) {
  test(`each process does the same again after: ${line}`, async () => {
    const project = logging(8);
    await record(project, ...line.split(" "));
    const { status, output } = await replay(project);
    assert.equal(status, 0, output);
    assert.deepEqual(processesIn(project, "again.log"), processesIn(project, "first.log"));
  });
}

test("a result says where and when its file ran", async () => {
  const { files } = await logging(3).run(["--workers", "1"], { LOG: "log" });
  const executions = files.map(({ execution }) => execution);
  assert.deepEqual(
    executions.map(({ worker, order }) => `${worker}.${order}`),
    ["1.0", "1.1", "1.2"],
  );
  assert(executions[0].startMs > 0 && executions[2].startMs > executions[1].startMs);
});

test("a failure that needs another file in its process comes back, even on fewer workers", async () => {
  const project = new Project({
    "a.test.js": 'it("pollutes", () => { globalThis.left = true; });',
    "b.test.js": 'it("suffers", () => expect(globalThis.left).toBe(undefined));',
  });
  await record(project, "--isolate", "none", "--workers", "1");
  assert.equal((await replay(project)).verdicts.suffers, "failed");
  rewrite(project, ({ result }) => result?.file === "b.test.js" && (result.execution.worker = 2));
  assert.equal((await replay(project, "--workers", "1")).verdicts.suffers, "passed");
});

test("a merged report replays each shard with its own seed", async () => {
  const project = logging(4);
  for (const shard of [1, 2]) {
    const args = [`--shard=${shard}/2`, `--shuffle=${shard}`, `--reporter=json=${shard}.json`];
    await project.start(args, { env: { LOG: "first.log" } }).ended;
  }
  await project.start(["merge", "1.json", "2.json", "--reporter", "json=first.json"]).ended;
  await replay(project);
  assert.deepEqual(processesIn(project, "again.log"), processesIn(project, "first.log"));
});

test("files and tests that have gone are named, and new ones do not run", async () => {
  const project = logging(2);
  await record(project);
  fs.rmSync(project.path("f0.test.js"));
  project.write({ "f1.test.js": LOGGING.replace('"two"', '"new"'), "f2.test.js": LOGGING });
  const { output, verdicts } = await replay(project);
  assert.deepEqual(Object.keys(verdicts), ["one", "three"]);
  assertShows(output, "they are gone: f0.test.js", "f1.test.js no longer has 1 test of the report: two");
});

test("a report cannot run a file that is no test of the project", async () => {
  const project = logging(1).write({ "deploy.js": 'import fs from "node:fs";\nfs.writeFileSync("ran", "");' });
  await record(project);
  project.write({ "first.json": project.read("first.json").replaceAll("f0.test.js", "deploy.js") });
  assertUsageError(await replay(project), /not among the project's test files.*deploy\.js/);
  assert(!project.has("ran"));
});

test("the first reports of format 1 replay, and say what they lack", async () => {
  const project = new Project({
    "first.json": fs.readFileSync(path.join(CHECKOUT, "test/golden/report-v1.json")),
    "examples/gallery/first.test.ts": 'it("applies the discount", () => {});',
  });
  const { output, verdicts } = await replay(project);
  assert.deepEqual(verdicts, { "applies the discount": "passed" });
  assertShows(output, "lacks the worker");
});

test("a damaged report and a clashing flag are refused", async () => {
  const project = logging(1);
  await record(project);
  assertUsageError(await replay(project, "--shuffle"), "--replay cannot be used with --shuffle");
  rewrite(project, ({ result }) => result && (result.execution.isolate = "other"));
  assertUsageError(await replay(project), "first.json is damaged");
});

for (const more of [["--replay", "second.json"], ["second.json"]]) {
  test(`a second report is not dropped in silence: ${more.join(" ")}`, async () => {
    const project = logging(1);
    await record(project);
    project.write({ "second.json": project.read("first.json") });
    assertUsageError(await replay(project, ...more), "takes one report");
  });
}

for (const command of [["merge"], ["--replay"]]) {
  test(`${command} does not write another format over the report that it reads`, async () => {
    const project = logging(1);
    await record(project);
    const before = project.read("first.json");
    const { status } = await project.start([...command, "first.json", "--reporter", "html=first.json"]).ended;
    assert.equal(status, 2);
    assert.equal(project.read("first.json"), before);
  });
}

test("a warning says where it does less than the report did", async () => {
  const project = new Project({ "a.test.js": 'it("twin", () => {});\nit("twin", () => {});' });
  await record(project, "a.test.js:2");
  rewrite(project, (event) => event.type === "run-started" && (event.repeat = 3));
  assertShows((await replay(project)).output.replace(/\s+/g, " "), "Add --repeat 3");
});
