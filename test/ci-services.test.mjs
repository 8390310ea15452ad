// A run knows that it is in CI, also on the services that do not set that variable.
import assert from "node:assert/strict";
import { test } from "node:test";
import { BIN, Project, assertShows, run } from "./support/project.mjs";

const FOCUSED = { "a.test.js": 'it.only("chosen", () => {});\nit("other", () => {});' };
const AZURE = { TF_BUILD: "True" };
const SERVICES = {
  "Azure Pipelines": AZURE,
  TeamCity: { TEAMCITY_VERSION: "2025.1" },
  CodeBuild: { CODEBUILD_BUILD_ARN: "arn:aws:codebuild:build/shop:1" },
  Jenkins: { BUILD_NUMBER: "7" },
  Bamboo: { bamboo_planKey: "SHOP-MAIN" },
};
const withScript = (script) => ({ ...FOCUSED, "package.json": JSON.stringify({ scripts: { test: script } }) });

for (const [service, variables] of Object.entries(SERVICES)) {
  test(`a forgotten only fails on ${service}`, async () => {
    const { status, output } = await run(FOCUSED, [], variables);
    assert.equal(status, 1, output);
    assertShows(output, ".only under CI");
  });
}

test("a missing snapshot fails on such a service, and is not written", async () => {
  const files = { "a.test.js": 'it("unrecorded", () => { expect(1).toMatchSnapshot(); });' };
  const { status, project } = await run(files, [], AZURE);
  assert.deepEqual([status, project.has("__snapshots__")], [1, false]);
});

for (const [title, files, variables, wanted] of [
  ["CI=false outranks a service", FOCUSED, { ...AZURE, CI: "false" }, 0],
  ["CI=0 outranks a service", FOCUSED, { ...AZURE, CI: "0" }, 0],
  ["an empty CI does not hide a service", FOCUSED, { ...AZURE, CI: "" }, 1],
  ["the script's CI=false outranks a service", withScript("cross-env CI=false jest"), AZURE, 0],
  ["the script's CI=true counts outside any service", withScript("cross-env CI=true jest"), {}, 1],
]) {
  test(title, async () => {
    const { status, output } = await run(files, [], variables);
    assert.equal(status, wanted, output);
  });
}

for (const [place, variables, isDrawn] of [
  ["on a developer's terminal", {}, true],
  ["on the terminal of a service", AZURE, false],
]) {
  test(`live progress is ${isDrawn ? "" : "not "}drawn ${place}`, async () => {
    const project = new Project({
      "terminal.cjs": "process.stdout.isTTY = true;",
      "a.test.js": 'it("waits", () => new Promise((resolve) => setTimeout(resolve, 400)));',
    });
    const { stdout } = await project.node(["-r", "./terminal.cjs", BIN], { TERM: "xterm", ...variables });
    assert.equal(stdout.includes("\r\x1b[2K"), isDrawn, stdout);
  });
}

test("on GitHub, each cause is annotated before any is a second time", async () => {
  const files = {
    "a.test.js": 'for (let n = 0; n < 12; n++) it("reads " + n, () => { throw new Error("no database"); });',
    "b.test.js": 'it("rounds", () => { throw new Error("wrong rounding"); });',
  };
  const annotations = (await run(files, [], { GITHUB_ACTIONS: "true" })).stdout.match(/^::error .*/gm);
  assert.equal(annotations.length, 13);
  assertShows(annotations[1], "wrong rounding");
});
