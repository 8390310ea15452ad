// `--stray-errors warn`, and what `--compare` says of deliberate differences.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, assertUsageError } from "./support/project.mjs";

const written = (runner, files) =>
  new Project({ "package.json": JSON.stringify({ scripts: { test: runner } }), ...files }).link(runner);

const MISSED = `
  it("rejects", () => { Promise.reject(new Error("lost rejection")); });
  it("goes on", (done) => { Promise.reject(new Error("slow one")); setTimeout(done, 300); });
  it("throws late", (done) => { done(); throw new Error("lost throw"); });`;

test("what Mocha misses fails, or is only reported by the flag or the setting", async () => {
  const project = written("mocha", {
    "test/a.js": `${MISSED}
      it("fails in a timer", (done) => { setTimeout(() => { throw new Error("seen"); }); });
      it("fails by done", (done) => { done(new Error("seen")); throw new Error("too"); });`,
  });
  assert.deepEqual(new Set(Object.values((await project.run()).verdicts)), new Set(["failed"]));
  const warned = await project.run(["--stray-errors", "warn"]);
  assertNamedVerdicts(warned, 5);
  assertShows(warned.output, /test\/a\.js › rejects .*a\.js:2:\d+.*lost rejection/, "lost throw");
  project.write({ "inquest.config.mjs": 'export default { projects: ["."], strayErrors: "warn" };' });
  assertNamedVerdicts(await project.run(), 5);
  assertUsageError(await project.run(["--stray-errors", "hide"]), "warn");
});

test("under Jest only what comes after the file's tests is let off", async () => {
  const project = written("jest", {
    "a.test.js": `
      it("fails by a rejection", async () => { Promise.reject(new Error("seen")); await new Promise((r) => setTimeout(r, 20)); });
      it("leaves a timer", () => { setTimeout(() => { throw new Error("too late"); }, 200); });`,
  });
  const result = await project.run(["--stray-errors=warn"]);
  assertNamedVerdicts(result, 2);
  assertShows(result.output, "too late");
});

test("comparing names the flag that removes each difference, and that flag does", async () => {
  const project = written("mocha", { "test/a.js": MISSED });
  const { output, status } = await project.start(["--compare"]).ended;
  assert.equal(status, 1, output);
  assertShows(output, "after it has called done()");
  assert.equal(output.match(/use --stray-errors warn/g).length, 3, output);
  const again = await project.start(["--compare", "--stray-errors", "warn"]).ended;
  assert.equal(again.status, 0, again.output);
});
