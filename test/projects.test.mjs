// Inquest's own `projects`, and what the rest of the command makes of a run that has several.
import assert from "node:assert/strict";

import { test } from "node:test";
import { commitAll } from "./support/git.mjs";
import { junitCases } from "./support/junit.mjs";
import { assertNamedVerdicts, assertShows, assertUsageError } from "./support/project.mjs";
import { FAILING, PASSING, assertPassed, configOf, filesOf, project, testFile, watch } from "./support/vitest.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

/** One file, which passes in the project "metric" and fails in "imperial". */
const TWICE = {
  "inquest.config.js": configOf({
    projects: [
      { name: "metric", env: { UNIT: "km" } },
      { name: "imperial", env: { UNIT: "mi" } },
    ],
  }),
  "unit.test.js": testFile("measures", 'expect(process.env.UNIT).toBe("km");'),
};

/** One file and one library, which each of two projects finds under the same alias. */
const ALIASED = {
  "inquest.config.js": configOf({
    projects: [
      { name: "disk", alias: { "#store": "./src/disk.js" } },
      { name: "memory", alias: { "#store": "./src/memory.js" } },
    ],
  }),
  "src/disk.js": "export const size = 1;",
  "src/memory.js": "export const size = 1;",
  "store.test.js": `
    import { size } from "#store";
    test("has a size", () => expect(size).toBe(1));
  `,
};

const THREE = {
  "inquest.config.js": configOf({
    projects: ["unit", "e2e-shop", "e2e-admin"].map((name) => ({ name, root: name })),
  }),
  "unit/a.test.js": PASSING,
  "e2e-shop/a.test.js": PASSING,
  "e2e-admin/a.test.js": PASSING,
};
const [ADMIN, SHOP, UNIT] = ["e2e-admin", "e2e-shop", "unit"].map((name) => `[${name}] ${name}/a.test.js`);

test("each inline project runs its own files in its own environment", async () => {
  const result = await project({
    "inquest.config.js": configOf({
      projects: [
        { name: "server", include: ["server/*.test.js"] },
        { name: "page", root: "page", include: ["*.check.js"], environment: "happy-dom" },
      ],
    }),
    "server/a.test.js": testFile("has no document", 'expect(typeof document).toBe("undefined");'),
    "page/a.check.js": testFile("has a document", 'expect(typeof document).toBe("object");'),
    "unclaimed.test.js": FAILING,
  })
    .link("happy-dom")
    .run();
  assertPassed(result, ["[page] page/a.check.js", "[server] server/a.test.js"]);
});

test("a glob of folders runs each under the runner that it has", async () => {
  const result = await project({
    "inquest.config.js": configOf({ projects: ["services/*"] }),
    "services/billing/package.json": { scripts: { test: "mocha checks" } },
    "services/billing/checks/sum.js": `
      it("has Mocha's context", function () {
        this.timeout(4000);
      });
    `,
    "services/mail/package.json": { jest: { testMatch: ["**/*.jest.js"], globals: { SENDER: "shop" } } },
    "services/mail/send.jest.js": 'test("has Jest\'s globals", () => expect(SENDER).toBe("shop"));',
    "services/search/vitest.config.js": configOf({ test: { include: ["*.vi.js"] } }),
    "services/search/find.vi.js": testFile("starts in its folder", "expect(process.cwd()).toMatch(/search$/);"),
  }).run();
  assertPassed(result, [
    "[services/billing] services/billing/checks/sum.js",
    "[services/mail] services/mail/send.jest.js",
    "[services/search] services/search/find.vi.js",
  ]);
});

test("a project's setup, env and alias add to the outer ones", async () => {
  const result = await project({
    "inquest.config.js": configOf({
      setup: "./outer-setup.js",
      env: { KEPT: "outer", REPLACED: "outer" },
      alias: { "#outer": "./name.js" },
      projects: [
        { name: "app", root: "app", setup: "./setup.js", env: { REPLACED: "own" }, alias: { "#own": "./name.js" } },
      ],
    }),
    "outer-setup.js": 'globalThis.steps = ["outer"];',
    "name.js": 'export default "outer";',
    "app/setup.js": 'globalThis.steps.push("own");',
    "app/name.js": 'export default "own";',
    "app/a.test.js": `
      import outer from "#outer";
      import own from "#own";
      test("setup", () => expect(steps).toEqual(["outer", "own"]));
      test("env", () => expect(process.env).toMatchObject({ KEPT: "outer", REPLACED: "own" }));
      test("alias", () => expect([outer, own]).toEqual(["outer", "own"]));
    `,
  }).run();
  assertNamedVerdicts(result, 3);
});

