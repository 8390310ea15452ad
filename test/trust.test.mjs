import assert from "node:assert/strict";
import { test } from "node:test";
import { junitCases } from "./support/junit.mjs";
import {
  ON_POSIX,
  Project,
  SLEEP,
  assertNamedVerdicts,
  assertShows,
  isAlive,
  reportOf,
  run,
  until,
} from "./support/project.mjs";

const one = (source, args, env) =>
  run({ "a.test.js": `import { check } from "inquest"; ${SLEEP}\n${source}` }, args, env);

test("a stray error lands on its test, and says what kind it was", async () => {
  const result = await one(`import fs from "node:fs"; import crypto from "node:crypto";
const boom = () => { throw new Error("boom"); };
it("fails by timer", () => { setTimeout(boom, 20); });
it("fails by microtask", () => { queueMicrotask(boom); });
it("fails by tick", () => { process.nextTick(boom); });
it("fails by rejection", () => { sleep(20).then(boom); });
it("fails by unawaited assertion", () => { expect(sleep(20)).resolves.toBe(1); });
it("fails by late check", () => { setTimeout(() => check(1 > 2), 20); });
it("fails by timeout, then throws", { timeout: 10 }, () => sleep(50).then(boom));
it("bystander", () => sleep(100));
it("fails by I/O", () => { fs.stat(".", boom); });
it("fails by the thread pool", () => { crypto.pbkdf2("a", "b", 100000, 32, "sha256", boom); });
it("fails much later", () => { setTimeout(boom, 600); });`);
  assertNamedVerdicts(result, 11);
  assertShows(reportOf(result, "fails by timer"), "an uncaught exception, after the test had finished");
  assertShows(reportOf(result, "fails by rejection"), "an unhandled rejection");
  assertShows(reportOf(result, "fails by unawaited"), "nobody awaited");
  assertShows(reportOf(result, "fails by late check"), "Check failed", "1 > 2");
  assertShows(reportOf(result, "fails by timeout"), "within 10 ms", "boom");
});

test("an error with no owner fails the file", async () => {
  assertNamedVerdicts(
    await one('setTimeout(() => { throw new Error("nobody"); }, 10);\nit("bystander", () => sleep(50));'),
    1,
    { errors: 1 },
  );
});

test("listeners fire as in Node, and only a test's own excuses it", async () => {
  const result = await one(`
it("handles its own", async () => { const seen = new Promise((resolve) => process.once("unhandledRejection", resolve)); Promise.reject(7); expect(await seen).toBe(7); });
it("emits by hand", () => { process.once("uncaughtException", () => {}); process.emit("uncaughtException", new Error("rehearsal")); });
let heard = 0;
it("replaces them all", () => { process.removeAllListeners(); process.on("uncaughtException", () => heard++); });
it("fails all the same", async () => { setTimeout(() => { throw 1; }); await sleep(20); });
it("was heard", () => expect(heard).toBe(1));
it("hears SIGINT", async () => { const seen = new Promise((resolve) => process.once("SIGINT", resolve)); process.kill(process.pid, "SIGINT"); await seen; });`);
  assertNamedVerdicts(result, 6);
});

test("stubbed clocks and globals neither blind nor stall the runner", async () => {
  const result = await one(`
it("stubs", () => { for (const name of ["setTimeout", "clearTimeout", "setImmediate", "queueMicrotask", "Date", "performance", "JSON", "Promise", "Map", "console"]) globalThis[name] = undefined;
  process.hrtime = process.nextTick = process.send = process.stdout.write = () => {}; });
it("fails by timeout", { timeout: 30 }, () => ({ then() {} }));
it("fails with a diff", () => check([1].length === 2));
it("bystander", async () => {});`);
  assertNamedVerdicts(result, 4);
});

test("a failed set-up hook fails its tests, is reported once, and clean-up runs", async () => {
  const result = await one(`const log = [];
describe("suite", () => {
  beforeAll(() => { throw new Error("no " + "database"); });
  afterAll(() => { log.push("all"); });
  it("fails one", () => log.push("ran"));
  describe("inner", () => { it("fails two", () => log.push("ran")); it.skip("skips", () => {}); });
});
describe("each", () => {
  beforeEach(() => { throw new Error("no fixture"); });
  afterEach(() => { log.push("each"); });
  it("fails three", () => log.push("ran"));
});
it("cleaned up", () => expect(log).toEqual(["all", "each"]));`);
  assertNamedVerdicts(result, 5, { errors: 1 });
  assert.equal(result.output.match(/no database/g).length, 1);
});

