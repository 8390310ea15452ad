// A report arrives whole, or the run fails and says why.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { BIN, ON_POSIX, Project, assertUsageError, launch } from "./support/project.mjs";

const COUNT = 3000;
const MANY = { "a.test.js": `for (let n = 0; n < ${COUNT}; n++) it("${"order ".repeat(20)}number " + n, () => {});` };
const ONE = { "a.test.js": 'it("fine", () => {});' };
const ON_LINUX = { skip: process.platform !== "linux" };

/** `inquest` names the command. */
function shell(project, script) {
  const env = { NODE: process.execPath, BIN };
  const prelude = 'set -o pipefail; inquest() { "$NODE" "$BIN" "$@"; }';
  return launch("bash", ["-c", `${prelude}\n${script}`], project.root, { env }).ended;
}

const many = new Project(MANY);
await many.start(["--reporter", "json=stored.json"]).ended;

for (const [command, ending] of [
  ["--reporter json", /"run-finished".*\n\]\}\n$/],
  ["--reporter junit", /<\/testsuites>\n$/],
  ["--reporter tap", /\n1\.\.3000\n$/],
  ["--reporter verbose", /\nTime .*\n$/],
  ["list", /number 2999\n$/],
  ["list --reporter json", /\}\n$/],
  ["merge stored.json --reporter junit", /<\/testsuites>\n$/],
]) {
  test(`a slow reader gets all of inquest ${command}`, async () => {
    const { child, ended } = many.start(command.split(" "));
    child.stdout.on("data", () => {
      child.stdout.pause();
      setTimeout(() => child.stdout.resume(), 50);
    });
    const { status, stdout, stderr } = await ended;
    assert.equal(status, 0, stderr);
    assert.equal(new Set(stdout.match(/number \d+/g)).size, COUNT);
    assert.match(stdout.slice(-1000), ending);
  });
}

test("a shell's pipe gets all of a report", ON_POSIX, async () => {
  const { status, stdout } = await shell(many, "inquest merge stored.json --reporter json | { sleep 1; cat; }");
  assert.deepEqual([status, JSON.parse(stdout).events.at(-1).counts.passed], [0, COUNT]);
});

for (const command of ["--reporter junit", "--reporter tap", "--reporter terminal", "list"]) {
  test(`inquest ${command} fails if standard output is full`, ON_LINUX, async () => {
    const ended = await shell(new Project(ONE), `inquest ${command} > /dev/full`);
    assertUsageError(ended, "Cannot write the report to standard output: ENOSPC", "Make room");
  });
}

for (const command of ["--reporter junit=/dev/full", "list --reporter json=/dev/full"]) {
  test(`inquest ${command} fails`, ON_LINUX, async () => {
    assertUsageError(await new Project(ONE).start(command.split(" ")).ended, "Cannot write the report /dev/full");
  });
}

// A limit on the size of files cuts a write short, as a disk does that fills up.
test("standard output that takes only a part of a report fails the run", ON_POSIX, async () => {
  const project = new Project(ONE);
  await project.start(["--reporter", "json=stored.json"]).ended;
  project.write({ "log.txt": "x".repeat(1000) });
  const ended = await shell(project, "ulimit -f 1; inquest merge stored.json --reporter junit >> log.txt");
  assertUsageError(ended, "Cannot write the report to standard output");
});

test("a file that cannot be written whole fails the run, and the old one stays", ON_POSIX, async () => {
  many.write({ "reports/junit.xml": "old" });
  const ended = await shell(many, "ulimit -f 100; inquest merge stored.json --reporter junit=reports/junit.xml");
  assertUsageError(ended, /Cannot write the report .*junit\.xml/);
  assert.deepEqual([many.read("reports/junit.xml"), fs.readdirSync(many.path("reports"))], ["old", ["junit.xml"]]);
});

test("a reader that leaves in the middle of a report for programs fails the run", ON_POSIX, async () => {
  const ended = await shell(many, "inquest merge stored.json --reporter json | head -c 10");
  assertUsageError(ended, "Cannot write the report to standard output", "read to the end");
});

test("a reader that leaves in the middle of text for people gets no message", ON_POSIX, async () => {
  const { status, stderr } = await shell(many, "inquest list | head -n 1");
  assert.deepEqual([status, stderr], [130, ""]);
});

test("a report that another program has open is written", async () => {
  const project = new Project({ ...ONE, "junit.xml": "old ".repeat(1000) });
  const held = fs.openSync(project.path("junit.xml"), "r");
  const { status, output } = await project.start(["--reporter", "junit=junit.xml"]).ended;
  fs.closeSync(held);
  assert.equal(status, 0, output);
  assert.match(project.read("junit.xml"), /^<\?xml[^]*<\/testsuites>\n$/);
  assert.deepEqual(fs.readdirSync(project.root), ["a.test.js", "junit.xml", "package.json"]);
});
