// The commands and flags that people bring from other runners, and where they start them.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import path from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { BIN, CHECKOUT, Project, assertShows, assertUsageError, launch, run, until } from "./support/project.mjs";

const require = createRequire(import.meta.url);
const namesIn = ({ verdicts }) => Object.keys(verdicts).toSorted().join(", ");

const shop = new Project({
  "cart.test.js": `describe("Cart", () => {
  it("adds tea", () => {});
  it("drops tea (green)", () => {});
});`,
  "runner.test.js": 'it("jogs", () => {});',
});
const ALL = "adds tea, drops tea (green), jogs";

for (const [line, names] of [
  ["run", ALL],
  ["run cart --watch=false --coverage false --bail=0", "adds tea, drops tea (green)"],
  ["--forceExit --exit --recursive --detectOpenHandles --no-cache --slow 20 --pool=forks runner", "jogs"],
  ["--no-file-parallelism --isolate runner.test.js", "jogs"],
  ["-w 2 --no-watch --timeout 2s --passWithNoTests --reporter=spec", ALL],
  ["--testPathPatterns ^CART nothing --ci", "adds tea, drops tea (green)"],
  ["--testPathIgnorePatterns=c.rt", "jogs"],
  ["--test-name-pattern adds", "adds tea"],
  ["-t=adds", "adds tea"],
  ["-g /^cart.ADDS/i", "adds tea"],
  ["-f (green)", "drops tea (green)"],
  ["-i --grep Cart", "jogs"],
  ["-i -t jogs", "jogs"],
]) {
  test(`understands: ${line}`, async () => {
    const result = await shop.run(line.split(" "));
    assert.equal(namesIn(result), names, result.output);
    assert.equal(result.status, 0);
  });
}

for (const [line, message] of [
  ["--listTests", "inquest list"],
  ["--findRelatedTests a.js", "--changed"],
  ["--coverage.thresholds.lines=80", '"thresholds"'],
  ["--expose-gc", "NODE_OPTIONS"],
  ["--maxWorkers=many", '--maxWorkers: "many"'],
  ["--testNamePattern (", "--testNamePattern"],
  ["--grep", "--grep needs a value"],
  ["--invert", "--grep"],
  ["--outputFile=out.xml", "--reporter junit=out.xml"],
  ["-c cart.test.js", "--config FILE or --color"],
  ["--wacth", "--watch"],
]) {
  test(`names its own way for: ${line}`, async () => assertUsageError(await shop.run(line.split(" ")), message));
}

test("every flag of the installed Jest, Vitest and Mocha is Inquest's own or in the table", async () => {
  const project = new Project({});
  const outfile = project.path("table.cjs");
  buildSync({
    entryPoints: [path.join(CHECKOUT, "src/cli/foreign-flags/table.ts")],
    bundle: true,
    platform: "node",
    outfile,
  });
  const { FOREIGN_FLAGS } = require(outfile);
  const camel = (name) => name.replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());
  const flagsInHelp = (...args) =>
    [...execFileSync(process.execPath, args, { encoding: "utf8" }).matchAll(/^ {2,6}((?:-[\w.-]+,? )+)/gm)].flatMap(
      ([, flags]) => flags.match(/[a-z][\w.-]*/gi).map((name) => camel(name.replace(/^no-/, ""))),
    );
  const jest = Object.entries(require("jest-cli").yargsOptions).flatMap(([name, { alias }]) => [name, alias ?? []]);
  const { types, aliases } = require("mocha/lib/cli/run-option-metadata.js");
  const mocha = [...Object.values(types), ...Object.values(aliases)].flat().map((name) => name.replace(/^no-/, ""));
  const vitest = flagsInHelp(path.join(CHECKOUT, "node_modules/vitest/vitest.mjs"), "--help", "--expand-help");
  assert(vitest.length > 100);
  const own = flagsInHelp(BIN, "--help");
  const isKnown = (name) =>
    own.includes(name) || FOREIGN_FLAGS.has(name) || FOREIGN_FLAGS.has(name.replace(/\..*/, ".*"));
  assert.deepEqual(
    [...jest.flat(), ...mocha.map(camel), ...vitest].filter((name) => !isKnown(name)),
    [],
  );
});

