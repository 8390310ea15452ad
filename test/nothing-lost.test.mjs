// In seeded projects whose old and new code write, move and remove files, --diagnose, --compare and --replay change
// nothing that today's tests would not have changed.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { DEEDS, IMPORTS, ROUTES } from "./support/file-deeds.mjs";
import { commitAll } from "./support/git.mjs";
import { BIN, Project, launch } from "./support/project.mjs";
import { stateOf } from "./support/tree-state.mjs";
import { NEEDS_GIT } from "./support/wine.mjs";

const COUNT = Number(process.env.NOTHING_LOST_PROJECTS ?? 3);
const SEED = Number(process.env.NOTHING_LOST_SEED ?? 1);

/** One of each kind for the old code, and one for today's. `outside` is a link out of the repository. */
const KINDS = ["tracked", "untracked", "ignored", "node_modules/installed", "links/outside"];
const AGES = ["old", "new"];

const deed = fc.record({
  kind: fc.constantFrom(...KINDS),
  route: fc.constantFrom(...ROUTES),
  action: fc.constantFrom(...DEEDS).chain((group) => fc.constantFrom(...group)),
});
const plan = fc.record({
  old: fc.array(deed, { minLength: 4, maxLength: 10 }),
  new: fc.array(deed, { maxLength: 3 }),
  isInSubfolder: fc.boolean(),
});

function codeOf(deeds, age, root) {
  const steps = deeds.map(
    ({ kind, route, action }) =>
      `  try { const folder = ${route(`${kind}/${age}`, root)}, file = folder + "/keep.txt"; ${action}; } catch {}`,
  );
  return `${IMPORTS}\nexport async function work() {\n${steps.join("\n")}\n  // The answer.\n  return ${age === "old" ? 42 : 41};\n}\n`;
}

/** The home folder holds the repository, and a folder beside it. */
function generate({ isInSubfolder, ...deeds }) {
  const home = new Project();
  const app = isInSubfolder ? "repository/app" : "repository";
  const root = home.path(app);
  const write = (files) =>
    home.write(Object.fromEntries(Object.entries(files).map(([name, text]) => [`${app}/${name}`, text])));
  const fill = (folder) => {
    for (const age of AGES) {
      fs.mkdirSync(path.join(folder, age, "empty"), { recursive: true });
      fs.writeFileSync(path.join(folder, age, "keep.txt"), "the only copy");
    }
  };
  write({
    "package.json": '{ "type": "module", "scripts": { "test": "node --test a.test.js" } }',
    ".gitignore": "ignored\nnode_modules\nlinks\n",
    "template/keep.txt": "from the template",
    "work.js": codeOf(deeds.old, "old", root),
    "a.test.js": `import assert from "node:assert/strict";
      import { test } from "node:test";
      import { work } from "./work.js";
      test("works", async () => assert.equal(await work(), 42));`,
  });
  fill(path.join(root, "tracked"));
  commitAll({ root: home.path("repository") });
  write({ "work.js": codeOf(deeds.new, "new", root), "tracked/old/edit.txt": "new", "links/.keep": "" });
  for (const kind of KINDS.slice(1, -1)) fill(path.join(root, kind));
  fill(home.path("outside"));
  const links = {
    "links/relative": "..",
    "links/absolute": root,
    "node_modules/own-package": "..",
    "links/outside": home.path("outside"),
  };
  for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(root, name), "junction");
  const env = { HOME: home.root, USERPROFILE: home.root, FROM_HOME: app, PROJECT_ROOT: root };
  return { home, run: (...args) => launch(process.execPath, [BIN, ...args], root, { env }).ended };
}

/** Today's code only names its own folders, and only its git touches the index. */
function stateBeyond(home, todaysDeeds) {
  const isTodays = (name) =>
    todaysDeeds.some(
      ({ kind, action }) =>
        name.includes(path.join(kind.replace("links/", ""), "new")) ||
        (action.includes("git ") && name.endsWith(path.join(".git", "index"))),
    );
  return Object.fromEntries(Object.entries(stateOf(home.root, { hasDates: true })).filter(([name]) => !isTodays(name)));
}

test(
  `in ${COUNT} generated projects, nothing changes that today's tests would not have changed`,
  NEEDS_GIT,
  async (t) => {
    let [searched, oldDeeds] = [0, 0];
    for (const [index, each] of fc.sample(plan, { numRuns: COUNT, seed: SEED, unbiased: true }).entries()) {
      const { home, run } = generate(each);
      const report = new Project().path("report.json");
      const before = stateBeyond(home, each.new);
      for (const args of [["--diagnose", `--reporter=json=${report}`], ["--compare"], ["--replay", report]]) {
        const { status, output } = await run(...args);
        const context = `project ${index}, ${args[0]}:\n${codeOf(each.old, "old", "")}\n${output}`;
        assert.deepEqual(stateBeyond(home, each.new), before, context);
        assert.equal(status, args[0] === "--compare" ? 0 : 1, context);
        if (args[0] !== "--diagnose") continue;
        // Otherwise the old code might not have run.
        assert.match(output, /It passes at HEAD[^]*\+ return 41;/, context);
        [searched, oldDeeds] = [searched + 1, oldDeeds + each.old.length];
      }
      fs.rmSync(home.root, { recursive: true });
    }
    t.diagnostic(`${searched} projects, ${oldDeeds} deeds of old code, nothing lost`);
  },
);