test("a project inherits an outer setting unless it has its own", async () => {
  const { files } = await project({
    "inquest.config.js": configOf({ retry: 2, projects: [{ name: "heir" }, { name: "own", retry: 1 }] }),
    "a.test.js": FAILING,
  }).run();
  const retries = Object.fromEntries(files.map((file) => [file.project, file.tests[0].retries.length]));
  assert.deepEqual(retries, { heir: 2, own: 1 });
});

for (const [what, projects, message] of [
  ["an empty list of projects", [], '"projects" must be an array that is not empty'],
  ["a project without a name", [{ timeout: 1 }], '"projects[0]" needs a "name"'],
  ["a misspelt setting in a project", [{ name: "a", timeuot: 1 }], 'The nearest is "projects[0].timeout"'],
  ["a setting of the whole run in a project", [{ name: "a", bail: 1 }], '"projects[0].bail" is about the whole run'],
  ["a root that is no folder", [{ name: "a", root: "gone" }], /the project "a" is .*gone, which is no folder/],
  ["a glob that matches no folder", ["gone/*"], '"gone/*" in "projects" matches no folder'],
  ["a name that two projects have", [{ name: "a" }, { name: "a" }], 'Two projects are named "a"'],
]) {
  test(`${what} is a usage error`, async () => {
    const result = await project({ "inquest.config.js": configOf({ projects }), "a.test.js": PASSING }).run();
    assertUsageError(result, message);
  });
}

test("a file in two projects is told apart", async (t) => {
  const result = await project(TWICE).run(["--reporter", "junit=junit.xml", "--reporter", "tap=report.tap"]);

  await t.test("in JSON", () => {
    const verdicts = result.files.map((file) => [file.project, file.file, file.tests[0].status]);
    assert.deepEqual(verdicts.toSorted(), [
      ["imperial", "unit.test.js", "failed"],
      ["metric", "unit.test.js", "passed"],
    ]);
  });

  await t.test("in JUnit", () => {
    const cases = junitCases(result.project.read("junit.xml"));
    assert.deepEqual(
      cases.map(({ classname, name, verdict }) => [classname, name, verdict]),
      [
        ["[imperial] unit.test.js", "measures", "failed"],
        ["[metric] unit.test.js", "measures", "passed"],
      ],
    );
  });

  await t.test("in TAP", () => {
    const tap = result.project.read("report.tap");
    assertShows(tap, /^not ok \d+ - \[imperial\] unit\.test\.js/m, /^ok \d+ - \[metric\] unit\.test\.js/m);
  });

  await t.test("in the terminal", () => {
    assertShows(result.stdout, "pass [metric] unit.test.js", /^FAIL +\[imperial\] unit\.test\.js.* › measures/m);
  });

  await t.test("by the rerun line, which runs only the one that failed", async () => {
    const [, args] = /rerun: .*?inquest (.*)/.exec(result.stdout);
    assert.deepEqual(filesOf(await result.project.run(args.split(" "))), ["[imperial] unit.test.js"]);
  });
});

for (const [what, names, files] of [
  ["can be repeated", ["unit", "e2e-shop"], [SHOP, UNIT]],
  ["takes a * for any text", ["e2e-*"], [ADMIN, SHOP]],
  ["leaves out a name after !", ["!e2e-shop"], [ADMIN, UNIT]],
  ["leaves out with ! what another pattern selects", ["e2e-*", "!*-admin"], [SHOP]],
]) {
  test(`--project ${what}`, async () => {
    assertPassed(await project(THREE).run(names.flatMap((name) => ["--project", name])), files);
  });
}

test("--project with an unknown name gives the nearest", async () => {
  const result = await project(THREE).run(["--project", "unit", "--project", "e2e-shpo"]);
  assertUsageError(result, 'there is no project "e2e-shpo"', 'The nearest is "e2e-shop"');
});

test("--project is a usage error where there are no projects", async () => {
  const result = await project({ "a.test.js": PASSING }).run(["--project", "unit"]);
  assertUsageError(result, "the configuration defines none");
});

