// What keeps no process alive can still reach the next file of the same worker.
import assert from "node:assert/strict";
import { test } from "node:test";
import { SLEEP, assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const MAJOR = Number.parseInt(process.versions.node);
const since = (major) => ({ skip: MAJOR < major });
const FS = 'import fs from "node:fs";';

/** Runs two files in one worker, the first of which leaves something behind. */
async function runPair(leaves, checks, head = "") {
  const result = await run(
    {
      "a.test.js": `${head}\n${SLEEP}\nit("leaves", async () => { ${leaves} });`,
      "b.test.js": `${head}\n${SLEEP}\nit("checks", async () => { ${checks} });`,
    },
    ["--workers", "1", "a.test.js", "b.test.js"],
  );
  assertNamedVerdicts(result, 2);
  assert.deepEqual(Object.keys(result.verdicts), ["leaves", "checks"]);
  return { ...result, reason: result.files[0].replacedWorker };
}

const HEARS_NOTHING = `const [channel, answers] = [new BroadcastChannel("tabs"), []];
channel.onmessage = ({ data }) => answers.push(data);
channel.postMessage("anyone?");
await sleep(100);
channel.close();
expect(answers).toEqual([]);`;

for (const [kind, made, head] of [
  ["that is not referenced", 'new BroadcastChannel("tabs")'],
  ["of a subclass", 'new (class extends BroadcastChannel {})("tabs")'],
  ["from worker_threads", 'new threads.BroadcastChannel("tabs")', 'import threads from "node:worker_threads";'],
]) {
  test(`a broadcast channel ${kind} is closed, and the worker goes on`, async () => {
    const leaves = `const channel = ${made}; channel.onmessage = () => channel.postMessage("here"); channel.unref();`;
    assert.equal((await runPair(leaves, HEARS_NOTHING, head)).reason, undefined);
  });
}

test("a corked stream gives up its text to the file that wrote it, and flows for the next", async () => {
  const { files, tests, reason } = await runPair(
    'process.stdout.cork(); process.stdout.cork(); process.stderr.cork(); console.log("held back");',
    'expect(process.stdout.writableCorked + process.stderr.writableCorked).toBe(0); console.log("mine");',
  );
  assertShows(JSON.stringify(files[0]), "held back");
  assert.deepEqual(tests[1].output.chunks, [{ stream: "stdout", text: "mine\n" }]);
  assert.equal(reason, undefined);
});

test("a write that never finished does not block the next file's output", async () => {
  const { tests } = await runPair('process.stdout._write = () => {}; console.log("lost");', 'console.log("mine");');
  assert.equal(tests[1].output.chunks[0].text, "mine\n");
});

test("each file can read standard input to its end", async () => {
  const reads = 'await new Promise((resolve) => process.stdin.on("end", resolve).resume());';
  await runPair(reads, reads);
});

for (const [kind, opens] of [
  ["openSync", 'fs.openSync("package.json")'],
  ["open", 'await new Promise((resolve) => fs.open("package.json", resolve))'],
  ["a FileHandle", 'await fs.promises.open("package.json")'],
  ["a stream", 'fs.createWriteStream("log.txt").write("never ended")'],
]) {
  test(`a descriptor left open by ${kind} costs the worker`, async () => {
    assert.equal((await runPair(opens, "", FS)).reason, "a file descriptor left open");
  });
}

test("descriptors that were closed, in whatever way, cost nothing", async () => {
  const closes = `fs.closeSync(fs.openSync("package.json"));
fs.readFileSync("package.json");
fs.writeFileSync("out.txt", Buffer.from("text"));
await (await fs.promises.open("package.json")).close();
(await fs.promises.open("package.json")).createReadStream().resume();
fs.createReadStream("", { fd: fs.openSync("package.json") }).resume();
fs.createWriteStream("log.txt").end("text");
for await (const _ of await fs.promises.opendir("."));
expect(() => fs.openSync("missing")).toThrow();`;
  assert.equal((await runPair(closes, "", FS)).reason, undefined);
});

test("an open folder is closed, and the worker goes on", { skip: process.platform !== "linux" }, async () => {
  const { reason } = await runPair(
    'for (let n = 0; n < 50; n++) fs.opendirSync("."), await fs.promises.opendir(".");',
    'expect(fs.readdirSync("/proc/self/fd").length).toBeLessThan(50);',
    FS,
  );
  assert.equal(reason, undefined);
});

for (const [locks, head] of [["navigator.locks"], ["locks", 'import { locks } from "node:worker_threads";']]) {
  test(`a lock from ${locks} is free for the next file`, since(24), async () => {
    await runPair(
      `await new Promise((granted) => ${locks}.request("stock", () => new Promise(granted)));`,
      `expect(await ${locks}.request("stock", { ifAvailable: true }, Boolean)).toBe(true);`,
      head,
    );
  });
}

test("a lock that was given back costs nothing", since(24), async () => {
  assert.equal((await runPair('await navigator.locks.request("stock", () => {});', "")).reason, undefined);
});

test("a database that was left in a transaction is free for the next file", since(24), async () => {
  const locks = 'globalThis.kept = new DatabaseSync("stock.db"); kept.exec("BEGIN EXCLUSIVE");';
  assert.equal((await runPair(locks, locks, 'import { DatabaseSync } from "node:sqlite";')).reason, undefined);
});

test("Node's sessionStorage is empty for the next file", since(25), async () => {
  await runPair('sessionStorage.setItem("user", "a");', "expect(sessionStorage.length).toBe(0);");
});

test("the title of the process is put back", async () => {
  await runPair('process.title = "renamed";', 'expect(process.title).not.toBe("renamed");');
});
