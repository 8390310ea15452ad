// Settings for a shared suite: flaky tests, locks, variables, thresholds and the job's summary.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { commitAll, git } from "./support/git.mjs";
import { Project, SLEEP, assertNamedVerdicts, assertShows, assertUsageError, run } from "./support/project.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const configured = (config, files) => ({ "inquest.config.json": JSON.stringify(config), ...files });

test("--fail-on-flaky fails the run and its JUnit report", async () => {
  const files = { "a.test.js": 'let tries = 0;\nit("wobbles", { retry: 1 }, () => expect(++tries).toBe(2));' };
  const { status, output, project } = await run(files, ["--fail-on-flaky", "--reporter=junit=junit.xml"]);
  assert.equal(status, 1, output);
  assertShows(output, "only passed on attempt 2", "expected 1 to be 2");
  assertShows(project.read("junit.xml"), /<testsuites[^>]* (?:errors|failures)="1"/);
});

test("--fail-on-flaky holds for merge, for --repeat and for --last-failed", async () => {
  const project = new Project({
    "a.test.js": 'let tries = 0;\nit("wobbles", { retry: 1 }, () => expect(++tries).toBe(2));',
    "b.test.js": 'it("holds", () => {});',
  });
  assert.equal((await project.run(["--reporter=json=all.json"])).status, 0);
  assert.equal((await project.run(["merge", "all.json", "--fail-on-flaky"])).status, 1);
  assert.equal((await project.run(["--repeat=2", "--fail-on-flaky"])).status, 1);
  assert.deepEqual(Object.keys((await project.run(["--last-failed"])).verdicts), ["wobbles"]);
});

describe("locks", () => {
  const holding = (...names) => `import fs from "node:fs";\n${SLEEP}
    it("has it alone", async () => {
      for (const name of ${JSON.stringify(names)}) fs.mkdirSync(name);
      await sleep(150);
      for (const name of ${JSON.stringify(names)}) fs.rmdirSync(name);
    });`;

  test("make the files that share one take turns", async () => {
    const files = {
      "db1.test.js": holding("db"),
      "db2.test.js": holding("db"),
      "q1.test.js": holding("q"),
      "both.test.js": holding("db", "q"),
    };
    const locks = { db: ["db*", "both.test.js"], queue: "{q1,both}.test.js" };
    assertNamedVerdicts(await run(configured({ locks }, files), ["--workers=4"]), 4);
  });

  test("warn of a glob that matches nothing", async () => {
    assertShows(
      (await run(configured({ locks: { db: "bd*" } }, { "db.test.js": holding() }))).output,
      "matches no file",
    );
  });

  test("let another file run meanwhile", async () => {
    const meeting = (own, other) => `import fs from "node:fs";
      it("meets", () => (fs.mkdirSync("${own}"), vi.waitUntil(() => fs.existsSync("${other}"), 20000)), 30000);`;
    const files = { "db1.test.js": meeting("a", "b"), "db2.test.js": holding("db"), "free.test.js": meeting("b", "a") };
    assertNamedVerdicts(await run(configured({ locks: { db: "db*" } }, files), ["--workers=2"]), 3);
  });
});

describe("envFiles", () => {
  test("reach the global set-up and the tests, below the environment and env", async () => {
    const files = {
      ".env": "HOST=db\nURL=pg://${HOST}\nLATER=1\nGIVEN=file\nSET=file",
      ".env.test": "LATER=2",
      "setup.js": "export default () => { process.env.SEEN = process.env.HOST; };",
      "a.test.js": `it("has them", () => expect(["URL", "LATER", "GIVEN", "SET", "SEEN"].map((name) => process.env[name]))
        .toEqual(["pg://db", "2", "shell", "config", "db"]));`,
    };
    const config = {
      envFiles: [".env", ".env.test", ".env.local?"],
      env: { SET: "config" },
      globalSetup: "./setup.js",
    };
    assertNamedVerdicts(await run(configured(config, files), [], { GIVEN: "shell" }), 1);
  });

  test("of a project add to the outer ones, and reach no other", async () => {
    const projects = [
      { name: "a", root: "a", envFiles: ".env" },
      { name: "b", root: "b" },
    ];
    const seeing = (text) => `it("sees ${text}", () => expect(process.env.SIDE + process.env.ALL).toBe("${text}"));`;
    const files = {
      ".env": "SIDE=outer\nALL=!",
      "a/.env": "SIDE=own",
      "a/a.test.js": seeing("own!"),
      "b/b.test.js": seeing("outer!"),
    };
    assertNamedVerdicts(await run(configured({ envFiles: ".env", projects }, files), ["--workers=1"]), 2);
  });

  test("keep a dollar sign in single quotes, and can add to an earlier value", async () => {
    const source = 'it("has them", () => expect([process.env.WORD, process.env.LIST]).toEqual(["s3$cret", "a:b"]));';
    const files = { "a.env": "WORD='s3$cret'\nLIST=a", "b.env": "LIST=$LIST:b", "a.test.js": source };
    assertNamedVerdicts(await run(configured({ envFiles: ["a.env", "b.env"] }, files)), 1);
  });

  test("must be there", async () => {
    assertUsageError(await run(configured({ envFiles: ".env.test" })), '".env.test?"');
  });
});

