import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, assertUsageError, run } from "./support/project.mjs";

const shop = new Project({
  "test/cart.test.ts": `import { describe, test } from "inquest";
describe("cart", { tags: "db" }, () => {
  test("adds", () => {});
  test("drains", { tags: ["slow"] }, () => {
  });
});
test("refuses", { panics: true }, () => { throw 1; });`,
  "src/__tests__/user.js": 'it("user", () => {});',
  "[id]/page.spec.mjs": 'it("page", () => {});',
  "scripts/manual.js": 'it("manual", () => {});',
  "dist/built.test.js": 'it("built", () => {});',
});

for (const [args, names] of [
  [[], "adds drains page refuses user"],
  [["cart"], "adds drains refuses"],
  [["scripts/manual.js"], "manual"],
  [["[id]"], "page"],
  [["dist"], "built"],
  [["**/*.spec.mjs", "src"], "page user"],
  [["test/cart.test.ts:3"], "adds"],
  [["test/cart.test.ts:5"], "drains"],
  [["test/cart.test.ts:2"], "adds drains"],
  [["-t", "^cart a"], "adds"],
  [["--tag", "db and not slow"], "adds"],
  [["--tag", "(slow or panics)"], "drains refuses"],
  [["--exclude", "test", "--exclude", "**/*.mjs"], "user"],
  [["--bail", "user"], "user"],
]) {
  test(`selects with: ${args.join(" ")}`, async () => {
    const { verdicts, status, output } = await shop.run(args);
    assert.equal(Object.keys(verdicts).toSorted().join(" "), names, output);
    assert.equal(status, 0);
  });
}

for (const [args, message] of [
  [["nowhere"], 'No test file matches "nowhere"'],
  [["-t", "no such name"], "No tests were found"],
  [["-t", "("], "--name"],
  [["--tag", "db and"], "expected a tag"],
  [["--isolate", "threads"], "modules, process, none"],
  [["--workers", "0"], "1 or more"],
  [["--shard", "4/3"], "i/n"],
  [["--reporter", "junti"], 'the nearest is "junit"'],
  [["--reporter", "junit=test"], "it is a folder"],
  [["--reporter", "junit=test/cart.test.ts/x.xml"], "cannot write"],
  [["--setup", "missing.js"], "missing.js"],
  [["--config", "missing.json"], "missing.json"],
]) {
  test(`refuses: ${args.join(" ")}`, async () => assertUsageError(await shop.run(args), message));
}

for (const [name, content, message] of [
  ["inquest.config.json", '{ "timeuot": 1 }', /"timeuot" is not a setting. The nearest is "timeout"/],
  ["inquest.config.mjs", 'export default { isolate: "proces" }', /"isolate" must be .* The nearest is "process"/],
  ["inquest.config.js", "export default { coverage: { thresholds: { line: 1 } } }", /"coverage.thresholds.lines"/],
  ["inquest.config.json", "{ oops", /inquest.config.json cannot be read/],
  ["inquest.config.ts", "export const timeout = 1;", /no default export/],
  ["inquest.config.ts", '\nthrow new Error("broken");', /inquest.config.ts:2:7/],
]) {
  test(`explains a bad ${name}: ${content.trim()}`, async () =>
    assertUsageError(await run({ [name]: content, "a.test.js": "" }), message));
}

test("the configuration applies, and flags beat it", async () => {
  const project = new Project({
    "inquest.config.ts": `import { defineConfig } from "inquest";
export default defineConfig({ include: ["checks/*.js"], timeout: 30, setup: "./setup.js", globalSetup: "./global.js", env: { A: "1" }, alias: { "~": "./lib" } });`,
    "setup.js": "globalThis.ready = true;",
    "global.js":
      'import fs from "node:fs";\nexport default () => { process.env.B = "2"; return () => fs.writeFileSync("torn-down", ""); };',
    "lib/three.js": "export default 3;",
    "checks/a.js": `import three from "~/three";
it("slow", () => new Promise((resolve) => setTimeout(resolve, 200)));
it("set up", () => expect([ready, process.env.A, process.env.B, three]).toEqual([true, "1", "2", 3]));`,
  });
  assert.equal((await project.run()).verdicts.slow, "failed");
  assert(project.has("torn-down"));
  assertNamedVerdicts(await project.run(["--timeout", "5000"]), 2);
});

