// Each command of the test script is applied, known to be no test, or named.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertShows } from "./support/project.mjs";

const MARKS = 'require("node:fs").writeFileSync("ran", process.env.MODE ?? "");';
const PASSING = 'require("node:test")("passes", () => {});';

const projectWith = (scripts, files) =>
  new Project({ "package.json": JSON.stringify({ scripts }), "a.test.js": PASSING, ...files });
const warningsOf = ({ events }) =>
  events.flatMap(({ type, message }) => (type === "warning" ? message : [])).join("\n");

test("linters and builds are passed over", async () => {
  const result = await projectWith({
    pretest: "rimraf dist && tsc",
    test: "eslint . && vite build && node --test",
  }).run();
  assert.deepEqual([result.status, warningsOf(result)], [0, ""]);
});

for (const [kind, scripts] of Object.entries({
  "by its path": { test: "node --test && MODE=full node checks/run.js" },
  "by its script": { test: "npm run test:server && node --test", "test:server": "MODE=full node server/all.js" },
  "after the tests": { test: "node --test", posttest: "MODE=full node checks/run.js" },
})) {
  test(`a command that tests, ${kind}, runs and decides the result`, async () => {
    const failing = `${MARKS} console.log("not ok 1 totals"); process.exitCode = 3;`;
    const result = await projectWith(scripts, { "checks/run.js": failing, "server/all.js": failing }).run();
    assertShows(result.output, "status 3", "not ok 1 totals");
    assert.deepEqual([result.status, result.project.read("ran")], [1, "full"]);
  });
}

const WITH_CHECKS = [{ test: "node --test && node checks/run.js" }, { "checks/run.js": MARKS }];

test("a filtered run leaves it out", async () => {
  const { status, project } = await projectWith(...WITH_CHECKS).run(["a.test.js"]);
  assert.deepEqual([status, project.has("ran")], [0, false]);
});

test("of the shards, only the first runs it", async () => {
  const project = projectWith(...WITH_CHECKS);
  await project.run(["--shard", "2/2"]);
  assert(!project.has("ran"));
  await project.run(["--shard", "1/2"]);
  assert(project.has("ran"));
});

test("--engine inquest cannot run it, and so does not pass", async () => {
  const result = await projectWith(...WITH_CHECKS).run(["--engine", "inquest"]);
  assertShows(result.output, "checks/run.js", "other-commands");
  assert.deepEqual([result.status, result.project.has("ran")], [1, false]);
});

for (const command of ["node test/reset-db.js", "node test/world.js", "dropdb test"]) {
  test(`"${command}" is named, and not run`, async () => {
    const result = await projectWith({ test: `${command} && node --test a.test.js` }).run();
    assertShows(warningsOf(result), `did not run "${command}"`);
    assert.equal(result.status, 0);
  });
}

test("an unknown wrapper is named", async () => {
  assertShows(warningsOf(await projectWith({ test: "with-database -- node --test" }).run()), "with-database");
});

test("a script that starts Inquest runs its other commands itself", async () => {
  const result = await projectWith({ test: "inquest && node checks/run.js" }, WITH_CHECKS[1]).run();
  assert.deepEqual([result.status, warningsOf(result), result.project.has("ran")], [0, "", false]);
});

test("a toolkit's mocha command gets the script's variables and flags", async () => {
  const result = await projectWith(
    { test: "MODE=full toolkit mocha specs --timeout 0" },
    { "specs/b.js": 'it("has the mode", () => require("node:assert").equal(process.env.MODE, "full"));' },
  ).run();
  assert.deepEqual(result.verdicts, { "has the mode": "passed" }, result.output);
});

test("borp's arguments and its file choose the tests", async () => {
  const result = await projectWith(
    { test: "borp --ignore unit/slow.js" },
    {
      ".borp.yaml": "files:\n  - unit/*.js",
      "unit/quick.js": PASSING.replace("passes", "is quick"),
      "unit/slow.js": PASSING,
    },
  ).run();
  assert.deepEqual(result.verdicts, { "is quick": "passed" }, result.output);
});

for (const script of ["node --test || node checks/run.js", "node --test && npm run test:more || true"]) {
  test(`in "${script}", the other command does not decide`, async () => {
    const project = projectWith(
      { test: script, "test:more": "node checks/run.js" },
      { "checks/run.js": "process.exit(3);" },
    );
    const result = await project.run();
    assertShows(warningsOf(result), 'did not run "node checks/run.js"');
    assert.equal(result.status, 0);
  });
}

test("a line that is given to sh is followed", async () => {
  const { project } = await projectWith({ test: 'sh -c "node --test && node checks/run.js"' }, WITH_CHECKS[1]).run();
  assert(project.has("ran"));
});

for (const second of ["MODE=b mocha test/m.js", "mocha -r ./mode.js test/m.js"]) {
  test(`"${second}" repeats a file under other settings, so it runs too`, async () => {
    const files = {
      "mode.js": 'process.env.MODE = "b";',
      "test/m.js": 'it("is not in mode b", () => require("node:assert").notEqual(process.env.MODE, "b"));',
    };
    const { tests } = await projectWith({ test: `mocha && ${second}` }, files).run();
    assert.deepEqual(tests.map(({ status }) => status).toSorted(), ["failed", "passed"]);
  });
}

test("the values of concurrently's flags are no commands", async () => {
  const result = await projectWith({ test: 'concurrently -ks first --names lint,unit "eslint ." "node --test"' }).run();
  assert.deepEqual([result.status, warningsOf(result)], [0, ""]);
});
