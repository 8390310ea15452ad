// --reuse: what it spares, what makes a file run again, and how that is reported.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { parseXml } from "./support/junit.mjs";
import { Project, assertShows, assertUsageError, run } from "./support/project.mjs";
import { SHOP, afterFirstRun, prices } from "./support/reuse.mjs";
import { startWatching } from "./support/watch.mjs";

const BOTH = ["shipping", "tax"];
const FS = 'import fs from "node:fs";';
const withBody = (body, head = "") => `${head}\nit("works", async () => { ${body} });`;

describe("an edit of a module", () => {
  test("in a function reruns its callers, and says where", async () => {
    const { edit } = await afterFirstRun(SHOP);
    const { reused, verdicts, output } = await edit({ "prices.js": prices({ rate: "0.3" }) }, ["--reuse=why"]);
    assert.deepEqual([reused, verdicts], [["shipping"], { tax: "failed", shipping: "passed" }]);
    assertShows(output, "Ran because a function that it ran changed, at prices.js:2:\n  tax.test.js");
  });

  test("in an arrow's expression reruns its callers", async () => {
    const { edit } = await afterFirstRun(SHOP);
    assert.deepEqual((await edit({ "prices.js": prices({ fee: "6" }) })).reused, ["tax"]);
  });

  test("outside its functions reruns all that load it", async () => {
    const { edit } = await afterFirstRun(SHOP);
    const { reasons } = await edit({ "prices.js": prices({ currency: '"USD"' }) });
    assert.equal(reasons.tax, "prices.js changed outside its functions");
  });

  test("of comments, layout and quotes reruns nothing", async () => {
    const { edit } = await afterFirstRun(SHOP);
    const text = `// Prices.\n\n${prices({ currency: "'EUR'", rate: "/* VAT */ (0.2)" })}`;
    assert.deepEqual((await edit({ "prices.js": text })).reused, BOTH);
  });

  test("above an assertion of its own reruns nothing", async () => {
    const checked = 'import assert from "node:assert";\nexport const check = (a) => { assert(a === 1); };';
    const { edit } = await afterFirstRun({
      "check.js": checked,
      "a.test.js": withBody("check(1);", 'import { check } from "./check.js";'),
    });
    assert.deepEqual((await edit({ "check.js": `// Why.\n${checked}` })).reused, ["a"]);
  });

  const COUNTS = {
    "a line break after return": [
      "export function f() { return 1; }",
      "export function f() { return\n1; }",
      "f() === 1",
    ],
    "a parameter of a function that is not called": [
      "export function f(a) {}",
      "export function f(a, b) {}",
      "f.length === 1",
    ],
    "a default that throws before the body": [
      "export function f(a = null.x) {}",
      "export function f(a = 1) {}",
      "(() => { try { f(); } catch { return true; } })()",
    ],
    "a class's field": ["export class f { a = 1; }", "export class f { a = 2; }", "new f().a === 1"],
    "a getter": [
      "export const f = { get a() { return 1; } };",
      "export const f = { get a() { return 2; } };",
      "f.a === 1",
    ],
    "a generator": ["export function* f() { yield 1; }", "export function* f() { yield 2; }", "f().next().value === 1"],
    "a flag of a regular expression": ["export const f = () => /a/;", "export const f = () => /a/i;", '!f().test("A")'],
    "the raw text of a template": [
      "export const f = () => String.raw`\\x41`;",
      "export const f = () => String.raw`A`;",
      "f().length === 4",
    ],
    "a comment in a function that is read as text": [
      "export function f() { /* old */ }",
      "export function f() { /* new */ }",
      'String(f) === "function f() { /* old */ }"',
    ],
    "a line that a stack names": [
      "export const f = () => new Error().stack;",
      "\nexport const f = () => new Error().stack;",
      'f().includes("f.js:1:24")',
    ],
    "a name that is declared twice in a function that is not called": [
      "export function f() { let a; }",
      "export function f() { let a; let a; }",
      "f",
    ],
    "an import that no longer links": [
      'import { a } from "./a.js"; export function f() { return a; }',
      'import { b } from "./a.js"; export function f() { return b; }',
      "f",
    ],
  };
  for (const [name, [before, after, claim]] of Object.entries(COUNTS))
    test(`counts for ${name}`, async () => {
      const { edit } = await afterFirstRun({
        "a.js": "export const a = 1;",
        "f.js": before,
        "f.test.js": withBody(`if (!(${claim})) throw new Error("no");`, 'import { f } from "./f.js";'),
      });
      const { status, output } = await edit({ "f.js": after });
      assert.equal(status, 1, output);
    });

  test("counts for each file that called the function, though one worker ran them all", async () => {
    const { edit } = await afterFirstRun({ ...SHOP, "vat.test.js": SHOP["tax.test.js"] }, ["--workers=1"]);
    assert.deepEqual((await edit({ "prices.js": prices({ rate: "0.3" }) })).reused, ["shipping"]);
  });

  test("counts for the whole project without isolation", async () => {
    const { edit, run: again } = await afterFirstRun(SHOP, ["--isolate=none", "--workers=2"]);
    assert.deepEqual((await again()).reused, BOTH);
    assert.deepEqual((await edit({ "prices.js": prices({ rate: "0.3" }) })).reused, []);
  });
});

