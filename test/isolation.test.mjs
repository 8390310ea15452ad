// Each case is a way to leave something behind. It runs as two files, and neither may see the other's trace.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, SLEEP, assertNamedVerdicts, run } from "./support/project.mjs";
import { project, testFile } from "./support/vitest.mjs";
import { NEEDS_KEEP_ALIVE } from "./support/wine.mjs";

/** Windows soon gives a new process the id of an old one. */
const LOGS_PROCESS = `console.log(process.pid + " " + process.getBuiltinModule("perf_hooks").performance.timeOrigin);`;

const marked = (owner, key = '"mark"') => [`${owner}[${key}] === undefined`, `${owner}[${key}] = 1`];

/** Whether the trace is absent, and the code that leaves it. */
const REPAIRED = {
  "a global": marked("globalThis"),
  "a symbol key": marked("globalThis", 'Symbol.for("mark")'),
  "a deleted global": ['typeof structuredClone === "function"', "delete globalThis.structuredClone"],
  "a replaced lazy global": ["TextDecoder !== 1", "globalThis.TextDecoder = 1"],
  "a lazy global's prototype": marked("TextEncoder.prototype"),
  "a lazy global's member": marked("crypto.subtle"),
  "a rare global": marked("Intl.DateTimeFormat.prototype"),
  "a replaced rare global": ["Atomics !== 1", "globalThis.Atomics = 1"],
  "a property's attributes": [
    'Object.getOwnPropertyDescriptor(Math, "max").writable',
    'Object.defineProperty(Math, "max", { writable: false })',
  ],
  "a hidden prototype": marked("Object.getPrototypeOf([].values())"),
  "a prototype's prototype": [
    "Object.getPrototypeOf(Map.prototype) === Object.prototype",
    "Object.setPrototypeOf(Map.prototype, {})",
  ],
  "toJSON on every object": ["({}).toJSON === undefined", 'Object.prototype.toJSON = () => "x"'],
  "a nested built-in object": marked('require("node:os").constants'),
  "a module behind a getter": marked('require("node:fs").promises'),
  "a built-in's method": ['require("node:fs").readFileSync !== 1', 'require("node:fs").readFileSync = 1'],
  "a built-in's setting": [
    'require("node:events").defaultMaxListeners === 10',
    'require("node:events").defaultMaxListeners = 1',
  ],
  "inspect's options": [
    'require("node:util").inspect.defaultOptions.depth === 2',
    'require("node:util").inspect.defaultOptions.depth = 9',
  ],
  "process.versions": marked("process.versions"),
  "process.argv": ['!process.argv.includes("x")', 'process.argv.push("x")'],
  "process.env, replaced": ["process.env.NODE_ENV === 'test'", "process.env = {}"],
  "process.exitCode": ["!process.exitCode", "process.exitCode = 3"],
  "a process listener": ['process.listenerCount("mark") === 0', 'process.on("mark", () => {})'],
  "console.log": ["console.log !== 1", "console.log = 1"],
  "the stack trace limit": ["Error.stackTraceLimit > 1", "Error.stackTraceLimit = 1"],
  "a performance mark": ['performance.getEntriesByName("m").length === 0', 'performance.mark("m")'],
  "a timer's prototype": marked("Object.getPrototypeOf(setTimeout(() => {}))"),
  "a file handle's prototype": marked(
    '(await require("node:fs").promises.open(process.execPath).then(async (file) => (await file.close(), Object.getPrototypeOf(file))))',
  ),
  "a class that was reached through an instance": marked("Object.getPrototypeOf(new AbortController().signal)"),
  "a listener on the global agent": [
    'require("node:https").globalAgent.listenerCount("mark") === 0',
    'require("node:https").globalAgent.on("mark", () => {})',
  ],
  "the folders of NODE_PATH": [
    '!require.resolve.paths("x").includes(require("node:path").resolve("marked"))',
    '(process.env.NODE_PATH = require("node:path").resolve("marked"), require("node:module")._initPaths())',
  ],
  "a require hook": marked("require.extensions", '".mark"'),
  "an unref'd timer": [
    "(await sleep(40), globalThis.ticked === undefined)",
    "setInterval(() => { globalThis.ticked = true; }, 5).unref()",
  ],
  "expect.extend": [
    "expect.toBeMarked === undefined && !('toBeMarked' in expect(1).not)",
    "expect.extend({ toBeMarked: () => ({ pass: true }) })",
  ],
  "an equality tester": [
    "(() => { try { expect(1).toEqual(2); } catch { return true; } })()",
    "expect.addEqualityTesters([() => true])",
  ],
  "a property of expect": marked("expect"),
  "a property of it": marked("it"),
  "fake timers": ["Date.now() > 1e12", "vi.useFakeTimers({ now: 0 })"],
  "a spy": ["!vi.isMockFunction(Date.now)", 'vi.spyOn(Date, "now")'],
  "a module mock": ['(await import("node:path")).sep !== 1', 'vi.doMock("node:path", () => ({ sep: 1 }))'],
};

