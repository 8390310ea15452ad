// `--compare` leaves the project's files alone, and claims no agreement that it has not seen.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertShows, assertUsageError } from "./support/project.mjs";
import { configOf, project, vitestProject } from "./support/vitest.mjs";

const JEST = { transform: {}, cacheDirectory: ".cache", watchman: false };
const SNAPSHOT_TESTS = `it("stored", () => expect(43).toMatchSnapshot());
it("inline", () => expect(43).toMatchInlineSnapshot());`;
const STORED = "exports[`stored 1`] = `42`;\n";
const NODE_TEST = 'require("node:test")("passes", () => {});';

const vitest = (settings, files, script = "vitest") =>
  vitestProject({
    "package.json": { type: "module", scripts: { test: script } },
    "vitest.config.js": configOf({ test: { globals: true, ...settings } }),
    ...files,
  });
const jest = (settings, files, script = "jest") =>
  project({ "package.json": { scripts: { test: script }, jest: { ...JEST, ...settings } }, ...files }).link("jest");
const mocha = (files, script = "mocha") =>
  project({ "package.json": { scripts: { test: script } }, ...files }).link("mocha");
const node = (files, script) => project({ "package.json": { scripts: { test: script } }, ...files });

const compare = (suite, env) => suite.start(["--compare"], { env }).ended;

async function assertKeeps(suite, names, env) {
  const before = names.map((name) => suite.read(name));
  const { status, output } = await compare(suite, env);
  assert.deepEqual(
    names.map((name) => suite.read(name)),
    before,
    output,
  );
  assert.equal(status, 0, output);
  return output;
}

const SNAPSHOTS = {
  "a.test.js": SNAPSHOT_TESTS,
  "__snapshots__/a.test.js.snap": `// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html\n\n${STORED}`,
};
for (const [where, settings, script, env] of [
  ["the configuration", { update: true }],
  ["the script", {}, "vitest run --update=true"],
  ["a variable", {}, "vitest", { UPDATE_SNAPSHOT: "1" }],
]) {
  test(`Vitest writes no snapshot where ${where} asks for updates`, async () => {
    assertShows(
      await assertKeeps(vitest(settings, SNAPSHOTS, script), Object.keys(SNAPSHOTS), env),
      "comparing writes none",
    );
  });
}

test("Jest writes no snapshot where -u is grouped with another flag", async () => {
  const suite = jest({}, { "a.test.js": SNAPSHOT_TESTS }, "jest -iu");
  assertShows(await assertKeeps(suite, ["a.test.js"]), "comparing writes none");
  assert(!suite.has("__snapshots__"));
});

test("a file with an obsolete snapshot is not printed anew", async () => {
  const files = {
    "a.test.js": 'it("stored", () => expect(42).toMatchSnapshot());',
    "__snapshots__/a.test.js.snap": `${SNAPSHOTS["__snapshots__/a.test.js.snap"]}// Keep this.\nexports[\`gone 1\`] = \`1\`;\n`,
  };
  await assertKeeps(vitest({}, files), Object.keys(files));
});

const FILES = { "test/a.test.js": 'it("passes", () => {});', "old.txt": "kept" };
const WRITES = 'require("fs").writeFileSync("old.txt", "lost")';
const NODE_REPORTER = "--test-reporter=tap --test-reporter-destination=old.txt";
const NODE_FILES = { ...FILES, "test/a.test.js": NODE_TEST };
for (const [what, create, env] of [
  ["Vitest's JSON reporter", () => vitest({ reporters: [["json", { outputFile: "old.txt" }]] }, FILES)],
  [
    "Vitest's outputFile",
    () => vitest({ reporters: ["junit"], outputFile: { json: "old.txt", junit: "old.txt" } }, FILES),
  ],
  ["a reporter in Vitest's script", () => vitest({}, FILES, "vitest --reporter junit --output-file old.txt")],
  [
    "Jest's results processor",
    () => jest({ testResultsProcessor: "./w.js" }, { ...FILES, "w.js": `module.exports = (all) => (${WRITES}, all);` }),
  ],
  [
    "Jest's reporters",
    () =>
      jest(
        {},
        { ...FILES, "w.js": `module.exports = class { onRunComplete() { ${WRITES}; } };` },
        "jest --reporters default ./w.js --json --output-file old.txt",
      ),
  ],
  [
    "Mocha's reporter",
    () => mocha({ ...FILES, ".mocharc.json": { reporter: "json", "reporter-option": ["output=old.txt"] } }),
  ],
  ["a reporter in Node's script", () => node(NODE_FILES, `node ${NODE_REPORTER} --test`)],
  ["a reporter in the script's NODE_OPTIONS", () => node(NODE_FILES, `NODE_OPTIONS="${NODE_REPORTER}" node --test`)],
  ["a reporter in NODE_OPTIONS", () => node(NODE_FILES, "node --test"), { NODE_OPTIONS: NODE_REPORTER }],
]) {
  test(`the file of ${what} is kept`, () => assertKeeps(create(), ["old.txt"], env));
}

test(
  "the file of a reporter in Node's configuration is kept",
  { skip: Number.parseInt(process.versions.node) < 24 },
  () => {
    const settings = { nodeOptions: { "test-reporter": "tap", "test-reporter-destination": "old.txt" } };
    const suite = node(
      { ...NODE_FILES, "node.config.json": settings },
      "node --experimental-default-config-file --test",
    );
    return assertKeeps(suite, ["old.txt"]);
  },
);

const BROKEN = { "test/broken.test.js": 'throw new Error("no database");' };
for (const [runner, create] of Object.entries({
  Vitest: () => vitest({}, BROKEN),
  Jest: () => jest({}, BROKEN),
  Mocha: () => mocha(BROKEN),
  "node:test": () => node(BROKEN, "node --test"),
})) {
  test(`there is nothing to compare if no test loads under ${runner}`, async () => {
    assertUsageError(await compare(create()), "nothing to compare", "no database");
  });
}

test("files that load in neither runner are counted", async () => {
  assertShows((await compare(jest({}, { ...FILES, ...BROKEN }))).output, "1 file loaded in neither runner");
});

const swapped = (isInquest) => `it("mode", () => { if (${isInquest}) throw new Error("first"); });
it("mode", () => {});
it("mode", () => { if (!${isInquest}) throw new Error("third"); });`;
const SWAPPED = { "test/a.test.js": swapped("process.env.INQUEST_WORKER_ID") };
for (const [runner, create] of Object.entries({
  Mocha: () => mocha(SWAPPED),
  Vitest: () => vitest({}, SWAPPED),
  Jest: () => jest({}, SWAPPED),
})) {
  test(`tests of one name with swapped verdicts differ under ${runner}`, async () => {
    const { status, output } = await compare(create());
    assert.equal(status, 1, output);
    assertShows(output, "2 verdicts differ.");
  });
}

test("a file whose verdicts depend on its project agrees, in whatever order the projects run", async () => {
  const projects = ["a", "b", "c"].map((name) => ({
    displayName: name,
    ...JEST,
    watchman: undefined,
    globals: { NAME: name },
  }));
  const suite = jest(
    { projects },
    { "a.test.js": '(NAME === "a" ? it.skip : it)("mode", () => expect(NAME).toBe("b"));' },
  );
  await assertKeeps(suite, []);
});