test("--recursive finds the sub-folders of a Mocha project", async () => {
  const files = {
    ".mocharc.json": "{}",
    "test/a.js": 'it("top", () => {});',
    "test/deep/b.js": 'it("deep", () => {});',
  };
  assert.equal(namesIn(await run(files)), "top");
  assert.equal(namesIn(await run(files, ["--recursive", "test"])), "deep, top");
});

test("--bail=0 beats the configuration", async () => {
  const files = {
    "inquest.config.json": '{ "bail": 1 }',
    "a.test.js": 'it("first", () => { throw 1; });\nit("second", () => {});',
  };
  assert.equal((await run(files, ["--bail=0"])).verdicts.second, "passed");
});

test("--outputFile gives each format its file, and the terminal stays", async () => {
  const project = new Project({ "a.test.js": 'it("adds", () => {});' });
  const args = ["--reporter=default", "--verbose", "-R", "xunit", "--reporter=tap", "--outputFile.tap=a.tap"];
  const { output } = await project.start([...args, "-O", "output=a.xml"]).ended;
  assert.equal(output.match(/✓ adds/g).length, 1, output);
  assertShows(project.read("a.xml"), "<testcase");
  assertShows(project.read("a.tap"), "ok 1");
});

test("a folder called run is a filter", async () => {
  const files = { "run/a.test.js": 'it("inside", () => {});', "b.test.js": 'it("outside", () => {});' };
  assert.equal(namesIn(await run(files, ["run"])), "inside");
});

test("watch is a filter where it selects a file, and says so", async () => {
  const result = await run({ "stopwatch.test.js": 'it("ticks", () => {});', "b.test.js": "throw 1;" }, ["watch"]);
  assert.equal(result.status, 0);
  assertShows(result.output, "use --watch");
});

test("elsewhere watch watches, with the filters after it", async () => {
  const running = shop.start(["watch", "runner"], { stdin: "pipe" });
  await until(() => running.output.includes("Watching for changes"));
  running.child.stdin.write("q");
  assertShows((await running.ended).output, "Tests  1 passed");
});

const nested = new Project({
  "inquest.config.json": '{ "env": { "CITY": "Lyon" } }',
  "test/unit/package.json": '{ "type": "module" }',
  "test/unit/city.test.js": 'it("city", () => expect(process.env.CITY).toBe("Lyon"));',
  "test/unit/prepare.js": 'console.log("prepared");',
  "test/unit/sum.test.js": 'it("sum", () => {});',
  "test/slow/city.test.js": 'it("far", () => { throw 1; });',
  "packages/own/package.json": '{ "name": "own" }',
  "packages/own/a.test.js": 'it("own", () => expect(process.env.CITY).toBe(undefined));',
  "src/index.js": "",
});
const startIn = (folder, ...args) => launch(process.execPath, [BIN, ...args], nested.path(folder)).ended;

for (const [folder, args, count] of [
  ["test/unit", [], 2],
  ["test/unit", ["city"], 1],
  ["test/unit", ["--exclude", "sum.test.js"], 1],
  ["test/unit", ["./city.test.js:1"], 1],
  ["test/slow", ["test/unit/city.test.js:1"], 1],
  ["test/slow", ["../unit"], 2],
  ["packages/own", [], 1],
]) {
  test(`started in ${folder}, it runs the right tests with the right settings: ${args.join(" ")}`, async () => {
    const { status, output } = await startIn(folder, ...args);
    assert.equal(status, 0, output);
    assertShows(output, `Tests  ${count} passed`);
  });
}

test("in a sub-folder, the paths in flags start there", async () => {
  const { output } = await startIn("test/unit", "--setup", "prepare.js", "--reporter", "junit=out.xml");
  assertShows(output, "prepared");
  assert(nested.has("test/unit/out.xml"));
});

test("a sub-folder with no tests names the project's root", async () => {
  assertUsageError(await startIn("src"), `start inquest in ${nested.root}`);
});

test("--dialect chooses other rules where Jest is installed, and keeps its settings", async () => {
  const project = new Project({
    "package.json": '{ "jest": { "testMatch": ["**/*.check.js"] } }',
    "a.check.js": 'before(() => {});\nit("has this", function () { this.timeout(100); });',
  }).link("jest");
  const result = await project.run(["--dialect", "mocha"]);
  assert.deepEqual(result.verdicts, { "has this": "passed" }, result.output);
});
