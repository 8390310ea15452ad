// The command under a failure runs that test alone, as pasted.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { BIN, ON_POSIX, assertShows, launch } from "./support/project.mjs";
import { project, vitestProject } from "./support/vitest.mjs";

const commandsIn = ({ output }) => [...output.matchAll(/rerun: (.*)/g)].map((match) => match[1]);

function paste(shop, command) {
  const script = `inquest() { "${process.execPath}" "${BIN}" "$@"; }\n${command}`;
  return launch("bash", ["-c", script], shop.root).ended;
}

async function assertRerunsAlone(shop, args, count, ...shown) {
  const commands = commandsIn(await shop.run(args));
  assert.equal(commands.length, count);
  for (const [index, command] of commands.entries())
    assertShows((await paste(shop, command)).output, /^Tests +1 failed$/m, shown[index]);
}

for (const [what, source, ...shown] of [
  ["a row of a table", 'it.each([1, 2, 3])("row %i", (n) => { if (n === 2) throw new Error("n" + n); });', "n2"],
  ["a turn of a loop", 'for (const n of [1, 2]) it("same", () => { if (n === 2) throw new Error("n" + n); });', "n2"],
  [
    "a row of a table of suites",
    'describe.each([1, 2])("%i", (n) => {\nit("t", () => { if (n > 1) throw new Error("n" + n); });\n});',
    "n2",
  ],
  [
    "a test beside a suite of its name",
    'it("a", () => { throw new Error("n" + 1); }); describe("a", () => it("b", () => {}));',
    "n1",
  ],
  [
    "a name that spells a suite's test",
    'describe("a", () => it("b", () => {})); it("a > b", () => { throw new Error("n" + 1); });',
    "n1",
  ],
  [
    "a name that looks numbered",
    'it("a #2", () => {}); it("a", () => {}); it("a", () => { throw new Error("n" + 3); });',
    "n3",
  ],
  [
    "a name that a shell would read",
    'it("x", () => {}); it("it\'s $(exit) \\0\\n`a` \\ud800", () => { throw new Error("n" + 1); });',
    "n1",
  ],
  [
    "a very long name",
    'for (const n of [1, 2]) it("x".repeat(2e5) + n, () => { if (n > 1) throw new Error("n" + n); });',
    "n2",
  ],
  ["an empty name", 'it("x", () => {}); it("", () => { throw new Error("n" + 1); });', "n1"],
  [
    "a row that kills its worker",
    'it.each([1, 2])("row %i", (n) => { if (n > 1) process.kill(process.pid, "SIGKILL"); });',
    "SIGKILL",
  ],
]) {
  test(`the command runs ${what} alone`, ON_POSIX, () =>
    assertRerunsAlone(project({ "a.test.js": source }), [], 1, ...shown),
  );
}

test("the command runs one of a helper's tests alone", ON_POSIX, async () => {
  const shop = project({
    "contract.js": `
      export function behavesLikeStore(kind) {
        it("saves", () => {});
        it("loads", () => { throw new Error("no " + kind); });
      }
    `,
    "a.test.js":
      'import { behavesLikeStore } from "./contract.js";\nbehavesLikeStore("disk");\nbehavesLikeStore("memory");',
  });
  await assertRerunsAlone(shop, [], 2, "no disk", "no memory");
});

test("a subtest runs with the test around it, and without its siblings", ON_POSIX, async () => {
  const shop = project({
    "a.test.js": `
      import { test } from "node:test";
      test("outer", async (t) => {
        for (const n of [1, 2, 3]) await t.test("row " + n, () => { if (n === 2) throw new Error("bad"); });
      });
      test("other", () => {});
    `,
  });
  assertShows((await paste(shop, commandsIn(await shop.run())[0])).output, /^Tests +2 failed$/m);
});

test("the command keeps what the run needed, and drops what chose or showed its tests", async () => {
  const shop = project({
    "ci.json": { coverage: true },
    "prepare.js": "",
    "a.test.js": 'it("a", () => { throw 1; });',
  });
  const args = [
    "--config",
    "ci.json",
    "--setup",
    "./prepare.js",
    "--timeout",
    "900",
    "--fail-on-console",
    "-t",
    "a",
    "-u",
    "--bail",
  ];
  assert.deepEqual(commandsIn(await shop.run(args)), [
    "inquest a.test.js:1 --config=ci.json --setup=./prepare.js --timeout=900 --fail-on-console --no-coverage",
  ]);
});

test("the command keeps a flag of the project's runner, and sets aside the script's shard", ON_POSIX, async () => {
  const shop = vitestProject({
    "package.json": { type: "module", scripts: { test: "vitest --shard=2/2" } },
    "a.test.js": 'test("first", () => {});',
    "b.test.js": 'test("mode", () => { throw new Error("in " + import.meta.env.MODE); });',
  });
  await assertRerunsAlone(shop, ["--globals", "--mode", "staging"], 1, "in staging");
});

test("after a local install the command goes through npx", ON_POSIX, async () => {
  const shop = project({ "a.test.js": 'it("a", () => { throw 1; });' }).link("inquest");
  fs.mkdirSync(shop.path("node_modules/.bin"));
  fs.symlinkSync(BIN, shop.path("node_modules/.bin/inquest"));
  const [command] = commandsIn(await shop.run());
  assert.equal(command, "npx inquest a.test.js:1");
  assertShows((await launch("sh", ["-c", command], shop.root).ended).output, /^Tests +1 failed$/m);
});

test("--test takes a suite, and does not pass without a test that it names", async () => {
  const shop = project({
    "a.test.js": 'describe("cart", () => { it("a", () => {}); it("b", () => {}); });\nit("c", () => {});',
  });
  assert.deepEqual((await shop.run(["--test", "cart"])).verdicts, { a: "passed", b: "passed" });
  assert.equal((await shop.run(["--test", "car"])).status, 2);
  const partly = await shop.run(["--test", "c", "--test", "gone"]);
  assert.equal(partly.status, 1);
  assertShows(partly.output, 'No test has the id "gone"');
});

test("a replay runs only that one of two tests of one name which its report ran", async () => {
  const shop = project({ "a.test.js": 'it("twin", () => {});\nit("twin", () => { throw 1; });' });
  await shop.run(["a.test.js:2", "--reporter", "json=first.json"]);
  const { tests } = await shop.run(["--replay", "first.json"]);
  assert.deepEqual(
    tests.map(({ id, status }) => [id, status]),
    [["twin #2", "failed"]],
  );
});