describe("no result is kept of a file that", () => {
  const UNFIT = {
    "it needed a retry last time": 'let tries = 0;\nit("works", { retry: 1 }, () => { expect(++tries).toBe(2); });',
    "it left log.txt changed last time": withBody('fs.appendFileSync("log.txt", "x");', FS),
    "it starts a program": withBody(
      'execFileSync(process.execPath, ["-v"]);',
      'import { execFileSync } from "node:child_process";',
    ),
    "it changed snapshots last time": withBody("expect(1).toMatchSnapshot();"),
  };
  for (const [reason, source] of Object.entries(UNFIT))
    test(reason, async () => {
      const { run: again } = await afterFirstRun({ "a.test.js": source });
      assert.deepEqual((await again()).reasons, { a: reason });
    });

  test("has failed since, in a run without --reuse", async () => {
    const source = withBody("expect(process.title).not.toBe('broken');");
    const { run: again } = await afterFirstRun({ "a.test.js": source });
    await again(["--no-reuse"], { NODE_OPTIONS: "--title=broken" });
    assert.deepEqual((await again()).reasons, { a: "it failed last time" });
  });

  test("passed in a run whose teardown failed", async () => {
    const project = new Project({
      ...SHOP,
      "inquest.config.json": '{ "globalSetup": "./setup.js" }',
      "setup.js": 'export const teardown = () => { throw new Error("no"); };',
    });
    for (let round = 0; round < 2; round++) {
      const { status, files } = await project.run(["--reuse"]);
      assert.deepEqual([status, files.some(({ reused }) => reused)], [1, false]);
    }
  });
});

test("a file that tidies up what it writes is reused, until something is in its way", async () => {
  const body = 'fs.writeFileSync("lock", "", { flag: "wx" }); fs.rmSync("lock");';
  const { run: again, edit } = await afterFirstRun({ "a.test.js": withBody(body, FS) });
  assert.deepEqual((await again()).reused, ["a"]);
  assert.equal((await edit({ lock: "" })).status, 1);
});

test("a file that starts a program is reused while its declared inputs hold", async () => {
  const { run: again, edit } = await afterFirstRun(
    {
      "tools/say.cjs": 'console.log("old");',
      "a.test.js": withBody(
        'expect(String(execFileSync(process.execPath, ["tools/say.cjs"]))).toContain("old");',
        'import { execFileSync } from "node:child_process";',
      ),
    },
    ["--inputs=tools"],
  );
  assert.deepEqual((await again()).reused, ["a"]);
  assert.deepEqual((await edit({ "tools/say.cjs": "" })).reasons, { a: "a declared input changed" });
});

