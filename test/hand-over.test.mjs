// What the engine cannot host, the project's own runner runs, and the results are in the one report.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { ON_POSIX, Project, assertShows, assertUsageError, isAlive, reportOf, until } from "./support/project.mjs";
import { startWatching } from "./support/watch.mjs";

const OWN = ["--engine", "own"];
const ASSERT = 'const assert = require("node:assert");';
const RUNNERS = {
  vitest: {
    script: "vitest run --globals",
    packages: ["vitest", "vite"],
    head: "",
    equal: (a, b) => `expect(${a}).toEqual(${b})`,
  },
  jest: { script: "jest", packages: ["jest"], head: "", equal: (a, b) => `expect(${a}).toEqual(${b})` },
  mocha: { script: "mocha *.test.js", packages: ["mocha"], head: ASSERT },
  node: { script: "node --test", packages: [], head: `${ASSERT} const { describe, it } = require("node:test");` },
};

function projectFor(runner, files, manifest) {
  const { script, packages } = RUNNERS[runner];
  return new Project({ "package.json": JSON.stringify({ scripts: { test: script }, ...manifest }), ...files }).link(
    ...packages,
  );
}

for (const [runner, { head, equal = (a, b) => `assert.deepStrictEqual(${a}, ${b})` }] of Object.entries(RUNNERS)) {
  const FILES = {
    "cart.test.js": `${head}
describe("cart", () => {
  it("adds", () => {});
  it("totals", () => { console.log("summing"); ${equal("{ net: 3, tax: 1 }", "{ net: 3, tax: 2 }")}; });
  it.skip("ships", () => {});
});`,
    "user.test.js": `${head}\nit("greets", () => require("node:fs").writeFileSync("greeted", ""));`,
  };

  describe(`under its own ${runner}`, () => {
    test("list names what the runner can name without running a test", async () => {
      const project = projectFor(runner, FILES);
      const { status, stdout, output } = await project.start(["list", ...OWN]).ended;
      assert.equal(status, 0, output);
      const wanted =
        runner === "node" ? [/^cart.test.js$/m] : ["cart › totals", "cart › ships", /user.test.js\S* › greets/];
      assertShows(stdout, ...wanted);
      assert(!project.has("greeted"));
    });

    test("each verdict is reported, and a failure has its line, its values and its log", async () => {
      const result = await projectFor(runner, FILES).run(OWN);
      assert.deepEqual(result.verdicts, { adds: "passed", totals: "failed", ships: "skipped", greets: "passed" });
      assertShows(reportOf(result, "totals"), "cart.test.js:4", "> 4 |", /tax"?: 1/, /tax"?: 2/);
      assertShows(result.output, "runs under its own", "summing");
      assert.equal(result.status, 1);
    });

    test("the command to run a failure again runs only that", async () => {
      const project = projectFor(runner, FILES);
      const result = await project.run([...OWN, "cart.test.js", "--test", "cart > totals"]);
      assert.deepEqual(result.verdicts, { totals: "failed" }, result.output);
      assertShows(
        result.output,
        "--test='cart > totals' --engine=own".replaceAll("'", process.platform === "win32" ? '"' : "'"),
      );
      assert(!project.has("greeted"));
    });

    test("a file that does not load fails the run", async () => {
      const result = await projectFor(runner, { "a.test.js": 'throw new Error("no database");' }).run(OWN);
      assertShows(result.output, "no database");
      assert.equal(result.status, 1);
    });
  });
}

const QUIET_UI = `const Mocha = require("mocha");
Mocha.interfaces.steps = (suite) =>
  suite.on("pre-require", (context, file) => {
    context.step = (title, body) => suite.addTest(Object.assign(new Mocha.Test(title, body), { file }));
  });`;
const withOwnInterface = (files) =>
  projectFor("mocha", { ".mocharc.json": '{ "ui": "steps", "require": "./ui.js" }', "ui.js": QUIET_UI, ...files });

test("a setting that the engine cannot honour hands the project over, and one line says why", async () => {
  const result = await withOwnInterface({ "a.test.js": 'step("walks", () => {});' }).run();
  assert.deepEqual([result.status, result.verdicts], [0, { walks: "passed" }], result.output);
  assertShows(result.events.find(({ type }) => type === "warning").message, 'own Mocha, because "ui"', "isolation");
});

test("--engine inquest refuses it instead", async () => {
  const project = withOwnInterface({ "a.test.js": 'step("walks", () => {});' });
  assertUsageError(await project.run(["--engine", "inquest"]), '"ui"', "--engine own");
});

