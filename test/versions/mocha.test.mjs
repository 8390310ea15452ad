import { EventEmitter } from "node:events";
import { createRequire } from "node:module";
import { test } from "node:test";
import * as oracle from "./oracle.mjs";
import { assertAccountsFor, assertTakesValues, flagsInHelp, inCamelCase } from "./tables.mjs";

/** These print, and run no test. */
const NO_RUN = ["h", "help", "V", "version", "interfaces", "listInterfaces", "reporters", "listReporters"];
const EMITTER = Object.keys(EventEmitter.prototype).join(" ");
/** What Mocha's runner drives its objects by. `it.retries` throws in Mocha too. */
const INTERNAL = {
  mocha: "default",
  it: "retries",
  suite: `${EMITTER} id delayed reset clone run hasOnly filterOnly appendOnlySuite appendOnlyTest getHooks dispose
    cleanReferences serialize`,
  test: `${EMITTER} id fn body async sync timedOut callback reset retriedTest clone serialize clearTimeout resetTimeout
    globals run inspect`,
};

const FLAGS = ["--timeout", "43210"];

function verdictsOf(stdout) {
  const { passes, failures, pending } = JSON.parse(stdout.slice(stdout.indexOf("{")));
  return Object.entries({ passed: passes, failed: failures, pending }).flatMap(([status, tests]) =>
    tests.map(({ fullTitle }) => oracle.verdictOf(status, [fullTitle])),
  );
}

oracle.forEachRelease("mocha", (release) => {
  const runs = oracle.once(async () => {
    const manifest = { scripts: { test: `mocha ${FLAGS.join(" ")}` } };
    const project = oracle.sampleOf(release, "mocha", { "package.json": JSON.stringify(manifest) });
    const ended = await oracle.runNode(release, project, [oracle.commandOf(release), ...FLAGS, "--reporter", "json"]);
    const theirs = { ...ended, verdicts: verdictsOf(ended.stdout) };
    return { project, theirs, ours: await oracle.runInquest(release, project) };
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

  test("accounts for its flags, which are its settings too", async () => {
    const { project } = await runs();
    const flags = flagsInHelp((await oracle.runNode(release, project, [oracle.commandOf(release), "--help"])).stdout);
    await assertAccountsFor("mocha", { "--help": [flags.flatMap(({ names }) => names), "checkLeaks"] }, NO_RUN);
    const metadata = `mocha/lib/cli/run-option-metadata.${release.major < 12 ? "js" : "cjs"}`;
    const { array, number, string } = createRequire(import.meta.url)(oracle.installedFile(release, metadata)).types;
    await assertTakesValues("mocha", [array, number, string].flat().map(inCamelCase));
  });
});