test("a look at the variables' names does not depend on their values, and a copy does", async () => {
  const files = {
    "names.test.js": withBody("Object.keys(process.env);"),
    "copy.test.js": withBody("({ ...process.env });"),
  };
  const { run: again } = await afterFirstRun(files, [], { SIZE: "1" });
  assert.deepEqual((await again([], { SIZE: "2" })).reused, ["names"]);
  assert.deepEqual((await again([], { SIZE: "2", MORE: "1" })).reused, []);
});

test("other settings, a name filter, -u and --shuffle each make files run", async () => {
  const { run: again } = await afterFirstRun(SHOP);
  for (const flag of ["--name=.", "-u", "--shuffle", "--repeat=2", "--timeout=999"])
    assert.deepEqual((await again([flag])).reused, [], flag);
});

test("a result expires", async () => {
  const { run: again } = await afterFirstRun(SHOP);
  assert.equal((await again(["--reuse-max-age=1"])).reasons.tax, "its result has expired");
});

test("it is off unless asked for, and the setting asks", async () => {
  const { project, cache } = await afterFirstRun(SHOP);
  const isReused = async (...args) => (await project.run(args, cache)).files.every(({ reused }) => reused);
  assert.equal(await isReused(), false);
  project.write({ "inquest.config.json": '{ "reuse": true }' });
  assert.deepEqual([await isReused(), await isReused(), await isReused("--no-reuse")], [false, true, false]);
});

test("a mode that does not exist is refused", async () => {
  assertUsageError(await run(SHOP, ["--reuse=always"]), "Give why, verify or no value.");
});

test("verify runs everything, and fails where a wrong result would have been reused", async () => {
  const { run: again } = await afterFirstRun({ ...SHOP, "chance.test.js": "it(`is ${process.pid}`, () => {});" });
  const { status, reused, output } = await again(["--reuse=verify"]);
  assert.deepEqual([status, reused], [1, []]);
  assertShows(output, "chance.test.js would have been reused");
  assert.equal((await again(["--reuse=verify", "tax"])).status, 0);
});

test("every report marks what was reused", async () => {
  const { project, run: again } = await afterFirstRun(SHOP);
  const reporters = ["terminal", "github", "junit=junit.xml", "tap=run.tap", "html=run.html"];
  const { output, events } = await again(reporters.map((each) => `--reporter=${each}`));
  assertShows(
    output,
    "pass tax.test.js (1 test, reused)",
    /^Reused +2 tests in 2 files/m,
    "::notice title=Inquest::2 tests",
  );
  assertShows(project.read("run.tap"), "reused: true");
  assertShows(project.read("run.html"), "Reused tests");
  const [properties] = parseXml(project.read("junit.xml")).children[0].children;
  assert.deepEqual({ ...properties.children[0].attributes }, { name: "reused", value: "true" });
  assert.equal(events.at(-1).counts.reused, 2);
});

for (const [tool, files] of Object.entries({
  "Inquest's": {},
  "c8's": { "package.json": '{ "type": "module", "scripts": { "test": "c8 mocha *.test.js" } }' },
}))
  test(`${tool} coverage is that of a full run, after an edit has moved the code`, async () => {
    const { edit, run: again } = await afterFirstRun({ ...SHOP, ...files }, ["--coverage"]);
    const coverageOf = ({ events }) => events.find(({ type }) => type === "coverage").files;
    const edited = await edit({ "prices.js": `// Prices.\n\n${prices({ rate: "(net < 0 ?\n 0 : 0.2)" })}` });
    assert.deepEqual(edited.reused, ["shipping"]);
    assert.deepEqual(coverageOf(edited), coverageOf(await again(["--no-reuse"])));
  });

test("a result without coverage does not serve a run that measures it", async () => {
  const { run: again } = await afterFirstRun(SHOP);
  assert.equal((await again(["--coverage"])).reasons.tax, "its result has no coverage");
});

