import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { Parser } from "tap-parser";
import { junitCases, parseXml } from "./support/junit.mjs";
import { Project, assertShows } from "./support/project.mjs";

const mixed = new Project({
  "a.test.js": `let tries = 0;
it("passes", () => console.log("chatter"));
it("wobbles", { retry: 1 }, () => expect(++tries).toBe(2));
it("breaks, 100% # SKIP", { retry: 1 }, () => { console.error("::error::forged"); throw new Error("one\\n::warning::two"); });
it("passes", () => new Promise((resolve) => setTimeout(resolve, 150)));
it.skip("waits", () => {});
it.todo("later");`,
  "b.test.js": 'throw new Error("no load");',
});

const stdoutOf = async (args, env) => (await mixed.start(args, { env }).ended).stdout;

test("JUnit: counts add up, names are unique, and retries are recorded", async () => {
  await mixed.run(["--reporter", "junit=new/folder/junit.xml", "--color"]);
  const xml = mixed.read("new/folder/junit.xml");
  const { attributes, children } = parseXml(xml);
  assert.deepEqual(
    [attributes.tests, attributes.failures, attributes.errors, children[0].attributes.skipped],
    ["7", "1", "1", "2"],
  );
  assert.deepEqual(
    junitCases(xml).map((each) => `${each.classname} ${each.name}: ${each.children.map(({ name }) => name)}`),
    [
      "a.test.js passes: system-out",
      "a.test.js wobbles: flakyFailure",
      "a.test.js breaks, 100% # SKIP: failure,rerunFailure,system-err",
      "a.test.js passes (2): ",
      "a.test.js waits: skipped",
      "a.test.js later: skipped",
      "b.test.js loading: error",
    ],
  );
  assert(junitCases(xml).every(({ time, file }) => /^\d+\.\d{3}$/.test(time) && file === undefined));
  assert.doesNotMatch(xml, /\\x1b/);
  assert.equal(junitCases(await stdoutOf(["--reporter", "junit"], { GITLAB_CI: "true" }))[0].file, "a.test.js");
});

test("any text stays text in JUnit, TAP, annotations and the terminal", async () => {
  const nasty = fc.constantFrom(
    "]]>",
    "<",
    "&",
    '"',
    "\0",
    "\x1b[2J",
    "\ud800",
    "\uffff",
    "\r",
    "\n",
    "\x9b",
    "\nok 9 ",
    "\n  ...",
    "# TODO",
    "\\",
    " {",
    "\n::stop-commands::x",
    "%0A",
    "\u2028",
  );
  const texts = fc.sample(
    fc
      .array(fc.oneof(nasty, fc.string({ unit: "binary", maxLength: 4 })), { maxLength: 6 })
      .map((parts) => parts.join("")),
    { seed: 6, numRuns: 150 },
  );
  const project = new Project({
    "a.test.js": `for (const text of ${JSON.stringify(texts)}) it(text, () => { console.log(text); throw Object.assign(new Error(text), { name: text }); });`,
  });
  const { stdout } = await project.run(["--reporter", "junit=junit.xml", "--reporter", "tap=out.tap"], {
    GITHUB_ACTIONS: "true",
  });

  const cases = junitCases(project.read("junit.xml"));
  assert.equal(new Set(cases.map(({ name }) => name)).size, texts.length);
  const { count, fail, todo, skip, failures } = Parser.parse(project.read("out.tap"), { strict: true }).find(
    ([type]) => type === "complete",
  )[1];
  assert.deepEqual(
    [count, fail, todo, skip, failures.filter(({ tapError }) => tapError)],
    [texts.length, texts.length, 0, 0, []],
  );
  assert.deepEqual(new Set(stdout.match(/^\s*::\S*/gm)), new Set(["::error"]));
  assert.equal(stdout.match(/^::error /gm).length, texts.length);
  assert.doesNotMatch(stdout, /[\0-\x08\x0b-\x1f\x7f-\x9f]/);
});

test("TAP 14 carries directives and diagnostics", async () => {
  const tap = await stdoutOf(["--reporter", "tap"]);
  const points = Parser.parse(tap, { strict: true })
    .filter(([type]) => type === "assert")
    .map(([, point]) => point);
  assert(tap.startsWith("TAP version 14\n"));
  assert.deepEqual(
    points.map(({ ok, skip, todo }) => (skip ? "skip" : todo ? "todo" : ok)),
    [true, true, false, true, "skip", "todo", false],
  );
  assert.deepEqual([points[2].name, points[2].diag.at.line], ["a.test.js > breaks, 100% # SKIP", 4]);
});

test("GitHub annotations are on under GITHUB_ACTIONS, unless they would spoil a format", async () => {
  assertShows(
    await stdoutOf([], { GITHUB_ACTIONS: "true" }),
    /^::error file=a.test.js,line=4,col=\d+,title=a.test.js › breaks%2C 100%25 # SKIP::Error at.*%0A/m,
    /^::warning .*Flaky/m,
  );
  assert.equal(JSON.parse(await stdoutOf(["--reporter", "json"], { GITHUB_ACTIONS: "true" })).version, 1);
});

test("verbose and dot", async () => {
  assertShows(
    await stdoutOf(["--reporter", "verbose"]),
    /✓ passes .*\n +stdout:\n +│ chatter/,
    "✗ breaks",
    "- waits",
    /Slowest:\n.* ms +a.test.js › passes/,
  );
  assertShows(await stdoutOf(["--reporter", "dot", "--workers", "1"]), /^\.\.F\.--F$/m);
});

test("failures are listed in one order at any number of workers", async () => {
  const files = Array.from({ length: 5 }, (_, n) => [
    `${n}.test.js`,
    `it("fails", async () => { await new Promise((resolve) => setTimeout(resolve, ${(5 - n) * 30})); throw ${n}; });`,
  ]);
  const { output } = await new Project(Object.fromEntries(files)).run(["--workers", "5"]);
  assert.deepEqual(output.match(/(?<=^FAIL )\d/gm), ["0", "1", "2", "3", "4"]);
});

test("a module can be a reporter, and one that throws fails the run", async () => {
  const project = new Project({
    "a.test.js": 'it("a", () => {});',
    "mine.ts":
      'import type { Reporter } from "inquest";\nexport default ({ write }): Reporter => ({ async onEvent(event) { await null; write(`${event.type} `); } });',
    "broken.js": 'export default { onEvent() { throw new Error("reporter bug"); } };',
  });
  await project.run(["--reporter", "./mine.ts=out.txt"]);
  assert.equal(
    project.read("out.txt").replaceAll("progress ", ""),
    "run-started file-started test-started test-finished file-finished run-finished ",
  );
  const { status, events } = await project.run(["--reporter", "./broken.js"]);
  assert.deepEqual([status, events.at(-1).errors[0].failure.summary], [1, "reporter bug"]);
});
