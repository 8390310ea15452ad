// The run keeps its verdict whatever tests and set-ups do to their process.
import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, test } from "node:test";
import { ON_POSIX, Project, assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const withGlobal = (source, body = 'test("works", () => {});') =>
  new Project({ "inquest.config.json": '{ "globalSetup": "./global.js" }', "global.js": source, "a.test.js": body });
const FAILING = 'test("fails", () => { throw new Error("broken"); });';

describe("process.exit in the parent", { concurrency: 2 }, () => {
  test("with 0 in a teardown ends only the teardown", async () => {
    assertNamedVerdicts(await withGlobal("export const teardown = () => process.exit(0);").run(), 1);
  });

  test("from a teardown's timer hides no failure", async () => {
    const source = "export const teardown = () => new Promise(() => setTimeout(() => process.exit(0), 1));";
    assertNamedVerdicts(await withGlobal(source, FAILING).run(), 1);
  });

  test("with another status in a teardown fails the run", async () => {
    const { status, output } = await withGlobal("export const teardown = () => process.exit(3);").run();
    assert.equal(status, 1);
    assertShows(output, "process.exit(3)");
  });

  test("in a set-up fails the run", async () => {
    const { status, output } = await withGlobal("export const setup = () => process.exit(0);").run();
    assert.equal(status, 1);
    assertShows(output, "process.exit(0)", "global.js:1");
  });

  test("in the configuration is an error", async () => {
    const { status } = await run({ "inquest.config.js": "process.exit(0);", "a.test.js": FAILING });
    assert.equal(status, 2);
  });

  for (const statement of ["process.exit(0)", "process.exitCode = 0"]) {
    test(`an exit listener cannot change the status by ${statement}`, async () => {
      const source = `export function setup() { process.on("exit", () => { ${statement}; }); }`;
      assertNamedVerdicts(await withGlobal(source, FAILING).run(), 1);
    });
  }

  test("with 0 in the teardown of an installed Jest leaves the verdict to the tests", async () => {
    const project = new Project({
      "package.json": JSON.stringify({ scripts: { test: "jest" }, jest: { globalTeardown: "./end.js" } }),
      "end.js": "module.exports = () => process.exit(0);",
      "a.test.js": 'test("works", () => {});',
    });
    assertNamedVerdicts(await project.link("jest").run(), 1);
  });
});

describe("a report on standard output", () => {
  const assertIsAlone = ({ stdout, stderr }) => {
    assert.equal(JSON.parse(stdout).events.at(-1).counts.passed, 1);
    assertShows(stderr, "noise");
  };

  test("is not spoiled by a set-up's child process", async () => {
    const source = `
      import { execFileSync } from "node:child_process";
      export const setup = () => void execFileSync(process.execPath, ["-p", "'noise'"], { stdio: "inherit" });`;
    assertIsAlone(await withGlobal(source).start(["--reporter", "json"]).ended);
  });

  test("is not spoiled by the configuration that asks for it", async () => {
    const config = 'console.log("noise");\nexport default { reporters: ["json"] };';
    assertIsAlone(
      await new Project({ "inquest.config.js": config, "a.test.js": 'test("works", () => {});' }).start().ended,
    );
  });
});

describe("with no timeout", { concurrency: 2 }, () => {
  const runUnlimited = (source) => run({ "a.test.js": source }, ["--timeout", "0"]);

  test("a hook that nothing can finish fails its tests", async () => {
    const result = await runUnlimited(`
      describe("stuck", () => { beforeEach((done) => {}); test("fails", () => {}); });
      test("goes on", () => {});`);
    assertNamedVerdicts(result, 2);
    assertShows(result.output, "A beforeEach hook can never finish");
  });

  test("a top-level await that nothing can finish fails its file", async () => {
    assertNamedVerdicts(await runUnlimited("await new Promise(() => {});"), 0, { errors: 1 });
  });

  test("a test may wait long for a timer that is not referenced", async () => {
    const source = 'test("waits", () => new Promise((resolve) => setTimeout(resolve, 2000).unref()));';
    assertNamedVerdicts(await runUnlimited(source), 1);
  });
});

describe("a test that takes over the file system", () => {
  const takeovers = {
    module: 'const owner = (await import("node:fs")).default;',
    binding: 'const owner = process.binding("fs");',
  };
  for (const [name, owner] of Object.entries(takeovers)) {
    test(`through the ${name} still gets its modules, snapshots and verdicts`, async () => {
      const source = `${owner}
        for (const key of Object.keys(owner))
          if (/^(?:open|read|write|close|f?stat|lstat|exists)/.test(key)) owner[key] = () => { throw new Error("no disk"); };
        test("imports", async () => expect((await import("./late.ts")).default).toBe(1));
        test("fails on a changed snapshot", () => expect(2).toMatchSnapshot());`;
      const files = {
        "a.test.js": source,
        "b.test.js": 'import fs from "node:fs";\ntest("has a disk", () => void fs.readFileSync("late.ts"));',
        "late.ts": "export default 1 as number;",
        "__snapshots__/a.test.js.snap": "// Vitest Snapshot v1\n\nexports[`fails on a changed snapshot 1`] = `1`;\n",
      };
      assertNamedVerdicts(await run(files, ["--workers", "1"]), 3);
    });
  }
});

describe("a cache folder that others can write to", ON_POSIX, () => {
  const open = (project, name) => {
    project.write({ [`${name}/planted`]: "", "a.test.ts": 'test("works", () => {});' });
    fs.chmodSync(project.path(name), 0o777);
    return project;
  };

  test("is emptied and closed, if it is Inquest's own", async () => {
    const project = open(new Project({}), "node_modules/.cache/inquest");
    assertNamedVerdicts(await project.run([], { INQUEST_CACHE_DIR: "" }), 1);
    assert(!project.has("node_modules/.cache/inquest/planted"));
    assert.equal(fs.statSync(project.path("node_modules/.cache/inquest")).mode & 0o077, 0);
  });

  test("keeps its files and gets a private folder, if the user named it", async () => {
    const project = open(new Project({}), "shared");
    assertNamedVerdicts(await project.run([], { INQUEST_CACHE_DIR: "shared" }), 1);
    assert.deepEqual(fs.readdirSync(project.path("shared")).toSorted(), [
      `inquest-cache-${process.getuid()}`,
      "planted",
    ]);
  });
});
