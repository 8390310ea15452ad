import assert from "node:assert/strict";
import { test } from "node:test";
import * as oracle from "./oracle.mjs";
import { assertAccountsFor, assertTakesValues, filesBelow, flagsInHelp, keysOfBlock } from "./tables.mjs";

/** These print or manage, and run no test. */
const NO_RUN = ["clearCache", "debug", "h", "help", "init", "listTests", "showConfig", "v", "version"];
const INTERNAL = { "test.only": "concurrent" };

const SETTINGS = {
  cacheDirectory: "<rootDir>/.cache",
  setupFiles: ["./before-environment.js"],
  setupFilesAfterEnv: ["./after-environment.js"],
  testEnvironment: "./environment.js",
  testEnvironmentOptions: { side: "a" },
};

oracle.forEachRelease("jest", (release) => {
  const runs = oracle.once(async () => {
    const manifest = { scripts: { test: "jest" }, jest: SETTINGS };
    const project = oracle.sampleOf(release, "jest", { "package.json": JSON.stringify(manifest) });
    // The runner writes the snapshots, and Inquest may only read them.
    const args = [oracle.commandOf(release), "--ci=false", "--json", "--outputFile=own.json"];
    const ended = await oracle.runNode(release, project, args);
    assert(project.has("own.json"), ended.output);
    const theirs = { ...ended, verdicts: oracle.verdictsOfJson(project.read("own.json")) };
    return { project, theirs, ours: await oracle.runInquest(release, project, ["--ci"]) };
  });

  test("gives the same verdicts, titles and facts", async () => {
    const { ours, theirs } = await runs();
    oracle.assertSameRun(ours, theirs);
  });

  test("has its API", async () => {
    const { ours, theirs } = await runs();
    oracle.assertHasApi(ours, theirs, INTERNAL);
  });

  test("takes a hand-over", async () => {
    const { project, theirs } = await runs();
    await oracle.assertHandsOver(release, project, theirs);
  });

  test("accounts for its settings and flags", async () => {
    const { project } = await runs();
    const flags = flagsInHelp((await oracle.runNode(release, project, [oracle.commandOf(release), "--help"])).stdout);
    // The examples that Jest validates a configuration against are not exported.
    const sources = filesBelow(oracle.installedFile(release, "jest-config/build"), /\.js$/);
    const settings = ["initialOptions", "initialProjectOptions"].flatMap((name) =>
      keysOfBlock(sources, `const ${name} =`),
    );
    const lists = {
      settings: [settings.filter((name) => !name.startsWith("_")), "testMatch"],
      "--help": [flags.flatMap(({ names }) => names), "testMatch"],
    };
    await assertAccountsFor("jest", lists, NO_RUN);
    await assertTakesValues(
      "jest",
      flags.filter(({ text }) => /\[(?:string|number|array)\]/.test(text)).flatMap(({ names }) => names),
    );
  });
});