test("a package that changes Mocha's classes gets the real ones", async () => {
  const result = await projectFor("mocha", {
    "node_modules/mocha-stamp/index.js": 'require("mocha").Context.prototype.stamp = "stamped";',
    "a.test.js": `${ASSERT} require("mocha-stamp");\nit("is stamped", function () { assert.equal(this.stamp, "stamped"); });`,
  }).run();
  assert.deepEqual(result.verdicts, { "is stamped": "passed" }, result.output);
});

test("the setting chooses the engine, and keeps the other runner's configuration", async () => {
  const result = await projectFor("mocha", {
    "inquest.config.json": '{ "engine": "own" }',
    "a.test.js": `${ASSERT}\nit("is in Mocha", () => assert.match(process.argv[1], /mocha/));`,
  }).run();
  assert.deepEqual(result.verdicts, { "is in Mocha": "passed" }, result.output);
});

test("--engine own is refused where there is no other runner", async () => {
  assertUsageError(await new Project({ "a.test.js": 'it("runs", () => {});' }).run(OWN), "set up for none");
});

test("a runner that exits half way, with status 0, fails the run", async () => {
  const result = await withOwnInterface({
    "a.test.js": 'step("walks", () => {});\nstep("quits", () => process.exit(0));',
  }).run();
  assertShows(result.output, "before it had given all results");
  assert.equal(result.status, 1);
});

test("a runner that fails for a reason of its own fails the run", async () => {
  const result = await projectFor(
    "jest",
    {
      "a.test.js": 'it("runs", () => {});',
      "down.js": 'module.exports = () => { throw new Error("still connected"); };',
    },
    { jest: { globalTeardown: "./down.js" } },
  ).run(OWN);
  assertShows(result.output, "although no test failed", "still connected");
  assert.equal(result.status, 1);
});

test("shards split the files that are handed over", async () => {
  const project = withOwnInterface({ "a.test.js": 'step("a", () => {});', "b.test.js": 'step("b", () => {});' });
  const shards = [await project.run(["--shard", "1/2"]), await project.run(["--shard", "2/2"])];
  assert.deepEqual(shards.map(({ verdicts }) => Object.keys(verdicts).join()).toSorted(), ["a", "b"]);
});

test("-u reaches the runner", async () => {
  const project = projectFor("jest", { "a.test.js": 'it("snaps", () => expect(1).toMatchInlineSnapshot(`2`));' });
  assertShows((await project.run([...OWN, "-u"])).output, "1 updated");
  assertShows(project.read("a.test.js"), "(`1`)");
});

test("a handed project's coverage counts with that of the others, and one global set-up stands at a time", async () => {
  const result = await projectFor(
    "jest",
    {
      "rates.js": "exports.low = () => 1;\nexports.high = () => 2;",
      "low.test.js": 'it("is low", () => expect(require("./rates.js").low()).toBe(1));',
      "high.test.js": 'it("is high", () => expect(require("./rates.js").high()).toBe(2));',
      "all.js": "module.exports = (files) => ({ filtered: files });",
      "up.js": 'module.exports = () => require("node:fs").mkdirSync("lock");',
      "down.js": 'module.exports = () => require("node:fs").rmdirSync("lock");',
    },
    {
      jest: {
        globalSetup: "./up.js",
        globalTeardown: "./down.js",
        coverageThreshold: { global: { functions: 100 } },
        projects: [{ testMatch: ["**/low.test.js"] }, { testMatch: ["**/high.test.js"], detectLeaks: true }],
      },
    },
  ).run(["--coverage"]);
  assert.deepEqual([result.status, result.verdicts], [0, { "is low": "passed", "is high": "passed" }], result.output);
});

test("watch mode reruns a handed file when what it imports changes", async (t) => {
  const project = withOwnInterface({
    "n.js": "module.exports = 1;",
    "a.test.js": `${ASSERT}\nstep("is one", () => assert.equal(require("./n.js"), 1));`,
  });
  const { after, rests, write } = await startWatching(t, project);
  assert.equal((await after()).ran, "pass a");
  await rests();
  assert.equal((await write({ "n.js": "module.exports = 2;" })).ran, "fail a");
});

test("an interruption ends the runner", ON_POSIX, async () => {
  const project = withOwnInterface({
    "a.test.js": 'step("spins", () => { require("node:fs").writeFileSync("pid", `${process.pid}`); for (;;); });',
  });
  const running = project.start();
  await until(() => project.has("pid") && project.read("pid") !== "");
  running.child.kill("SIGINT");
  assert.equal((await running.ended).status, 130);
  await until(() => !isAlive(Number(project.read("pid"))));
});
