// Workers outlast common packages, the summary says why one did not, and --profile says where the time went.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const thrice = (source) => Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.test.js`, source]));
const processesOf = ({ files }) => new Set(files.map(({ execution }) => execution.pid)).size;

describe("a package that marks a shared object for good", () => {
  const MARKER = {
    "node_modules/marker/index.js": `const mark = Symbol.for("marker.state");
      exports.wasMarked = mark in globalThis || "__marked" in Error;
      exports.mark = (value) => Object.defineProperty(globalThis, mark, { value, configurable: false });
      exports.mark([]);
      Object.defineProperty(Error, "__marked", { value: true });`,
  };

  test("finds no mark of an earlier file, and costs no worker", async () => {
    const source = 'import marker from "marker";\nit("is first", () => expect(marker.wasMarked).toBe(false));';
    const result = await run({ ...MARKER, ...thrice(source) }, ["--workers=1"]);
    assertNamedVerdicts(result, 3);
    assert.equal(processesOf(result), 1);
  });

  test("still cannot define its mark twice", async () => {
    const source = 'import marker from "marker";\nit("throws", () => expect(() => marker.mark(1)).toThrow(TypeError));';
    assertNamedVerdicts(await run({ ...MARKER, ...thrice(source) }, ["--workers=1"]), 3);
  });
});

test("a permanent property of the project's own stays permanent, and the summary names it", async () => {
  const source = `it("defines", () => {
    Object.defineProperty(globalThis, "__build", { value: 1 });
    expect(Reflect.deleteProperty(globalThis, "__build")).toBe(false);
  });`;
  const result = await run(thrice(source), ["--workers=1"]);
  assertNamedVerdicts(result, 3);
  assertShows(result.output, "replaced 2 times", "2 for a permanent globalThis.__build, in ");
});

test("nothing is said of workers that the settings replace", async () => {
  assert.doesNotMatch(
    (await run(thrice('it("passes", () => {});'), ["--workers=1", "--isolate=process"])).output,
    /replaced/,
  );
});

test("expect is as good as new after a file that added to it", async () => {
  const source =
    'it("adds", () => { expect(expect.extra).toBeUndefined(); Object.defineProperty(expect, "extra", { value: 1 }); });';
  assertNamedVerdicts(await run(thrice(source), ["--workers=1"]), 3);
});

test("happy-dom is loaded anew when its files have changed", async () => {
  const library = (version) => `export class GlobalWindow {
    document = { version: ${version} };
    happyDOM = { close() {} };
    addEventListener() {}
    removeEventListener() {}
  }`;
  const project = new Project({
    "node_modules/happy-dom/package.json": '{ "type": "module", "main": "index.js" }',
    "node_modules/happy-dom/index.js": 'export * from "./window.js";',
    "a.test.js": 'it("has the version", () => expect(document.version).toBe(Number(process.env.VERSION)));',
  });
  for (const version of ["1", "2"]) {
    project.write({ "node_modules/happy-dom/window.js": library(version) });
    // It is bundled in its second run, and comes from the cache in the third.
    for (let round = 0; round < 3; round++)
      assertNamedVerdicts(await project.run(["--environment=happy-dom"], { VERSION: version }), 1);
  }
});

describe("--profile", () => {
  const busy = (ms) => `for (const end = performance.now() + ${ms}; performance.now() < end; );`;
  const SLOW = {
    "node_modules/outer/index.js": 'require("inner");',
    "node_modules/inner/index.js": busy(60),
    "a.test.js": `\nimport "outer";\nbeforeEach(() => { ${busy(40)} });\nit("works", () => { ${busy(50)} });`,
  };

  test("charges each part its own time", async () => {
    const { profile } = (await run(SLOW, ["--profile"])).events.find(({ type }) => type === "profile");
    const inner = profile.packages.find(({ name }) => name === "inner");
    assert(inner.ms >= 60 && profile.phases.hooks >= 40 && profile.phases.tests >= 50, JSON.stringify(profile));
  });

  test("names the import that pulls each package in", async () => {
    const { output } = await run(SLOW, ["--profile"]);
    assertShows(
      output,
      "inner (1 file, through outer)",
      "outer (1 file, a.test.js:2)",
      /CPU time: \d.* in the workers/,
    );
  });
});

/** The parser keeps an error from the time of its loading, and through that all of the file for which it was loaded. */
const LIGHT_FIRST = { "0.test.js": 'it("is light", () => {});' };

