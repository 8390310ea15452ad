import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, SLEEP, assertNamedVerdicts, assertShows, reportOf, run } from "./support/project.mjs";

const HEADER = `import { AssertionError, assert, assertPanics, catchUnwind, check, equal, panic, Panic } from "inquest";
import * as p from "inquest/panic";
import * as m from "inquest/matchers";
import nodeAssert from "node:assert";
${SLEEP}`;

const one = (source, files) => run({ "a.test.ts": `${HEADER}\n${source}`, ...files });

test("an assertion failure is only expected by name", async () => {
  const result = await one(`
it("fails on node:assert", { panics: Error }, () => nodeAssert.equal(1, 2));
it("fails on its message", { panics: /expected/ }, () => expect(1).toBe(2));
it("fails on a custom matcher", { panics: true }, () => expect(1).toSatisfy(() => false));
it("fails on a wrapped assertion", { panics: true }, () => panic(catchUnwind(() => assert(false)).payload));
it("fails on a check before the panic", { panics: true }, () => { check(false); panic(); });
it("fails on an exit", { panics: true }, () => process.exit(1));
it("fails in assertPanics", () => assertPanics(() => assert(1 > 2)));
it("fails on another message", { panics: "disk" }, () => panic("network"));
it("named", { panics: AssertionError }, () => assert(false));
it("named in a matcher", { panics: m.instanceOf(nodeAssert.AssertionError) }, () => nodeAssert(false));
it("takes a Panic or a primitive's class", { panics: [Panic, String] }, () => panic("text"));
it("takes a matcher on the payload", { panics: m.like({ code: 7 }) }, () => panic({ code: 7 }));
it("takes a panic from its own callback", { panics: "later" }, () => new Promise(() => setTimeout(() => panic("later"))));
describe("hooks", () => { beforeEach(() => panic()); it("fails on its hook's panic", { panics: true }, () => panic()); });`);
  assertNamedVerdicts(result, 14);
  assertShows(reportOf(result, "fails on another message"), "another message", "contains 'disk'", "'network'");
  assertShows(reportOf(result, "fails in assertPanics"), "1 > 2");
});

test("tasks, hooks and handlers", async () => {
  const result = await one(`
it("fails by an unjoined panic", async () => { p.spawn(() => panic("lost"), { name: "worker", quiet: true }); await sleep(10); });
it("fails by a panic after its task ended", async () => { await p.spawn(() => { setTimeout(() => panic(), 10); }, { panics: true }).join(); });
it("fails although silenced", () => { p.ignorePanics(); p.disableHook(); panic(); });
it("fails by a check in a task", async () => { await p.spawn(() => check(false), { panics: true }).join(); });
it("fails by a hook that throws", () => { p.setHook(() => { throw new Error("bad hook"); }); catchUnwind(() => panic()); });
it("may join late", async () => { const task = p.spawn(() => panic("kept")); await sleep(10); await assertPanics(() => task.join(), "kept"); });
it("need not join an expected panic", () => { p.spawn(() => panic(), { panics: true }); });
it("has hooks that fall back", async () => {
  const seen = [];
  p.setHook(({ message, task, location }) => seen.push([message, task, location.line > 0]));
  await p.spawn(() => { throw new RangeError("thrown"); }, { name: "a", panics: true }).join();
  await p.spawn(() => panic("quiet"), { quiet: true, panics: true }).join();
  await p.spawn(() => { p.ignorePanics((info) => info.message === "own"); panic("own"); }, { panics: true }).join();
  { using _ = p.ignorePanics(RangeError); catchUnwind(() => panic(new RangeError())); }
  catchUnwind(() => panic("last"));
  assert(equal(seen, [["thrown", "a", true], ["last", undefined, true]]));
});
it("cancels", async () => {
  const shutdown = new AbortController();
  const task = p.spawn(() => new Promise(() => {}), { signal: shutdown.signal });
  shutdown.abort();
  await nodeAssert.rejects(task.join(), { name: "AbortError" });
  const waits = [p.waitForPanics(task, { shutdown: shutdown.signal }), p.waitForPanics(task, { panicOnUnexpectedTermination: false })];
  assert((await Promise.race([...waits, sleep(20).then(() => "pending")])) === "pending");
  await assertPanics(() => p.waitForPanics(p.spawn(() => panic("resumed"), { panics: true })), "resumed");
});
it("handles nested tasks", async () => {
  const result = await p.runAndHandlePanics(() => { p.spawn(() => p.spawn(() => sleep(10).then(() => panic("deep")))); }, { logger() {} });
  assert(!result.ok && result.panics.length === 1 && !p.hasPanicked());
  assert(equal(await p.runAndHandlePanics(async () => 1), { ok: true, value: 1 }));
});
it("detects the first", async () => {
  const first = await new p.PanicDetector().watch(sleep(30).then(() => panic("b")), 2).watch(p.spawn(() => panic("a")), 1);
  assert(equal(first, { payload: "a", message: 1 }));
});`);
  assertNamedVerdicts(result, 11);
  assertShows(reportOf(result, "fails by an unjoined"), 'in "worker", which nobody joined', "lost");
});