test("a named file that no project claims runs in the innermost project that holds it", async () => {
  const result = await project({
    "inquest.config.js": configOf({ projects: [{ name: "outer" }, { name: "inner", root: "app" }] }),
    "app/probe.js": PASSING,
  }).run(["app/probe.js"]);
  assertPassed(result, ["[inner] app/probe.js"]);
});

const loggingSetUp = (name) => `
  import fs from "node:fs";
  const log = (line) => fs.appendFileSync(new URL("./log.txt", import.meta.url), line + "\\n");
  export const setup = () => log("up ${name}");
  export const teardown = () => log("down ${name}");
`;

const WITH_SET_UP = {
  "inquest.config.js": configOf({
    globalSetup: "./outer.js",
    projects: [
      { name: "db", include: ["db.test.js"], globalSetup: "./db.js" },
      { name: "unit", include: ["unit.test.js"] },
    ],
  }),
  "outer.js": loggingSetUp("outer"),
  "db.js": loggingSetUp("db"),
  "db.test.js": PASSING,
  "unit.test.js": PASSING,
};

test("the outer global set-up runs once, around a project's own", async () => {
  const result = await project(WITH_SET_UP).run();
  assert.equal(result.project.read("log.txt"), "up outer\nup db\ndown db\ndown outer\n");
});

test("a project's global set-up does not run when the project has no files to run", async () => {
  const result = await project(WITH_SET_UP).run(["unit.test.js"]);
  assert.equal(result.project.read("log.txt"), "up outer\ndown outer\n");
});

test("shards run a file once for each project, and merge keeps the two apart", async () => {
  const sharded = project(TWICE);
  const shards = [];
  for (const n of [1, 2]) shards.push(await sharded.run(["--shard", `${n}/2`, "--reporter", `json=${n}.json`]));
  assert.deepEqual(shards.flatMap(filesOf).toSorted(), ["[imperial] unit.test.js", "[metric] unit.test.js"]);

  const merged = await sharded.start(["merge", "1.json", "2.json", "--reporter", "junit"]).ended;
  assert.equal(merged.status, 1, merged.output);
  assert.deepEqual(
    junitCases(merged.stdout).map(({ classname, verdict }) => `${classname}: ${verdict}`),
    ["[imperial] unit.test.js: failed", "[metric] unit.test.js: passed"],
  );
});

test("--last-failed runs a file only in the project in which it failed", async () => {
  const twice = project(TWICE);
  await twice.run();
  assert.deepEqual(filesOf(await twice.run(["--last-failed"])), ["[imperial] unit.test.js"]);
});

test("--changed follows imports with each project's own aliases", NEEDS_GIT, async () => {
  const aliased = project(ALIASED);
  commitAll(aliased);
  aliased.write({ "src/memory.js": "export const size = 2 - 1;" });
  assertPassed(await aliased.run(["--changed"]), ["[memory] store.test.js"]);
});

test("coverage adds up what each project ran of a source", async () => {
  const covered = project({
    "inquest.config.js": configOf({
      coverage: { enabled: true, reporters: ["json-summary"] },
      projects: [
        { name: "up", env: { STEP: "up" } },
        { name: "down", env: { STEP: "down" } },
      ],
    }),
    "steps.js": `
      export const up = (n) => n + 1;
      export const down = (n) => n - 1;
      export const stay = (n) => n;
    `,
    "steps.test.js": `
      import * as steps from "./steps.js";
      test("moves", () => expect(steps[process.env.STEP](0)).not.toBe(0));
    `,
  });
  await covered.run();
  const { functions } = JSON.parse(covered.read("coverage/coverage-summary.json")).total;
  assert.deepEqual([functions.covered, functions.total], [2, 3]);
});

test("watch mode reruns a file only in the projects that a change affects", async (t) => {
  const { first, write } = await watch(t, project(ALIASED));
  assert.deepEqual(first, ["pass [disk] store.test.js", "pass [memory] store.test.js"]);
  assert.deepEqual(await write({ "src/disk.js": "export const size = 2;" }), ["fail [disk] store.test.js"]);
  assert.deepEqual(await write({ "store.test.js": PASSING }), first);
});

test("watch mode takes up a project that is added to the configuration", async (t) => {
  const configFor = (...names) => ({ "inquest.config.js": configOf({ projects: names.map((name) => ({ name })) }) });
  const { write } = await watch(t, project({ ...configFor("old"), "a.test.js": PASSING }));
  assert.deepEqual(await write(configFor("old", "new")), ["pass [new] a.test.js", "pass [old] a.test.js"]);
});
