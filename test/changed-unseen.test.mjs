// --changed, for files of which git says nothing.
import assert from "node:assert/strict";
import { commitAll, git, test } from "./support/git.mjs";
import { Project } from "./support/project.mjs";

async function greenProject() {
  const project = commitAll(
    new Project({
      ".gitignore": "local.test.js",
      "n.js": "export const n = 1;",
      "a.test.js": 'import { n } from "./n.js";\nit("is one", () => expect(n).toBe(1));',
    }),
  );
  await project.run();
  return project;
}

test("an ignored test file that has never run, runs", async () => {
  const project = (await greenProject()).write({ "local.test.js": 'it("is new", () => {});' });
  assert.deepEqual((await project.run(["--changed"])).verdicts, { "is new": "passed" });
});

for (const flag of ["--skip-worktree", "--assume-unchanged"]) {
  test(`an edit that ${flag} hides is seen`, async () => {
    const project = await greenProject();
    git(project.root, "update-index", flag, "n.js");
    project.write({ "n.js": "export const n = 2;" });
    assert.deepEqual((await project.run(["--changed"])).verdicts, { "is one": "failed" });
  });
}