test("threads", async () => {
  const result = await one(
    `import { Full } from "./job.ts";
const job = (mode, options = {}) => p.spawnThread("./job.ts", { args: [mode], ...options }).join();
it("returns", async () => assert(equal(await job("return"), { panicked: false, value: new Map([[1, 2]]) })));
it("keeps an error's class", async () => { const { payload } = await job("throw", { panics: true }); assert(payload instanceof Full && payload.free === 3 && payload.message === "full"); });
it("catches a detached panic", async () => assert((await job("late", { panics: "late" })).panicked));
it("has a stack of its own size", async () => assert((await job("deep", { stackSizeMb: 16 })).value > (await job("deep", { stackSizeMb: 1 })).value * 4));
it("is cancelled", () => nodeAssert.rejects(job("spin", { signal: AbortSignal.timeout(200) }), { name: "TimeoutError" }));
it("fails with the thread's explanation", () => job("assert", { panics: true }));
it("fails for a missing module", () => p.spawnThread("./none.ts").join());`,
    {
      "job.ts": `import { assert, panic } from "inquest";
export class Full extends RangeError { free = 3; }
const depth = (n: number): number => { try { return depth(n + 1); } catch { return n; } };
export default async (mode: string) => {
  if (mode === "throw") throw new Full("full");
  if (mode === "late") await new Promise(() => setTimeout(() => panic("late")));
  while (mode === "spin");
  assert(mode.length * 2 !== 12 || mode === "return");
  return mode === "deep" ? depth(0) : new Map([[1, 2]]);
};`,
    },
  );
  assertNamedVerdicts(result, 7);
  assertShows(reportOf(result, "fails with the thread's"), "job.ts:8:3", "12 !== 12");
});

test("--backtrace sets how much of the stack is shown", async () => {
  const project = new Project({
    "a.test.js": 'function inner() { throw new Error("x"); }\n\nit("fails", () => inner());',
  });
  const [off, short, full] = await Promise.all([
    project.run([], { INQUEST_BACKTRACE: "0" }),
    project.run(),
    project.run(["--backtrace", "full"], { INQUEST_BACKTRACE: "0" }),
  ]);
  assert.deepEqual(
    [off, short, full].map(({ output }) => [/at inner/.test(output), /worker\.cjs/.test(output)]),
    [
      [false, false],
      [true, false],
      [true, true],
    ],
  );
});

for (const [what, source, status, shown] of [
  ["an uncaught panic", "\npanic({ code: 7 });", 101, /Panicked at main.js:7:1\n +\{ code: 7 \}/],
  ["a rejected panic", 'sleep(1).then(() => panic("async"));', 101, /async/],
  ["an unjoined task", 'p.spawn(() => panic("lost"), { name: "job" });', 101, /in "job"[^]*lost/],
  ["an expected panic", 'await p.spawn(() => panic("x"), { panics: true }).join();', 0, /^$/],
  ["a silenced panic", 'p.disableHook(); panic("x");', 101, /^$/],
  ["any other error", 'await p.spawn(() => {}).join(); throw new Error("plain");', 1, /Error: plain/],
  ["a check", "check(false); console.log('went on');", 1, /^(?![^]*^went on)/m],
]) {
  test(`outside the runner, ${what} exits with ${status}`, async () => {
    const result = await new Project({ "main.js": `${HEADER}\n${source}` }).link("inquest").node(["main.js"]);
    assert.equal(result.status, status, result.output);
    assert.match(result.output, shown);
  });
}
