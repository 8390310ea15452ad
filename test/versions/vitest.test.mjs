import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import * as oracle from "./oracle.mjs";
import { assertAccountsFor, assertTakesValues, filesBelow, flagsInHelp, keysOfBlock } from "./tables.mjs";

const CHAIN = "fn withContext setContext mergeContext";
const INTERNAL = { test: CHAIN, describe: CHAIN, vitest: "BenchmarkRunner EvaluatedModules" };

const MANIFEST = JSON.stringify({ type: "module", scripts: { test: "vitest run" } });
const pluginFor = (name) => `{
  name: "answer",
  resolveId: (id) => (id === "virtual:answer" ? "\\0answer" : undefined),
  load: (id) => (id === "\\0answer" ? "export default '${name}'" : undefined),
}`;

async function runOwn(release, project) {
  const args = [oracle.commandOf(release), "run", "--reporter=json", "--outputFile=own.json"];
  const ended = await oracle.runNode(release, project, args);
  assert(project.has("own.json"), ended.output);
  return { ...ended, verdicts: oracle.verdictsOfJson(project.read("own.json")) };
}

function projectsOf({ major }) {
  const member = (name) =>
    `{ plugins: [${pluginFor(name)}], define: { __SIDE__: '"${name}"' }, test: { name: "${name}" } }`;
  const members = `[${member("a")}, ${member("b")}]`;
  const coverage = { enabled: true, provider: "v8", reporter: ["json-summary"], reportOnFailure: true };
  const root = {
    globals: true,
    env: { FROM_ROOT: "yes" },
    globalSetup: "./test/global-setup.js",
    coverage,
    reporters: ["junit"],
    outputFile: major < 5 ? "junit.xml" : undefined,
  };
  return {
    "package.json": MANIFEST,
    "vitest.config.js": `export default { test: { ...${JSON.stringify(root)}, ${major >= 3 ? `projects: ${members}` : ""} } };`,
    ...(major < 3 && { "vitest.workspace.js": `export default ${members};` }),
  };
}

/** Takes the report away, so that the next run has to write its own. */
function takeCoveredFiles(project) {
  const summary = JSON.parse(project.read("coverage/coverage-summary.json"));
  fs.rmSync(project.path("coverage"), { recursive: true });
  return Object.keys(summary)
    .map((file) => path.basename(file))
    .toSorted();
}

oracle.forEachRelease("vitest", (release) => {
  const runs = oracle.once(async () => {
    const settings = release.major >= 4 ? { tags: [{ name: "slow", timeout: 43210 }] } : {};
    if (release.major >= 5) settings.taskTitleValueFormatTruncate = 20;
    const project = oracle.sampleOf(release, "vitest", {
      "package.json": MANIFEST,
      "vitest.config.js": `export default ${JSON.stringify({ test: settings })};`,
      "dist/built.spec.js": 'import { test } from "vitest";\ntest("is in dist", () => {});',
    });
    // The runner writes the snapshots, and Inquest may only read them.
    const theirs = await runOwn(release, project);
    return { project, theirs, ours: await oracle.runInquest(release, project, ["--ci", "--allow-only"]) };
  });

  test("gives the same verdicts, titles and facts", async () => {
    const { ours, theirs } = await runs();
    oracle.assertSameRun(ours, theirs);
  });

  test("has its API", async () => {
    const { ours, theirs } = await runs();
    oracle.assertHasApi(ours, theirs, INTERNAL);
  });

  test("runs projects with plugins and coverage, on either engine", async () => {
    const project = oracle.sampleOf(release, "vitest-projects", projectsOf(release));
    const theirs = await runOwn(release, project);
    const covered = takeCoveredFiles(project);
    oracle.assertSameRun(await oracle.runInquest(release, project), theirs);
    assert.deepEqual(takeCoveredFiles(project), covered);
    assert.match(project.read(release.major < 5 ? "junit.xml" : ".vitest/junit/output.xml"), /fails in a project/);
    await oracle.assertHandsOver(release, project, theirs);
  });

  if (release.major >= 5)
    test("applies `only` across files under preParse", async () => {
      const tests = (...lines) => ['import { test } from "vitest";', ...lines].join("\n");
      const project = oracle.sampleOf(release, "shared", {
        "package.json": MANIFEST,
        "vitest.config.js": "export default { test: { experimental: { preParse: true } } };",
        "a.spec.js": tests('test.only("passes", () => {});', 'test.only("fails", () => Promise.reject(new Error()));'),
        "b.spec.js": tests('test("is elsewhere", () => {});'),
      });
      const theirs = await runOwn(release, project);
      const ours = await oracle.runInquest(release, project);
      // Inquest also reports what is left out.
      assert.deepEqual(ours.verdicts.toSorted(), [...theirs.verdicts, "skipped: is elsewhere"].toSorted());
    });

  test("accounts for its settings and flags", async () => {
    const types = filesBelow(oracle.installedFile(release, "vitest/dist"), /\.d\.ts$/);
    const args = [oracle.commandOf(release), "--help", ...(release.major > 0 ? ["--expand-help"] : [])];
    const flags = flagsInHelp((await oracle.runNode(release, oracle.sampleOf(release, "shared", {}), args)).stdout);
    await assertAccountsFor("vitest", {
      InlineConfig: [keysOfBlock(types, "interface InlineConfig\\b"), "setupFiles"],
      UserConfig: [keysOfBlock(types, "interface UserConfig\\b"), "shard"],
      "--help": [flags.flatMap(({ names }) => names), "testNamePattern"],
    });
    await assertTakesValues(
      "vitest",
      // A section, such as `--sequence <options>`, is only set through its keys.
      flags.filter(({ text }) => /^ <(?!options>|features>)/.test(text)).flatMap(({ names }) => names),
    );
  });
});
