// On generated projects and edits, watch mode and --changed run every file whose verdict a full run changes.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import fc from "fast-check";
import { applyTo, configurationOf, dependenciesFor, testFileOf } from "./support/dependencies.mjs";
import { commitAll, git } from "./support/git.mjs";
import { Project, until } from "./support/project.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const EDITS = Number(process.env.AFFECTED_EDITS ?? 30);
const SEED = Number(process.env.AFFECTED_SEED ?? 1);
const FILES_PER_PROJECT = 7;
const EDITS_PER_PROJECT = EDITS > 100 ? 10 : 6;
/** The tools of the other two take seconds to start. */
const DIALECTS = ["inquest", "jest", "inquest", "vitest", ...Array(8).fill("inquest")];

const verdictsOf = ({ files }) =>
  Object.fromEntries(
    files.map(({ file, tests, errors }) => [
      file,
      errors.length > 0 || tests.some(({ status }) => status === "failed") ? "fail" : "pass",
    ]),
  );

function generate(number) {
  const dialect = DIALECTS[number % DIALECTS.length];
  const kinds = dependenciesFor(dialect);
  const edit = fc.record({ index: fc.nat(FILES_PER_PROJECT - 1), forgets: fc.constantFrom(false, false, false, true) });
  const plan = fc.record({
    names: fc.shuffledSubarray(Object.keys(kinds), { minLength: FILES_PER_PROJECT, maxLength: FILES_PER_PROJECT }),
    edits: fc.array(edit, { minLength: EDITS_PER_PROJECT, maxLength: EDITS_PER_PROJECT }),
  });
  const [{ names, edits }] = fc.sample(fc.noBias(plan), { seed: SEED * 100_000 + number, numRuns: 1 });
  const dependencies = names.map((name) => ({ ...kinds[name](`${name.toLowerCase()}_x`), name, isGood: true }));
  return { dialect, dependencies, edits };
}

function create({ dialect, dependencies }) {
  const project = new Project({ ".gitignore": "node_modules\nignored\n", ...configurationOf(dialect, dependencies) });
  if (dialect !== "inquest") project.link(...(dialect === "jest" ? ["jest"] : ["vitest", "vite"]));
  for (const each of dependencies)
    applyTo(project, { ...each.files(true), [`${each.name}.test.js`]: testFileOf(each) });
  return commitAll(project);
}

for (let number = 0; number < EDITS / EDITS_PER_PROJECT; number++) {
  const generated = generate(number);
  const { dialect, dependencies, edits } = generated;

  test(`${dialect} project ${number}: ${dependencies.map(({ name }) => name).join(", ")}`, NEEDS_GIT, async (t) => {
    const project = create(generated);
    const [cacheOf, variables] = [(name) => ({ INQUEST_CACHE_DIR: `${project.root}-${name}` }), {}];
    const runWith = async (cache, ...args) =>
      verdictsOf(await project.run(["--workers", "1", ...args], { ...variables, ...cacheOf(cache) }));
    const watching = project.start(["--watch", "--workers", "1"], { stdin: "pipe", env: cacheOf("watch"), timeout: 0 });
    t.after(() => (watching.child.kill(), watching.ended));
    const watched = () =>
      Object.fromEntries(
        [...watching.output.matchAll(/^(pass|fail) (\S+)/gm)].map(([, verdict, file]) => [file, verdict]),
      );

    let before = await runWith("changed");
    assert.deepEqual([...new Set(Object.values(before))], ["pass"]);
    await until(() => watching.output.includes("Watching"));
    let spared = 0;

    for (const { index, forgets } of edits) {
      const edited = dependencies[index];
      edited.isGood = !edited.isGood;
      const what = `after ${edited.name} turned ${edited.isGood ? "good" : "bad"}`;
      applyTo(project, edited.files(edited.isGood), edited.files(!edited.isGood));
      if (edited.variable) variables[edited.variable] = edited.isGood ? undefined : "evil";
      // Without records, only what git sees can be known.
      const hasForgotten = forgets && !edited.isOutsideGit;
      if (hasForgotten) fs.rmSync(cacheOf("changed").INQUEST_CACHE_DIR, { recursive: true });

      const selected = await runWith("changed", "--changed");
      const full = await runWith(hasForgotten ? "changed" : "full");
      assert.notDeepEqual(full, before, what);
      const turned = Object.keys(full).filter((file) => full[file] !== before[file]);
      assert.deepEqual(
        turned.map((file) => [file, selected[file]]),
        turned.map((file) => [file, full[file]]),
        what,
      );
      spared += Object.keys(full).length - Object.keys(selected).length;

      // A running command keeps its variables.
      const files = Object.keys(full).filter(
        (file) => !dependencies.some(({ name, variable }) => variable && file === `${name}.test.js`),
      );
      await until(
        () => files.every((file) => watched()[file] === full[file]),
        () => `${what}\n${watching.output.slice(-2500)}`,
      );
      git(project.root, "add", "--all");
      git(project.root, "commit", "--allow-empty", "-m", what);
      before = full;
    }
    assert(spared > 0, "--changed always ran everything");
  });
}
