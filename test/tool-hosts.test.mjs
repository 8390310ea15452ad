// The processes that hold a project's plugins, transformers and compilers: what happens when they misbehave.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertShows } from "./support/project.mjs";
import { project, testFile, vitestProject } from "./support/vitest.mjs";

const JEST = { cacheDirectory: ".cache", watchman: false, transform: { "\\.data$": "./tool.js" } };

/** Each project runs `statement` in its tool, while that compiles one module. */
const PROJECTS = {
  "a Vite plugin": (statement) =>
    vitestProject({
      "vitest.config.js": `export default { plugins: [{ name: "tool", transform(_, id) { if (id.endsWith("rate.js")) { ${statement} } } }] };`,
      "rate.js": "export default 1;",
      "a.test.js": testFile("loads", 'await import("./rate.js");'),
    }),
  "a Jest transformer": (statement, { script = "jest", settings } = {}) =>
    project({
      "package.json": { scripts: { test: script }, jest: { ...JEST, ...settings } },
      "tool.js": `exports.process = () => { ${statement}; return { code: "module.exports = 1;" }; };`,
      "rate.data": "",
      "a.test.js": 'it("loads", () => { expect(require("./rate.data")).toBe(1); });',
    }).link("jest"),
  "a registered compiler": (statement) =>
    project({
      "package.json": { scripts: { test: "mocha -r ts-node/register" } },
      "node_modules/ts-node/package.json": { name: "ts-node", version: "10.9.2" },
      "node_modules/ts-node/register.js": `require.extensions[".ts"] = (module, file) => { ${statement}; module._compile("exports.a = 1;", file); };`,
      "rate.ts": "",
      "test/a.js": 'it("loads", () => { require("../rate.ts"); });',
    }),
};

function assertFailed({ status, output }, ...patterns) {
  assert.equal(status, 1, output);
  assertShows(output, ...patterns);
  assert.doesNotMatch(output, /dist[\\/][\w-]+\.cjs/);
}

for (const [tool, projectWith] of Object.entries(PROJECTS)) {
  test(`a rejection that ${tool} leaves unhandled fails the run`, async () => {
    assertFailed(await projectWith('Promise.reject(new Error("bad " + "schema"))').run(), "bad schema");
  });

  test(`an error that ${tool} throws after the last test fails the run`, async () => {
    const result = await projectWith('setTimeout(() => { throw new Error("too " + "late"); }, 700)').run();
    assertFailed(result, "too late", "an uncaught exception");
    assert.deepEqual(result.verdicts, { loads: "passed" });
  });

  test(`a rejection that follows a promised delay in ${tool} fails the run`, async () => {
    const delay = 'process.getBuiltinModule("timers/promises").setTimeout(500)';
    assertFailed(await projectWith(`${delay}.then(() => { throw new Error("too " + "late"); })`).run(), "too late");
  });

  test(`the death of the process of ${tool} fails the run`, async () => {
    const result = await projectWith('setTimeout(() => process.kill(process.pid, "SIGKILL"), 300)').run();
    assertFailed(result, /The process for \w+ ended with/);
  });

  test(`an interval that ${tool} leaves running does no harm`, async () => {
    const { status, output } = await projectWith("setInterval(() => {}, 50)").run();
    assert.equal(status, 0, output);
  });
}

describe("the time limit", { concurrency: true }, () => {
  const BLOCK = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)";
  const OVERDUE = /on rate\.\w+ did not finish within 20 s/;
  const jestProject = PROJECTS["a Jest transformer"];

  for (const tool of ["a Jest transformer", "a registered compiler"])
    test(`ends ${tool} that blocks`, async () => assertFailed(await PROJECTS[tool](BLOCK).run(), OVERDUE));

  test("ends a Jest transformer that waits for ever", async () => {
    const suite = jestProject("", {
      script: "NODE_OPTIONS=--experimental-vm-modules jest",
      settings: { extensionsToTreatAsEsm: [".data"] },
    }).write({
      "tool.js": "exports.process = exports.processAsync = () => new Promise(() => {});",
      "a.test.js": 'it("loads", () => import("./rate.data"));',
    });
    assertFailed(await suite.run(), OVERDUE);
  });

  test("ends a transformer that blocks on an import of the global set-up", async () => {
    const suite = jestProject(BLOCK, { settings: { globalSetup: "./setup.js", moduleFileExtensions: ["js", "data"] } });
    suite.write({ "setup.js": 'require("./rate.data"); module.exports = () => {};' });
    assertFailed(await suite.run(), OVERDUE);
  });

  test("ends a timer that blocks after the last answer", async () => {
    assertFailed(await jestProject(`setTimeout(() => ${BLOCK}, 100)`).run(), "did not finish within 20 s");
  });
});

for (const [where, options, status] of [
  ["Jest's cache is used unless it is turned off", {}, 0],
  ["--no-cache in the script compiles afresh", { script: "jest --no-cache" }, 1],
  ["cache: false compiles afresh", { settings: { cache: false } }, 1],
]) {
  test(where, async () => {
    const statement = 'return { code: `module.exports = ${require("fs").readFileSync("rate.txt")};` }';
    const suite = PROJECTS["a Jest transformer"](statement, options).write({ "rate.txt": "1" });
    assert.equal((await suite.run()).status, 0);
    assert.equal((await suite.write({ "rate.txt": "2" }).run()).status, status);
  });
}