test("nodeFlags reach the workers", async () => {
  const files = { "a.test.js": 'it("collects", () => expect(typeof gc).toBe("function"));' };
  assertNamedVerdicts(await run(configured({ nodeFlags: ["--expose-gc"] }, files)), 1);
});

test("a workspace's root names the configuration that it goes without, until it is a project", async () => {
  const project = new Project({
    "packages/api/package.json": "{}",
    "packages/api/inquest.config.json": "{}",
    "packages/api/a.test.js": 'it("a", () => {});',
  });
  assertShows((await project.run()).output, "packages/api/inquest.config.json is not read", '["packages/api"]');
  assert.doesNotMatch((await project.write(configured({ projects: ["packages/api"] })).run()).output, /warning/);
});

describe("coverage", () => {
  const fee = (more = "") => `export function fee(sum) {\n  if (sum > 9)\n    return 0;\n${more}  return 5;\n}\n`;
  const SHOP = {
    ".gitignore": "coverage",
    "money/fee.js": fee(),
    "money/tax.js": "export const tax = 1;",
    "a.test.js": 'import { fee } from "./money/fee.js";\nimport "./money/tax.js";\nit("a", () => { fee(1); });',
  };
  const withThresholds = (thresholds) => configured({ coverage: { reporters: [], thresholds } }, SHOP);

  for (const [thresholds, miss] of [
    [{ lines: 70 }, undefined],
    [{ lines: 70, perFile: true }, "lines in money/fee.js"],
    [{ files: { "money/**": { lines: 80 } } }, "lines in money/**"],
    [{ files: { "mony/**": { lines: 1 } } }, "No measured file matches mony/**"],
  ])
    test(`thresholds of ${JSON.stringify(thresholds)} are ${miss ? "missed" : "met"}`, async () => {
      const { status, output } = await run(withThresholds(thresholds), ["--coverage"]);
      assert.equal(status, miss ? 1 : 0, output);
      if (miss) assertShows(output, miss);
    });

  test("of changed lines counts the branch's commits and new files, and no other line", NEEDS_GIT, async () => {
    const project = commitAll(new Project(withThresholds({ changedLines: 50 })));
    git(project.root, "checkout", "-b", "topic");
    commitAll(project.write({ "money/fee.js": fee("  if (sum < 0)\n    return 1;\n") }));
    const asPullRequest = () => project.run(["--coverage"], { GITHUB_BASE_REF: "main" });
    const met = await asPullRequest();
    assert.equal(met.status, 0, met.output);
    assertShows(met.output, "50% of the lines changed since main are covered (1 of 2)", "money/fee.js:5");
    project.write({ "money/new.js": "export const unused = 1;" });
    assert.equal((await asPullRequest()).status, 1);
  });

  test("of changed lines fails if the ref is not there", NEEDS_GIT, async () => {
    const { status, output } = await commitAll(new Project(SHOP)).run(["--changed-lines=origin/main"]);
    assert.equal(status, 1);
    assertShows(output, "Fetch the history first");
  });
});

test("GitHub's summary has each distinct failure once, as text", async () => {
  const project = new Project({
    "summary.md": "earlier\n",
    "a.test.js": 'for (const n of [1, 2]) it(`</summary><img> ${n}`, () => { throw new Error("```\\n# heading"); });',
  });
  await project.run([], { GITHUB_ACTIONS: "true", GITHUB_STEP_SUMMARY: project.path("summary.md") });
  const summary = project.read("summary.md");
  assertShows(summary, /^earlier\n### Inquest: Failed\n\n2 failed/, "&#60;img&#62; 1, and 1 more", "\n````text\n");
  assert.equal(summary.match(/<details/g).length, 1);
});

test("a retried test has the time of all its attempts", async () => {
  const source = `${SLEEP}\nlet tries = 0;\nit("a", { retry: 2, timeout: 100 }, () => ++tries < 3 && new Promise(() => {}));`;
  assert((await run({ "a.test.js": source })).tests[0].durationMs >= 190);
});