test("endless loops are stopped and located", ON_POSIX, async () => {
  const result = await run(
    {
      "inquest.config.json": '{ "loadTimeout": 1500, "timeout": 300 }',
      "a.test.ts":
        'type T = 1;\nit("fails in microtasks", async () => {\n  for (;;) await null;\n});\nit("bystander", () => {});',
      "b.test.js":
        'describe("s", () => {\n  beforeAll(() => { for (;;); });\n  it("fails by its hook", () => {});\n});\nit("bystander", () => {});',
      "c.test.js": 'import "./spin.js";',
      "spin.js": "\n\nwhile (true);",
      "d.test.js": `${SLEEP}\nit("fails by what it left", () => { setTimeout(() => { for (;;); }, 20); });\nit("bystander", () => sleep(100));`,
      "e.test.js": `${SLEEP}\ndescribe.concurrent("s", () => { it("bystander", () => sleep(100)); it("fails among others", async () => { await sleep(10); for (;;); }); });`,
      "f.test.js": "await new Promise(() => {});",
    },
    ["--workers", "6"],
  );
  assertNamedVerdicts(result, 8, { errors: 3 });
  assertShows(
    result.output,
    /a\.test\.ts:[23]/,
    "Timed out at b.test.js:2",
    "Timed out at spin.js:3",
    "Timed out at d.test.js:2",
    "top-level await",
  );
});

test("each kind of death is charged to its test, and the file goes on", ON_POSIX, async () => {
  const result = await one(
    `it("first", () => {});
it("fails by a caught exit", () => { try { process.exit(0); } catch {} });
it("fails by SIGSEGV", () => { console.log("last " + "line"); process.kill(process.pid, "SIGSEGV"); return sleep(999); });
it("fails by abort", () => process.abort());
it("fails by a hard exit", () => process.reallyExit(0));
it("fails by memory", { timeout: 60000 }, () => { const kept = []; for (;;) kept.push(new Array(1e6).fill(1.5)); });
it("fails by a late kill", () => { setTimeout(() => process.kill(process.pid, "SIGTERM"), 10); });
it("last", () => sleep(100));`,
    [],
    { NODE_OPTIONS: "--max-old-space-size=100" },
  );
  assertNamedVerdicts(result, 8);
  assertShows(reportOf(result, "fails by SIGSEGV"), "killed by SIGSEGV", "last line", "rerun: inquest a.test.js:4");
  assertShows(result.output, "process.exit(0)", "SIGABRT", "exited with status 0", "ran out of memory", "SIGTERM");
});

test("a crash does not hide the late error that an earlier test had pending", async () => {
  const result = await one(
    'it("fails late", () => { setTimeout(() => { throw 1; }, 200); });\nit("once", () => console.log("ran"));\nit("fails by dying", () => process.reallyExit(0));',
  );
  assertNamedVerdicts(result, 3);
  assert.equal(result.tests[1].output.chunks[0].text, "ran\n");
});

test("a crash can be retried", async () => {
  const result = await one(
    'import fs from "node:fs";\nit("recovers", () => { if (!fs.existsSync("once")) { fs.writeFileSync("once", ""); process.reallyExit(1); } });',
    ["--retry", "1"],
  );
  assertNamedVerdicts(result, 1);
  assert.equal(result.tests[0].retries[0][0].kind, "crash");
});

test("leaks are reported with owner and line, and fail on request", async () => {
  const project = new Project({
    "a.test.js": `import net from "node:net"; import { spawn } from "node:child_process";
it("fails timer", () => { setTimeout(() => {}, 1e6); });
it("fails server", () => { net.createServer().listen(0, "127.0.0.1"); });
it("fails child", () => { console.log(spawn(process.execPath, ["-e", "setTimeout(() => {}, 60000)"]).pid); });
it("tidy", () => { clearInterval(setInterval(() => {}, 5)); setTimeout(() => {}, 1e6).unref(); });`,
  });
  const lenient = await project.run();
  assert.equal(lenient.status, 0);
  assertShows(
    lenient.output,
    /timer left a timer active, from a.test.js:2/,
    /server left a server active, from a.test.js:3/,
    /child left a child process active, from a.test.js:4/,
  );
  await until(() => !isAlive(Number(lenient.tests[2].output.chunks[0].text)));
  assertNamedVerdicts(await project.run(["--fail-on-leaks"]), 4);
});

