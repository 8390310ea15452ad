// Scripts that are written for cmd.exe, on any system.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ON_POSIX, assertUsageError } from "./support/project.mjs";
import { assertPassed, project } from "./support/vitest.mjs";

const ON_WINDOWS = { skip: process.platform !== "win32" };
const passes = (check = "") => `it("wanted 1", () => { ${check} });`;
const FAILS = 'it("other", () => { throw new Error("the wrong file"); });';
const sees = (value) => passes(`require("node:assert").strictEqual(process.env.REGION, ${JSON.stringify(value)});`);

const runScript = (script, files, env) =>
  project({
    "package.json": { scripts: { test: script, unit: "mocha test\\unit" } },
    "test/other.js": FAILS,
    "test/unit/a.js": passes(),
    ...files,
  }).run([], env);

for (const script of [
  String.raw`node_modules\.bin\mocha test\unit`,
  String.raw`.\node_modules\.bin\Mocha.CMD .\test\unit\a.js`,
  String.raw`"node_modules\.bin\mocha.cmd" "test\unit\**\*.js"`,
  String.raw`node node_modules\mocha\bin\_mocha test/unit`,
  String.raw`mocha test\unit`,
  String.raw`cross-env SIDE='a' node_modules\.bin\mocha test/unit`,
  String.raw`SIDE=a node_modules\.bin\mocha test/unit`,
  String.raw`mocha --spec=test\unit\*.js`,
  String.raw`mocha.cmd test\unit --grep "wanted \d" >nul 2>&1`,
  String.raw`@call npm.cmd run unit`,
  String.raw`(rmdir /s /q dist & mocha.cmd test\unit)`,
  String.raw`cmd /c "mocha test\unit"`,
  String.raw`mocha test/%SUITE%`,
  String.raw`mocha test\%suite:~0,2%it`,
]) {
  test(`${script} runs the files that it names`, async () => {
    assertPassed(await runScript(script, {}, { SUITE: "unit" }), ["test/unit/a.js"]);
  });
}

test("node --test takes a folder with backslashes", async () => {
  const files = { "test/unit/a.js": 'require("node:test")("passes", () => {});' };
  assertPassed(await runScript(String.raw`node --test test\unit`, files), ["test/unit/a.js"]);
});

test("cd /d moves the runner", async () => {
  const files = { "my apps/shop/test/a.js": passes() };
  assertPassed(await runScript(String.raw`cd /d my apps\shop && mocha`, files), ["my apps/shop/test/a.js"]);
});

for (const [setting, value, options = {}] of [
  ["SET REGION=north&&", "north"],
  ["set REGION=north west&", "north west"],
  ['set "REGION=a & b" &&', "a & b"],
  ["SET REGION=a^&b=c&&", "a&b=c"],
  ['SET REGION="quoted"&&', '"quoted"'],
  ["SET SIDE=new&& SET REGION=%SIDE%-%UNKNOWN%&&", "old-%UNKNOWN%"],
  ["SET REGION=north&& SET REGION=&&", undefined],
  ["cross-env REGION='north' ", "north"],
  ["cross-env REGION=$SIDE", "old"],
  ["SET REGION=north &&", "north ", ON_WINDOWS],
  ["SET REGION=north &&", "north", ON_POSIX],
  ["REGION=a%20b%C3%A9", "a%20b%C3%A9"],
]) {
  test(`after ${setting} the variable is ${JSON.stringify(value)}`, options, async () => {
    const result = await runScript(`${setting} mocha test/unit`, { "test/unit/a.js": sees(value) }, { SIDE: "old" });
    assertPassed(result, ["test/unit/a.js"]);
  });
}

for (const [script, message] of [
  [String.raw`if exist test\unit (mocha test\unit) else (mocha)`, 'uses cmd\'s "if"'],
  [String.raw`SET /p SUITE=<suite.txt && mocha`, 'uses cmd\'s "set /p"'],
]) {
  test(`${script} is refused, as only running it would tell`, async () => {
    assertUsageError(await runScript(script), message, "Simplify the script");
  });
}

test("a variable that is not set names no file, and no other runs in its place", async () => {
  const { status, tests } = await runScript("mocha %UNKNOWN%");
  assert.deepEqual([status, tests], [2, []]);
});

test("single quotes group only where npm's script-shell says so", ON_WINDOWS, async () => {
  assert.equal((await runScript("mocha 'test/unit'")).status, 2);
  const files = { ".npmrc": String.raw`script-shell = "C:\\Program Files\\Git\\bin\\bash.exe"` };
  assertPassed(await runScript("mocha 'test/unit'", files), ["test/unit/a.js"]);
});
