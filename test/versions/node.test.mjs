import { test } from "node:test";
import * as oracle from "./oracle.mjs";

oracle.forEachRelease("node", (release) => {
  const runs = oracle.once(async () => {
    const manifest = { scripts: { test: "node --test api.spec.js" } };
    const project = oracle.sampleOf(release, "node", { "package.json": JSON.stringify(manifest) });
    const ended = await oracle.runNode(release, project, ["--test", "--test-reporter=./reporter.mjs", "api.spec.js"]);
    const theirs = { ...ended, verdicts: JSON.parse(ended.stdout).map((each) => oracle.verdictOf(...each)) };
    return { project, theirs, ours: await oracle.runInquest(release, project) };
  });

  test("gives the same verdicts, titles and facts", async () => {
    const { ours, theirs } = await runs();
    oracle.assertSameRun(ours, theirs);
  });

  test("has its API", async () => {
    const { ours, theirs } = await runs();
    oracle.assertHasApi(ours, theirs);
  });

  test("takes a hand-over", async () => {
    const { project, theirs } = await runs();
    await oracle.assertHandsOver(release, project, theirs);
  });
});