const REPLACED = {
  "a frozen prototype": ["!Object.isFrozen(Set.prototype)", "Object.freeze(Set.prototype)"],
  "the order of DNS results": [
    'require("node:dns").getDefaultResultOrder() !== "ipv4first"',
    'require("node:dns").setDefaultResultOrder("ipv4first")',
  ],
  "a diagnostics subscriber": [
    '!require("node:diagnostics_channel").hasSubscribers("c")',
    'require("node:diagnostics_channel").subscribe("c", () => {})',
  ],
  "an unref'd server": [
    "process._getActiveHandles().length < 9",
    'await new Promise((resolve) => require("node:net").createServer().unref().listen(0, "127.0.0.1", resolve))',
  ],
};

function filesFor(cases) {
  const files = Object.entries(cases).flatMap(([name, [isAbsent, leave]], index) =>
    ["a", "b"].map((copy) => [
      `${String(index).padStart(2, "0")}${copy}.test.js`,
      `${SLEEP}\nit(${JSON.stringify(name)}, async () => { ${LOGS_PROCESS} if (!(${isAbsent})) throw new Error("a trace is left"); ${leave}; });`,
    ]),
  );
  return Object.fromEntries(files);
}

const pidsOf = ({ tests }) => new Set(tests.map(({ output }) => output.chunks[0].text));

for (const isolate of ["modules", "process"]) {
  test(`--isolate ${isolate}: no file sees another's traces`, async () => {
    for (const cases of [REPAIRED, REPLACED]) {
      const result = await run(filesFor(cases), ["--workers", "1", "--isolate", isolate]);
      const count = Object.keys(cases).length * 2;
      assertNamedVerdicts(result, count);
      assert.equal(
        pidsOf(result).size,
        cases === REPAIRED && isolate === "modules" ? 1 : count,
        "the number of workers used",
      );
    }
  });
}

test("--isolate none shares modules and globals", async () => {
  const source = (n) =>
    `import { seen } from "./state.js";\nit("sees ${n}", () => expect([seen.push(0), (globalThis.n = (globalThis.n ?? 0) + 1)]).toEqual([${n}, ${n}]));`;
  assertNamedVerdicts(
    await run({ "state.js": "export const seen = [];", "a.test.js": source(1), "b.test.js": source(2) }, [
      "--workers",
      "1",
      "--isolate",
      "none",
    ]),
    2,
  );
});

test("a module that an earlier file rewrote is loaded as it is now", async () => {
  const project = new Project({
    "n.js": "export default 1;",
    "a.test.js":
      'import fs from "node:fs";\nimport n from "./n.js";\nit("writes", () => fs.writeFileSync("n.js", `export default ${n + 1};`));',
    "b.test.js": 'import n from "./n.js";\nit("reads", () => expect(n).toBe(2));',
  });
  assertNamedVerdicts(await project.run(["--workers", "1"]), 2);
});

/** Runs the statements as a test in each of two files, and checks that both pass in one worker. */
async function assertWorkerIsKept(statements) {
  const result = await project({
    "a.test.js": testFile("first", LOGS_PROCESS, ...statements),
    "b.test.js": testFile("second", LOGS_PROCESS, ...statements),
  }).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
  assert.equal(pidsOf(result).size, 1, "the number of workers used");
}

test("a worker is kept after a file uses fetch and its classes", async () => {
  const statements = [
    'expect(await new Response("body").text()).toBe("body");',
    'const request = new Request("data:,fetched", { headers: new Headers({ accept: "text/plain" }) });',
    'expect(await (await fetch(request)).text()).toBe("fetched");',
  ];
  await assertWorkerIsKept(statements);
});

test("a worker is kept after a file leaves a BroadcastChannel open", async () => {
  const statements = [
    'const { receiveMessageOnPort } = await import("node:worker_threads");',
    'const sender = new BroadcastChannel("news");',
    'const receiver = new BroadcastChannel("news");',
    'sender.postMessage("hello");',
    'expect(receiveMessageOnPort(receiver)).toEqual({ message: "hello" });',
    "receiver.onmessage = () => {};",
  ];
  await assertWorkerIsKept(statements);
});

test("a dispatcher that a test puts in place of Node's does not reach the next file", async () => {
  const dispatcher = 'globalThis[Symbol.for("undici.globalDispatcher.1")]';
  const result = await project({
    "a.test.js": testFile(
      "replaces it",
      "new Response();",
      `${dispatcher} = { isOwn: true, dispatch() {} };`,
      `expect(${dispatcher}.isOwn).toBe(true);`,
    ),
    "b.test.js": testFile("finds Node's", "new Response();", `expect(${dispatcher}.constructor.name).toBe("Agent");`),
  }).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
  assert.deepEqual(Object.keys(result.verdicts), ["replaces it", "finds Node's"]);
});

test("a dispatcher that is set before fetch has loaded does not break the next file", NEEDS_KEEP_ALIVE, async () => {
  const dispatcher = 'globalThis[Symbol.for("undici.globalDispatcher.1")]';
  const result = await project({
    "a.test.js": testFile(
      "sets it first",
      `${dispatcher} = { isOwn: true, dispatch() {} };`,
      "new Response();",
      `expect(${dispatcher}.isOwn).toBe(true);`,
    ),
    "b.test.js": testFile(
      "fetches",
      'const { createServer } = await import("node:http");',
      'const server = createServer((request, response) => response.setHeader("connection", "close").end("hello"));',
      'await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));',
      'const response = await fetch("http://127.0.0.1:" + server.address().port);',
      'expect(await response.text()).toBe("hello");',
      "server.close();",
    ),
  }).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
  assert.deepEqual(Object.keys(result.verdicts), ["sets it first", "fetches"]);
});