describe("the cache", () => {
  const resultsIn = ({ INQUEST_CACHE_DIR }) => path.join(INQUEST_CACHE_DIR, "reuse");

  test("is one file, which serves a checkout in another folder", async () => {
    const { cache } = await afterFirstRun(SHOP);
    assert.equal(fs.readdirSync(resultsIn(cache)).length, 1);
    const clone = new Project({ ...SHOP, "prices.js": prices({ rate: "0.3" }) });
    const restored = { INQUEST_CACHE_DIR: `${clone.root}-cache` };
    fs.cpSync(resultsIn(cache), resultsIn(restored), { recursive: true });
    const { files, verdicts } = await clone.run(["--reuse"], restored);
    assert.deepEqual([files.find(({ reused }) => reused).file, verdicts.tax], ["shipping.test.js", "failed"]);
  });

  test("means a full run if it is damaged", async () => {
    const { cache, run: again } = await afterFirstRun(SHOP);
    const file = path.join(resultsIn(cache), fs.readdirSync(resultsIn(cache))[0]);
    fs.writeFileSync(file, fs.readFileSync(file, "utf8").replace('"passed"', '"failed"'));
    const { status, reused } = await again();
    assert.deepEqual([status, reused, (await again()).reused], [0, [], BOTH]);
  });

  test("gathers what shards have run", async () => {
    const { run: again } = await afterFirstRun(SHOP, []);
    for (const shard of ["1/2", "2/2"]) await again([`--shard=${shard}`, "--timeout=999"]);
    assert.deepEqual((await again(["--timeout=999"])).reused, BOTH);
  });
});

test("watch mode reruns an edited function's callers, also if their first result was reused", async (t) => {
  const project = new Project(SHOP);
  await project.run(["--reuse"]);
  const { after, write, press } = await startWatching(t, project, ["--reuse"]);
  assertShows((await after()).output, "tax.test.js (1 test, reused)");
  assertShows(
    (await write({ "prices.js": prices({ rate: "0.3" }) })).output,
    "fail tax.test.js",
    "shipping.test.js (1 test, reused)",
  );
  assertShows((await write({ "prices.js": prices({ fee: "6" }) })).output, "pass tax.test.js", "fail shipping.test.js");
  assert.doesNotMatch((await press("a")).output, /reused/i);
});

describe("what is used without a trace of its own", () => {
  test("a variable of the CI job counts if it is read from a copy", async () => {
    const { run: again } = await afterFirstRun({
      "settings.js": "export const env = { ...process.env };",
      "a.test.js": withBody("expect(env.GITHUB_REF_NAME).toBe(undefined);", 'import { env } from "./settings.js";'),
    });
    assert.deepEqual((await again([], { GITHUB_RUN_ID: "2" })).reused, ["a"]);
    assert.equal((await again([], { GITHUB_REF_NAME: "main" })).status, 1);
  });

  test("the variable behind os.homedir() counts", async () => {
    const files = { "a.test.js": withBody('expect(os.homedir()).toBe("/a");', 'import os from "node:os";') };
    const { run: again } = await afterFirstRun(files, [], { HOME: "/a", USERPROFILE: "/a" });
    assert.equal((await again([], { HOME: "/b", USERPROFILE: "/b" })).status, 1);
  });

  test("a file's date counts for a test that reads dates", async () => {
    const { project, run: again } = await afterFirstRun({
      "built.txt": "",
      "a.test.js": withBody('expect(fs.statSync("built.txt").mtimeMs).toBeGreaterThan(5000);', FS),
    });
    fs.utimesSync(project.path("built.txt"), 1, 1);
    assert.deepEqual((await again()).reasons, { a: "the date of built.txt changed" });
  });

  test("a snapshot that holds the checkout's folder does not follow it to another", async () => {
    const { project, cache } = await afterFirstRun({
      "a.test.js": withBody("expect(process.cwd()).toMatchSnapshot();"),
    });
    await project.run(["--reuse"], cache);
    const clone = new Project({});
    fs.cpSync(project.root, clone.root, { recursive: true });
    assert.equal((await clone.run(["--reuse"], cache)).status, 1);
  });
});