test("a global set-up that fails or never settles fails the run", async () => {
  for (const [source, message] of [
    ['throw new Error("no database")', "no database"],
    ["await new Promise(() => {})", "never settles"],
  ]) {
    const result = await run({
      "inquest.config.json": '{ "globalSetup": "g.js" }',
      "g.js": `export async function setup() { ${source}; }`,
      "a.test.js": 'it("a", () => {});',
    });
    assert.equal(result.status, 1, result.output);
    assertShows(result.output, message);
  }
});

test("list prints tests without running them", async () => {
  const { stdout, status } = await new Project({
    "a.test.js": 'describe("s", () => {\nit("t", { tags: "x" }, () => process.exit(1));\n});',
  }).start(["list"]).ended;
  assert.deepEqual([stdout, status], ["a.test.js:2 › s › t [x]\n", 0]);
});

test("--help fits 80 columns, and --version is the package's", async () => {
  const { stdout } = await shop.start(["--help"]).ended;
  assertShows(stdout, "--fail-on-leaks", "merge <json...>", "Exit status");
  assert(stdout.split("\n").every((line) => line.length <= 80));
  assert.match((await shop.start(["--version"]).ended).stdout, /^\d+\.\d+\.\d+\n$/);
});

test("--retry reports a late pass as flaky", async () => {
  const result = await run(
    {
      "a.test.js":
        'let n = 0;\nit("wobbles", () => expect(++n).toBe(2));\nit("fails always", () => expect(1).toBe(2));',
    },
    ["--retry", "2"],
  );
  assertNamedVerdicts(result, 2);
  assert.deepEqual(
    result.tests.map(({ retries }) => retries.length),
    [1, 2],
  );
  assertShows(result.output, /Flaky:\n.*wobbles passed on attempt 2/, "(3 attempts)");
});

test("--bail stops within the file and before the next", async () => {
  const result = await run(
    { "a.test.js": 'it("fails", () => { throw 1; });\nit("skips", () => {});', "b.test.js": 'it("never", () => {});' },
    ["--bail", "--workers", "1"],
  );
  assertNamedVerdicts(result, 2);
  assertShows(result.output, "1 not finished");
});

test("--shuffle prints a seed that repeats the order", async () => {
  const project = new Project({
    "a.test.js":
      'const order = [];\nfor (const n of "abcdefghijkl") it(n, () => order.push(n));\nafterAll(() => console.log(order.join("")));',
  });
  const orderOf = ({ files }) => files[0].output.chunks[0].text;
  const first = await project.run(["--shuffle"]);
  assert.equal(orderOf(await project.run(["--shuffle", /--shuffle (\d+)/.exec(first.output)[1]])), orderOf(first));
  assert.notEqual(orderOf(await project.run(["--shuffle", "1"])), orderOf(await project.run(["--shuffle", "2"])));
});

test("the rerun command selects the failed test, whatever its file is called", async () => {
  const project = new Project({ "it's here.test.js": 'it("other", () => {});\nit("fails", () => { throw 1; });' });
  assertShows(
    (await project.run()).output,
    process.platform === "win32" ? `"it's here.test.js:2"` : String.raw`inquest 'it'\''s here.test.js:2'`,
  );
  assertNamedVerdicts(await project.run(["it's here.test.js:2"]), 1);
});

const mismatch = new Project({ "a.test.js": 'it("fails", () => expect({ n: 1 }).toEqual({ n: 2 }));' });

for (const [env, args, isColored] of [
  [{ FORCE_COLOR: "" }, [], true],
  [{ FORCE_COLOR: "false", CLICOLOR_FORCE: "1" }, [], false],
  [{ NO_COLOR: "0", FORCE_COLOR: "1" }, [], true],
  [{ CLICOLOR: "0", CLICOLOR_FORCE: "1" }, [], false],
  [{ ASSERT2: "no-color, COLOR", NO_COLOR: "1" }, [], true],
  [{ ASSERT2: "no-color" }, ["--color"], true],
]) {
  test(`colour is ${isColored ? "on" : "off"} with ${JSON.stringify(env)} ${args}`, async () => {
    assert.equal((await mismatch.run(args, env)).output.includes("\x1b["), isColored);
  });
}

test("an unknown word in ASSERT2 gets one warning", async () => {
  const { output } = await mismatch.run([], { ASSERT2: "loud,pretty,loud" });
  assert.equal(output.match(/unknown word "loud"/g).length, 1);
  assertShows(output, /^ +< +n: 1,$/m);
});