describe("one worker serves files that", () => {
  const KEPT = {
    "load node:domain, and each finds its patches only then": `import { EventEmitter } from "node:events";
      it("loads", async () => {
        expect("domain" in new EventEmitter()).toBe(false);
        await import("node:domain");
        expect([new EventEmitter().domain, process.listenerCount("newListener") > 0]).toEqual([null, true]);
      });`,
    "observe performance, and no observer outlasts its file": `import { PerformanceObserver } from "node:perf_hooks";
      import fs from "node:fs";
      it("observes", async () => {
        fs.writeFileSync("seen.txt", "");
        new PerformanceObserver(() => fs.appendFileSync("seen.txt", "x")).observe({ type: "mark" });
        performance.mark("a");
        await new Promise((resolve) => setTimeout(resolve, 50));
        expect(fs.readFileSync("seen.txt", "utf8")).toBe("x");
      });`,
    "leave a logger's thread, which ends unheard": `import { Worker } from "node:worker_threads";
      import { once } from "node:events";
      it("logs", async () => {
        const thread = new Worker("setInterval(() => {}, 9); require('worker_threads').parentPort.postMessage(1)", { eval: true });
        thread.on("exit", () => { throw new Error("the thread has exited"); });
        await once(thread, "message");
        thread.unref();
      });`,
    "fill the heap with what can be collected": `export const held = Array.from({ length: 52 }, () => new Array(2 ** 20).fill(0.5));
      it("has no gc", async () => expect((await import("node:vm")).runInNewContext("typeof gc")).toBe("undefined"));`,
  };
  for (const [name, source] of Object.entries(KEPT))
    test(name, async () => {
      const result = await run({ ...LIGHT_FIRST, ...thrice(source) }, ["--workers=1"]);
      assertNamedVerdicts(result, 4);
      assert.equal(processesOf(result), 1, result.output);
    });
});

test("coverage stays whole where a full heap is collected between files", async () => {
  const source = (name) => `import { ${name} } from "./all.js";\nit("calls", () => { ${name}(); });`;
  const files = {
    ...LIGHT_FIRST,
    "all.js": `const held = Array.from({ length: 52 }, () => new Array(2 ** 20).fill(0.5));
      export function a() { return held[0] ? 1 : 2; }
      export const [b, c] = [() => a(), () => a()];`,
    ...Object.fromEntries(["a", "b", "c"].map((name) => [`${name}.test.js`, source(name)])),
  };
  const result = await run(files, ["--workers=1", "--coverage"]);
  const { b } = result.events.find(({ type }) => type === "coverage").files["all.js"];
  assert.deepEqual([processesOf(result), Object.values(b)], [1, [[3, 0]]]);
});

test("Jest projects share a worker, and each keeps its own transformer and mappings", async () => {
  const side = (name) => ({
    displayName: name,
    transform: { "\\.data$": `./${name}-tool.js` },
    moduleNameMapper: { "^side$": `<rootDir>/${name}.js` },
    globals: { SIDE: name },
  });
  const filesOf = (name) => ({
    [`${name}-tool.js`]: `exports.process = () => ({ code: 'module.exports = "${name}";' });`,
    [`${name}.js`]: `module.exports = "${name}";`,
  });
  const project = new Project({
    "package.json": JSON.stringify({ jest: { projects: [side("left"), side("right")] } }),
    ...{ ...filesOf("left"), ...filesOf("right"), "side.data": "" },
    "a.test.js": 'it("has its own", () => expect([require("./side.data"), require("side")]).toEqual([SIDE, SIDE]));',
  }).link("jest");
  const result = await project.run(["--workers=1"]);
  assertNamedVerdicts(result, 2);
  assert.equal(processesOf(result), 1);
});

describe("a timer that a file leaves", () => {
  const leaving = (statements) => run({ "a.test.js": `it("leaves", () => { ${statements} });` });

  test("fires without the wait, and finds that its time has come", async () => {
    const { project, status, output } = await leaving(`
      const [fs, real, date, own] = [process.getBuiltinModule("fs"), Date["now"], new Date(), performance.now()];
      const started = real();
      const passed = () => [real() - started < 900, new Date() - date >= 890, performance.now() - own >= 890];
      setTimeout(() => fs.writeFileSync("passed.txt", passed().join()), 900);`);
    assert.deepEqual([status, project.read("passed.txt")], [0, "true,true,true"], output);
  });

  for (const [clock, reading] of [
    ["a kept Date.now", "Date.now"],
    ["process.uptime", "() => process.uptime() * 1000"],
  ])
    test(`gets its real time if it goes by ${clock}`, async () => {
      const { status, output } = await leaving(`
        const now = ${reading};
        const started = now();
        setTimeout(() => expect(now() - started).toBeGreaterThan(400), 500);`);
      assert.equal(status, 0, output);
    });

  test("does not overtake a child that nobody waits for", async () => {
    const { status, output } = await leaving(`
      const limit = setTimeout(() => { throw new Error("too slow"); }, 950);
      const child = process.getBuiltinModule("child_process").spawn(process.execPath, ["-v"], { stdio: "ignore" });
      child.on("exit", () => clearTimeout(limit)).unref();`);
    assert.equal(status, 0, output);
  });

  test("still fails its test, in its turn", async () => {
    const { verdicts, output } = await leaving(`
      const order = [];
      setTimeout(() => { throw new Error("after " + order); }, 800);
      setTimeout(() => setTimeout(() => order.push("second"), 100), 500);
      setTimeout(() => order.push("first"), 400);`);
    assert.deepEqual(verdicts, { leaves: "failed" });
    assertShows(output, "after first,second");
  });

  test("does not overtake the work that would clear it", async () => {
    const { status, output } = await leaving(`
      const limit = setTimeout(() => { throw new Error("too slow"); }, 950);
      process.getBuiltinModule("crypto").pbkdf2("a", "b", 200000, 32, "sha256", () => clearTimeout(limit));`);
    assert.equal(status, 0, output);
  });
});
