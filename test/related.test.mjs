// `inquest related`: the tests that use some source files, or some of their lines.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertShows, assertUsageError, run } from "./support/project.mjs";
import { SHOP, prices } from "./support/reuse.mjs";
import { assertPassed, project } from "./support/vitest.mjs";

const FILES = { ...SHOP, "other.test.js": 'it("other", () => {});', "unused.js": "export default 1;" };
const USERS = ["shipping.test.js", "tax.test.js"];

test("with no earlier run, it runs the files that import the source", async () => {
  assertPassed(await run(FILES, ["related", "prices.js"]), USERS);
});

test("a line selects all users of its file, and then those that were seen to run it", async () => {
  const shop = new Project({ ...FILES, "package.json": '{ "name": "never-run" }' });
  assertPassed(await shop.run(["related", "prices.js:3"]), USERS);
  assertPassed(await shop.run(["related", "prices.js:3"]), ["tax.test.js"]);
  assertPassed(await shop.run(["related", "prices.js:6"]), ["shipping.test.js"]);
  assertPassed(await shop.run(["related", "prices.js:1"]), USERS);
});

test("a line is read as the file is now", async () => {
  const shop = new Project(FILES);
  await shop.run(["--reuse"]);
  shop.write({ "prices.js": `\n\n\n${prices({ rate: "0.3" })}` });
  assert.deepEqual((await shop.run(["related", "prices.js:6"])).verdicts, { tax: "failed" });
});

test("it takes what lint-staged gives: absolute paths of sources, tests and documents", async () => {
  const shop = new Project({ ...FILES, "README.md": "" });
  const staged = ["other.test.js", "unused.js", "README.md"].map((name) => shop.path(name));
  assertPassed(await shop.run(["related", ...staged]), ["other.test.js"]);
});

test("a file that no test uses runs nothing, and passes", async () => {
  const result = await run(FILES, ["related", "unused.js"]);
  assertPassed(result, []);
  assertShows(result.output, "No test file uses unused.js.");
});

test("Jest's --findRelatedTests means the same", async () => {
  const jest = project({
    "package.json": { scripts: { test: "jest" }, jest: { transform: {} } },
    "rate.js": "module.exports = 1;",
    "rate.test.js": 'it("rate", () => { require("./rate"); });',
    "other.test.js": 'it("other", () => {});',
  }).link("jest");
  assertPassed(await jest.run(["--bail", "--findRelatedTests", "rate.js", "--passWithNoTests"]), ["rate.test.js"]);
});

test("a file or a line that is not there is an error", async () => {
  const shop = new Project(FILES);
  assertUsageError(await shop.run(["related", "price.js"]), "there is no file price.js");
  assertUsageError(await shop.run(["related", "prices.js:70"]), "prices.js has 6 lines");
  assertUsageError(await shop.run(["related"]), "inquest related src/cart.ts");
});

test("a test that only imports fs is no user of a source, but one that starts programs may be", async () => {
  const files = {
    ...SHOP,
    "reads.test.js": 'import "node:fs";\nit("reads", () => {});',
    "starts.test.js": 'import "node:child_process";\nit("starts", () => {});',
  };
  assertPassed(await run(files, ["related", "prices.js"]), ["shipping.test.js", "starts.test.js", "tax.test.js"]);
});

test("thresholds of coverage are not judged on a part of the tests", async () => {
  const config = '{ "coverage": { "enabled": true, "reporters": ["text"], "thresholds": { "lines": 100 } } }';
  assertPassed(await run({ ...FILES, "inquest.config.json": config }, ["related", "prices.js"]), USERS);
});

test("sources that a hook appends to --changed are refused, and never run", async () => {
  const shop = new Project({ ...SHOP, "reset.js": 'import fs from "node:fs";\nfs.writeFileSync("was-run", "");' });
  assertUsageError(await shop.run(["--changed", "prices.js", "reset.js"]), "inquest related prices.js");
  assertUsageError(await shop.run(["--changed=HEAD", "reset.js"]), "inquest related reset.js");
  assert(!shop.has("was-run"));
});
