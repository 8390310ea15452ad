// How much the terminal says: failures with one cause, and what tests log.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertShows, run, until } from "./support/project.mjs";

const occurrences = (text, part) => text.split(part).length - 1;
const DB = 'export function connect(why = "down") {\n  throw new Error(`database is ${why}`);\n}';

test("one cause is explained once across files, with all its tests", async () => {
  const file = (name) => `import { connect } from "./db.js";
for (let i = 0; i < 30; i++) it("${name} " + i, () => connect());`;
  const { output, tests } = await run({ "db.js": DB, "a.test.js": file("read"), "b.test.js": file("write") });
  assert.equal(occurrences(output, "database is down"), 1, output);
  assertShows(output, "59 more tests in the same way", "read 29", "b.test.js ›", "write 29");
  assert.equal(tests.filter(({ failures }) => failures.length === 1).length, 60);
});

test("other values at one place, and one message at other places, are other causes", async () => {
  const { output } = await run({
    "db.js": DB,
    "a.test.js": `import { connect } from "./db.js";
it.each(["down", "full"])("%s", (why) => connect(why));
it("first", () => expect(1).toBe(2));
it("second", () => expect(1).toBe(2));`,
  });
  assert.equal(occurrences(output, "rerun:"), 4, output);
});

test("an error out of a package is one cause, whichever line called it", async () => {
  const { output } = await run({
    "node_modules/driver/index.js": 'exports.connect = () => { throw new Error("re" + "fused"); };',
    "a.test.js": `import { connect } from "driver";
it("first", () => connect());
it("second", () => { console.log("port", 50 + 4); connect(); });`,
  });
  assert.equal(occurrences(output, "refused"), 1, output);
  assertShows(output, "a.test.js › second at a.test.js:3", "port 54");
});

test("what a file logs outside its tests is shown, though its failure is explained with another file", async () => {
  const failing = 'import { connect } from "./db.js";\nit("reads", () => connect());';
  const { output } = await run({
    "db.js": DB,
    "a.test.js": failing,
    "b.test.js": `${failing}\nconsole.log(60 + 4000);`,
  });
  assertShows(output, "1 more test in the same way", "4060");
});

test("a package that no file can find is one cause", async () => {
  const { output } = await run({ "a.test.js": 'import "absent";', "b.test.js": '\nimport "absent";' });
  assert.equal(occurrences(output, "Cannot find module"), 1, output);
  assertShows(output, "b.test.js › loading");
});

const chatty = {
  "a.test.js": `it("passes", () => console.log("sub" + "total", "\\x1b[2J"));
it("fails", () => { console.log("cl" + "ue"); throw 1; });`,
};

test("what a passing test logs is shown under its name, as text", async () => {
  assertShows((await run(chatty)).output, /a\.test\.js › passes\n.*stdout:\n.*subtotal \\x1b\[2J/);
});

test("--silent hides all output in the terminal, and reports keep it", async () => {
  const { output, tests } = await run(chatty, ["--silent", "a.test"]);
  assert.doesNotMatch(output, /subtotal|clue/);
  assert.equal(tests[1].output.chunks[0].text, "clue\n");
});

test("passed-only keeps the output of failures", async () => {
  const { output } = await run({ ...chatty, "inquest.config.json": '{ "silent": "passed-only" }' });
  assert.doesNotMatch(output, /subtotal/);
  assertShows(output, "clue");
});

test("logs have a limit for each test and for the run", async () => {
  const { output } = await run({
    "a.test.js": 'for (let i = 0; i < 50; i++) it("t" + i, () => console.log("line\\n".repeat(99)));',
  });
  assert(output.split("\n").length < 250, output);
  assertShows(output, "80 more lines", /more logs not shown/);
});

test("the silent of an installed Jest is honoured, and a flag beats it", async () => {
  const project = new Project({ ...chatty, "package.json": '{ "jest": { "silent": true } }' }).link("jest");
  assert.doesNotMatch((await project.run()).output, /subtotal/);
  assertShows((await project.run(["--silent=false"])).output, "subtotal");
});

for (const [where, isTerminal, args, clears] of [
  ["in a terminal", true, [], 1],
  ["in a pipe", false, [], 0],
  ["with --no-clearScreen", true, ["--no-clearScreen"], 0],
]) {
  test(`watch mode clears the screen ${clears ? "before a rerun" : "at no time"} ${where}`, async () => {
    const project = new Project({
      "inquest.config.js": `process.stdout.isTTY = ${isTerminal};\nexport default {};`,
      "a.test.js": 'it("passes", () => {});',
    });
    const running = project.start(["--watch", ...args], { stdin: "pipe", env: { TERM: "xterm" } });
    for (const [index, key] of ["a", "q"].entries()) {
      await until(() => occurrences(running.output, "Watching for changes") > index);
      running.child.stdin.write(key);
    }
    assert.equal(occurrences((await running.ended).output, "\x1b[2J"), clears);
  });
}
