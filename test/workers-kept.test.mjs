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
