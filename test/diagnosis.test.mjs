// --diagnose: the kind of a failure, its polluter, and how the findings are reported.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { culpritsOf, diagnosed } from "./support/diagnosis.mjs";
import { ON_POSIX, Project, assertShows, assertUsageError, run, until } from "./support/project.mjs";

const STEADY = { "a.test.js": 'it("earlier", () => {});\nit("steady", () => expect(1).toBe(2));' };

const polluted = (pollution, claim, head = "") => ({
  "a.test.js": `${head}
    it("first", () => {});
    it("polluter", () => { ${pollution} });
    it("third", () => {});
    it("victim", () => { ${claim} });`,
});
const SHARED_LIST = polluted("list.push(1);", "expect(list).toEqual([]);", "const list = [];");

describe("the kind", () => {
  test("is steady for a test that fails each time", async () => {
    const { kind, polluter, output } = await diagnosed(STEADY);
    assert.deepEqual([kind.name, kind.failed, polluter], ["always", kind.tries, undefined]);
    assertShows(output, "It always fails");
  });

  test("is flaky for one that fails every third time", async () => {
    const { kind } = await diagnosed({
      "a.test.js": `import fs from "node:fs";
        it("moody", () => {
          fs.appendFileSync("tries", "x");
          expect(fs.statSync("tries").size % 3).not.toBe(1);
        });`,
    });
    assert.deepEqual([kind.name, kind.failed], ["flaky", Math.floor(kind.tries / 3)]);
  });

  test("is found after the earlier tests, for a test that needs them", async () => {
    const files = polluted("cart = [1];", "const { length } = cart;\nexpect(length).toBe(2);", "let cart;");
    const { kind, polluter } = await diagnosed(files);
    assert.deepEqual([kind.name, kind.isInContext, polluter], ["always", true, undefined]);
  });

  test("is left open for a failure that does not come back", async () => {
    const claim = 'const isFirst = !fs.existsSync("seen"); fs.writeFileSync("seen", ""); expect(isFirst).toBe(false);';
    const { polluter, notes } = await diagnosed(polluted("", claim, 'import fs from "node:fs";'));
    assert.equal(polluter, undefined);
    assertShows(notes.join(), "Could not tell");
  });
});

describe("the polluter", () => {
  test("is named, with a command that reproduces just that", async () => {
    const found = await diagnosed(SHARED_LIST);
    assert.deepEqual(culpritsOf(found), ["a.test.js > polluter"]);
    assert.deepEqual((await found.project.run(found.polluter.command)).verdicts, {
      polluter: "passed",
      victim: "failed",
    });
  });

  test("may be two tests together", async () => {
    const found = await diagnosed({
      "a.test.js": `let uses = 0;
        for (const n of [1, 2, 3, 4, 5, 6]) it("step " + n, () => { if (n % 3 === 2) uses++; });
        it("victim", () => expect(uses).toBeLessThan(2));`,
    });
    assert.deepEqual(culpritsOf(found), ["a.test.js > step 2", "a.test.js > step 5"]);
  });

  test("may have the same name as its victim", async () => {
    const source = 'let n = 0;\nit("works", () => void n++);\nit("works", () => expect(n).toBe(0));';
    assert.deepEqual(culpritsOf(await diagnosed({ "a.test.js": source })), ["a.test.js > works"]);
  });

  test("may be what another file does as it loads, without isolation", async () => {
    const files = {
      "a.test.js": 'globalThis.mode = "dark";\nit("is innocent", () => {});',
      "b.test.js": 'it("is innocent too", () => {});',
      "c.test.js": 'it("victim", () => expect(globalThis.mode).toBeUndefined());',
    };
    const found = await diagnosed(files, [...Object.keys(files), "--isolate=none", "--workers=1"]);
    assert.deepEqual([culpritsOf(found), found.polluter.leftBehind], [["a.test.js"], ["globalThis.mode = 'dark'"]]);
    assert.deepEqual((await found.project.run(found.polluter.command)).verdicts, { victim: "failed" });
  });

  test("may be a test of an isolated file, through the disk", async () => {
    const files = {
      "a.test.js":
        'import fs from "node:fs";\nit("reads", () => {});\nit("locks", () => fs.writeFileSync("lock", ""));',
      "b.test.js": `import fs from "node:fs";
        afterEach(() => fs.rmSync("lock", { force: true }));
        it("victim", () => fs.writeFileSync("lock", "", { flag: "wx" }));`,
    };
    assert.deepEqual(culpritsOf(await diagnosed(files, [...Object.keys(files), "--workers=1"])), ["a.test.js > locks"]);
  });

  const LEFTOVERS = {
    "a spy on Math.random": ['vi.spyOn(Math, "random").mockReturnValue(2);', "expect(Math.random()).toBeLessThan(1);"],
    "a fake clock": ["vi.useFakeTimers({ now: 0 });", "expect(Date.now()).toBeGreaterThan(0);"],
    "process.env.REGION set": ['process.env.REGION = "north";', "expect(process.env.REGION).toBeUndefined();"],
    "settings.unit of settings.js = 'lb', was 'kg'": ['settings.unit = "lb";', 'expect(settings.unit).toBe("kg");'],
  };
  for (const [leftover, [pollution, claim]] of Object.entries(LEFTOVERS))
    test(`is seen to leave ${leftover}`, async () => {
      const head = 'import { vi } from "vitest";\nimport { settings } from "./settings.js";';
      const files = { ...polluted(pollution, claim, head), "settings.js": 'export const settings = { unit: "kg" };' };
      assert.deepEqual((await diagnosed(files)).polluter.leftBehind, [leftover]);
    });

  const CHECK = 'if (globalThis.flag) throw new Error("flagged");';
  for (const [runner, head] of Object.entries({
    vitest: 'import { it } from "vitest";',
    jest: "",
    mocha: "",
    node: 'const { it } = require("node:test");',
  }))
    test(`is found in a project of ${runner}`, async () => {
      const script = { vitest: "vitest run", mocha: "mocha a.test.js", node: "node --test" }[runner] ?? runner;
      const project = new Project({
        ...polluted("globalThis.flag = 1;", CHECK, head),
        "package.json": JSON.stringify({ scripts: { test: script } }),
      });
      const found = await diagnosed(runner === "node" ? project : project.link(runner));
      assert.deepEqual(
        [culpritsOf(found), found.polluter.leftBehind],
        [["a.test.js > polluter"], ["globalThis.flag = 1"]],
      );
    });
});

