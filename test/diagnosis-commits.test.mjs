// The diagnosis on a clean tree: how it looks back through commits.
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, git, test } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";

const fee = (rounding) => `export const fee = (cents) => Math.${rounding}(cents * 0.015);\n`;
const FEE_TEST = 'import { fee } from "./fee.js";\nit("rounds", () => { expect(fee(110)).toBe(2); });';
const PATIENT = ["--diagnose-timeout=0"];

function commit(project, subject, files = { [`${subject}.txt`]: "" }) {
  git(project.write(files).root, "add", "-A");
  git(project.root, "commit", "-m", subject);
}

function brokenAgo(count) {
  const project = commitAll(new Project({ "fee.js": fee("round"), "fee.test.js": FEE_TEST }));
  commit(project, "Before");
  commit(project, "Favour the customer", { "fee.js": fee("floor"), "other.txt": "" });
  for (let index = 0; index < count; index++) commit(project, `After ${index}`);
  return project;
}

test("it names the commit and the hunk, past uncommitted changes that are harmless", async () => {
  const found = await diagnosed(brokenAgo(5).write({ "draft.txt": "" }), PATIENT);
  assert.deepEqual([found.commit.subject, hunksOf(found)], ["Favour the customer", [`fee.js: ${fee("floor").trim()}`]]);
});

test("it names no commit for a change that is not committed", async () => {
  const project = commitAll(new Project({ "fee.js": fee("round"), "fee.test.js": FEE_TEST }));
  commit(project, "Harmless");
  const found = await diagnosed(project.write({ "fee.js": fee("floor") }), ["--since=HEAD~1", ...PATIENT]);
  assert.deepEqual([found.commit, hunksOf(found).length], [undefined, 1]);
});

test("it finds the commit inside a pull request that was merged for the run", async () => {
  const project = commitAll(new Project({ "fee.js": fee("round"), "fee.test.js": FEE_TEST }));
  git(project.root, "checkout", "-b", "topic");
  commit(project, "Favour the customer", { "fee.js": fee("floor") });
  commit(project, "Tidy");
  git(project.root, "checkout", "--detach", "main");
  git(project.root, "merge", "--no-ff", "topic", "-m", "Merge");
  assert.equal((await diagnosed(project, PATIENT, { GITHUB_BASE_REF: "main" })).commit.subject, "Favour the customer");
});

test("it passes over an older break that was mended", async () => {
  const project = brokenAgo(0);
  commit(project, "Mend", { "fee.js": fee("round") });
  commit(project, "Break again", { "fee.js": fee("trunc") });
  for (const subject of ["One", "Two"]) commit(project, subject);
  assert.equal((await diagnosed(project, PATIENT)).commit.subject, "Break again");
});

test("it blames no commit that only fails with today's variables", async () => {
  const rate = (value) => ({ ".env": `RATE=${value}` });
  const project = commitAll(
    new Project({
      "inquest.config.json": '{ "envFiles": ".env" }',
      "fee.js": fee("round"),
      "fee.test.js": FEE_TEST,
      ...rate(0.015),
    }),
  );
  commit(project, "Read the rate", { "fee.js": fee("round").replace("0.015", "process.env.RATE") });
  commit(project, "Raise it", rate(0.5));
  const { commit: named, notes } = await diagnosed(project, PATIENT);
  assert.equal(named, undefined);
  assertShows(notes.join(), "variables that the project sets have changed");
});

test("it says that a shallow clone is in its way", async () => {
  const clone = new Project({});
  git(clone.root, "clone", "--depth=1", pathToFileURL(brokenAgo(1).root).href, "shallow");
  clone.root = clone.path("shallow");
  const { commit: named, notes } = await diagnosed(clone, PATIENT);
  assert.equal(named, undefined);
  assertShows(notes.join(), "The clone is shallow", "fetch-depth: 0");
});

for (const [name, lock] of Object.entries({
  "package-lock.json": (each, version) => `"node_modules/${each}": {\n  "version": "${version}"\n},\n`,
  "pnpm-lock.yaml": (each, version) => `  ${each}@${version}:\n`,
  "yarn.lock": (each, version) => `${each}@*:\n  version "${version}"\n`,
}))
  test(`it suspects a loaded package that ${name} has upgraded`, async () => {
    const locked = (version) => ({ [name]: lock("money", version) + lock("unused", version) });
    const project = commitAll(
      new Project({
        ".gitignore": "node_modules",
        "node_modules/money/index.js": "exports.fee = () => 1;",
        "fee.js": 'export { fee } from "money";',
        "fee.test.js": FEE_TEST,
        ...locked("1.0.0"),
      }),
    );
    commit(project, "Upgrade", locked("2.0.0"));
    commit(project, "After");
    const { upgrades, commit: named, output } = await diagnosed(project, PATIENT);
    assert.deepEqual([named, upgrades.length], [undefined, 1]);
    assertShows(output, /money went from 1\.0\.0 to 2\.0\.0 in \w+ \(Upgrade\)/, "2 commits ago");
  });