test("nothing that a test writes or sends corrupts the results", async () => {
  const result = await one(`import fs from "node:fs";
it("sends", () => { process.send({ __tinypool_worker_message__: true, source: "port", taskId: 1 }); process.send("x"); process.disconnect(); });
it("writes raw bytes", () => { fs.writeSync(1, Buffer.from([0, 255, 27, 10])); fs.writeSync(2, '{"type":"done"}\\n'); });
it("fails loudly", { timeout: 60000 }, () => { const line = "x".repeat(1e5); for (let n = 0; n < 500; n++) { console.log(line); fs.writeSync(1, line); } throw new Error("end"); });`);
  assertNamedVerdicts(result, 3);
  assert(result.output.length < 50_000);
  assertShows(result.output, /output truncated: 49,984,500 more characters/);
});

test("any value may be thrown", async () => {
  const values = [
    "null",
    "false",
    '""',
    "10n",
    "Symbol('s')",
    "Object.create(null)",
    "(() => { const a = { n: 1 }; a.a = a; return a; })()",
    "new Proxy({}, new Proxy({}, { get() { throw 1; } }))",
    "(() => { const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); return proxy; })()",
    "Object.assign(new Error('odd'), { stack: 5 })",
    "{ get stack() { throw 1; }, message: 'm' }",
    "(() => { const e = new Error('loop'); e.cause = e; return e; })()",
    "Object.freeze(new Error('frozen'))",
  ];
  const result = await one(
    values
      .map(
        (value, index) =>
          `it("fails ${index}", () => { throw ${value}; });\nit("fails late ${index}", () => { setTimeout(() => { throw ${value}; }); });`,
      )
      .join("\n") + '\nit("bystander", () => sleep(30));',
  );
  assertNamedVerdicts(result, values.length * 2 + 1);
  assertShows(result.output, "10n", "[Circular]", "odd");
});

test("done, known failures and misuse", async () => {
  const result = await one(`it("calls done", (done) => { setTimeout(done, 5); });
it("fails through done", (done) => { setTimeout(done, 5, new Error("no")); });
it("fails by calling done twice", (done) => { done(); done(); });
it("fails by throwing after done", (done) => { done(); throw new Error("after"); });
it("fails before done can be called", (done) => { setTimeout(() => { expect(1).toBe(2); done(); }); });
it.fails("is a known bug", () => expect(1).toBe(2));
it.fails("fails because the bug is gone", () => {});
it.fails("fails because a timeout is no known bug", { timeout: 10 }, () => new Promise(() => {}));
it("fails by nesting", () => { it("inner", () => {}); });
it("fails by too few assertions", () => { expect.assertions(2); expect(1).toBe(1); });
it.todo("todo");`);
  assertNamedVerdicts(result, 11);
  assert.doesNotMatch(reportOf(result, "fails before done"), /Timed out/);
});

async function startSpinning(args = []) {
  const project = new Project({
    "a.test.js": 'it("quick", () => {});',
    "b.test.js":
      'import fs from "node:fs";\nit("spins", () => { fs.writeFileSync("pid.tmp", `${process.pid}`); fs.renameSync("pid.tmp", "pid"); for (;;); });',
  });
  const running = project.start(["--timeout", "0", "--workers", "1", "--reporter", "junit=junit.xml", ...args]);
  await until(() => project.has("pid"));
  return { project, running, pid: Number(project.read("pid")) };
}

for (const signal of ["SIGINT", "SIGTERM"]) {
  test(`${signal} stops a spinning worker, and the report says interrupted`, ON_POSIX, async () => {
    const { project, running, pid } = await startSpinning();
    running.child.kill(signal);
    const { status, output } = await running.ended;
    assert.equal(status, 130);
    assertShows(output, "Interrupted");
    assert.deepEqual(
      junitCases(project.read("junit.xml")).map(({ name, verdict }) => `${name} ${verdict}`),
      ["quick passed", "spins skipped", "interrupted failed"],
    );
    await until(() => !isAlive(pid));
  });
}

test("a spinning worker leaves when its parent is killed", async () => {
  const { running, pid } = await startSpinning();
  assert(isAlive(pid));
  running.child.kill("SIGKILL");
  await until(() => !isAlive(pid));
});

test("a closed pipe ends the run", ON_POSIX, async () => {
  const project = new Project({
    "a.test.js": 'it("quick", () => {});',
    "b.test.js": 'it("spins", () => { for (;;); });',
  });
  const running = project.start(["--timeout", "0", "--reporter", "junit=junit.xml"]);
  running.child.stdout.destroy();
  const { status, stderr } = await running.ended;
  assert.deepEqual([status, stderr, project.has("junit.xml")], [130, "", true]);
});