describe("a diagnosis", () => {
  test("is offered by a run that fails, and by no other", async () => {
    assertShows((await run(STEADY)).output, /--diagnose\.\n$/);
    assert.doesNotMatch((await run(STEADY, ["-t", "earlier"])).output, /diagnos/);
  });

  test("is made once for failures with one cause", async () => {
    const { all } = await diagnosed({
      "a.test.js": 'it.each([1, 2, 3])("case %i", () => { throw new Error("no"); });',
    });
    assert.deepEqual(
      all.map(({ names }) => names),
      [["case 1"]],
    );
  });

  test("is carried by JUnit, annotations and a merged report", async () => {
    const { project, output } = await diagnosed(SHARED_LIST, ["--reporter=junit=j.xml", "--reporter=json=r.json"], {
      GITHUB_ACTIONS: "true",
    });
    assertShows(project.read("j.xml"), "It passes alone");
    assertShows(output, /^::error .*It passes alone/m);
    assertShows((await project.run(["merge", "r.json"])).output, "It passes alone", "› polluter");
  });

  test("writes no snapshot that only its experiments reach", async () => {
    const files = polluted(
      "list.push(1);",
      "expect(list).toEqual([]); expect(1).toMatchSnapshot();",
      "const list = [];",
    );
    const { project } = await diagnosed(files, ["-u"]);
    assert(!project.has("__snapshots__"));
  });

  const HANGS_WHEN_TRIED = {
    "a.test.js": `import fs from "node:fs";
      it("fails once", { timeout: 0 }, () => {
        if (fs.existsSync("once")) for (fs.writeFileSync("again", ""); ; );
        fs.writeFileSync("once", "");
        throw new Error("the first time");
      });`,
  };

  test("keeps to its time, and says what it was doing", async () => {
    const { notes, kind } = await diagnosed(HANGS_WHEN_TRIED, ["--diagnose-timeout=1500"]);
    assert.equal(kind, undefined);
    assertShows(notes.join(), "Time ran out while trying it again");
  });

  test("stops at Ctrl-C, with the report complete and the status of the run", ON_POSIX, async () => {
    const project = new Project(HANGS_WHEN_TRIED);
    const running = project.start(["--diagnose", "--reporter=junit=j.xml"]);
    await until(() => project.has("again"));
    running.child.kill("SIGINT");
    const { status, output } = await running.ended;
    assert.equal(status, 1, output);
    assertShows(output, "the first time", "Stopped while", "1 failed");
    assertShows(project.read("j.xml"), 'failures="1"', "</testsuites>");
  });

  test("is made on the key d in watch mode", async () => {
    const running = new Project(SHARED_LIST).start(["--watch"], { stdin: "pipe" });
    await until(() => running.output.includes("Watching for changes"));
    assertShows(running.output, "press d");
    running.child.stdin.write("d");
    await until(
      () => /reproduce:[^]*Watching/.test(running.output),
      () => running.output,
    );
    running.child.stdin.write("q");
    assert.equal((await running.ended).status, 1);
  });

  test("refuses a ref that git does not know, before any test runs", async () => {
    assertUsageError(await run(STEADY, ["--diagnose", "--since", "nowhere"]), '--since: git knows no commit "nowhere"');
  });
});
