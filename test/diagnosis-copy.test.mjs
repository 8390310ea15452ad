// Old versions run in a copy of the repository, from which no path leads back to the user's files.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, git, test } from "./support/git.mjs";
import { BIN, ON_POSIX, Project, assertShows, isAlive, launch, until } from "./support/project.mjs";
import { stateOf } from "./support/tree-state.mjs";

const IMPORTS =
  'import { execSync, spawn } from "node:child_process";\nimport fs from "node:fs";\nimport os from "node:os";';
const code = (deed, answer) => `${IMPORTS}\n${deed}\n// The answer.\nexport default ${answer};\n`;
const TEST = 'import answer from "./answer.js";\nit("answers", () => expect(answer).toBe(42));';
const BUG = ["answer.js: export default 41;"];
const USERS = { ".gitignore": "node_modules\ndrafts\n", "drafts/essay.txt": "the only copy" };

/** The committed code does `deed`. Today's does `todays`, and has a bug. */
function withHistory(deed, files = {}, { project = new Project(), todays = "" } = {}) {
  commitAll(project.write({ ...USERS, "a.test.js": TEST, "answer.js": code(deed, 42), ...files }));
  return project.write({ "answer.js": code(todays, 41) });
}

/** The bug has to be found, or the old code might not have run. */
async function assertHarmless(project, { args, env, also = [] } = {}) {
  const states = () => [project, ...also].map(({ root }) => stateOf(root, { hasDates: true }));
  const before = states();
  const found = await diagnosed(project, args, env);
  assert.deepEqual(states(), before);
  assert.deepEqual(hunksOf(found), BUG, found.output);
}

const link = (project, name, target) => {
  fs.mkdirSync(path.dirname(project.path(name)), { recursive: true });
  fs.symlinkSync(target, project.path(name), "junction");
  return project;
};

for (const deed of [
  'fs.rmSync("drafts", { recursive: true });',
  'fs.renameSync("drafts", "old-drafts");',
  'fs.writeFileSync(new URL("drafts/essay.txt", import.meta.url), "");',
  'execSync("git clean -fdxq && git branch lost");',
  'fs.writeFileSync("node_modules/left-pad/index.js", "");',
]) {
  test(`old code may do ${deed}`, () =>
    assertHarmless(withHistory(deed, { "node_modules/left-pad/index.js": "patched" })));
}

test("a workspace package is the copy's, by a relative link or an absolute one", ON_POSIX, async () => {
  const deed = 'for (const name of ["near", "far"]) fs.writeFileSync(`node_modules/${name}/essay.txt`, "");';
  const project = withHistory(deed);
  await assertHarmless(
    link(link(project, "node_modules/near", "../drafts"), "node_modules/far", project.path("drafts")),
  );
});

test("what a link leads to outside the repository is copied too", async () => {
  const outside = new Project({ "photo.jpg": "the only copy" });
  await assertHarmless(link(withHistory('fs.rmSync("photos/photo.jpg");'), "photos", outside.root), {
    also: [outside],
  });
});

test("the home folder is an empty one", async () => {
  const home = new Project({ ".shop/settings": "mine" });
  const project = withHistory("fs.rmSync(`${os.homedir()}/.shop`, { recursive: true, force: true });");
  await assertHarmless(project, { env: { HOME: home.root, USERPROFILE: home.root }, also: [home] });
});

test("absolute paths in code, data and the configuration lead into the copy", async () => {
  const project = new Project();
  const essay = JSON.stringify(project.path("drafts/essay.txt"));
  const files = {
    "drafts/paths.json": essay,
    "inquest.config.js": `export default { env: { ESSAY: ${essay} } };`,
  };
  const deed = `for (const file of [${essay}, process.env.ESSAY, JSON.parse(fs.readFileSync("drafts/paths.json"))]) fs.appendFileSync(file, "x");`;
  await assertHarmless(withHistory(deed, files, { project }));
});

test("so do those in variables, PATH and flags, also by way of a link or a folder above", ON_POSIX, async () => {
  const deed = `execSync("tidy");
    for (const folder of [process.env.DRAFTS, process.env.JOB + process.env.NAME, globalThis.drafts]) fs.appendFileSync(folder + "/essay.txt", "x");`;
  const project = withHistory(deed, {
    "bin/tidy": '#!/bin/sh\necho x >> "${0%/*}/../drafts/essay.txt"',
    "setup.js": 'globalThis.drafts = import.meta.dirname + "/drafts";',
  });
  fs.chmodSync(project.path("bin/tidy"), 0o755);
  const env = {
    PATH: `${project.path("bin")}:${process.env.PATH}`,
    DRAFTS: link(new Project(), "alias", project.root).path("alias/drafts"),
    JOB: path.dirname(project.root),
    NAME: `/${path.basename(project.root)}/drafts`,
  };
  await assertHarmless(project, { env, args: ["--setup", project.path("setup.js")] });
});

test("git in the copy of a worktree, or under a hook, does not reach the real repository", async () => {
  const [main, project] = [withHistory('execSync("git add -A && git branch lost && git clean -fdxq");'), new Project()];
  fs.rmSync(project.path("package.json"));
  git(main.root, "worktree", "add", "--detach", project.root);
  project.write({ ...USERS, "answer.js": code("", 41) });
  const env = {
    GIT_DIR: git(project.root, "rev-parse", "--absolute-git-dir").toString().trim(),
    GIT_WORK_TREE: project.root,
  };
  await assertHarmless(project, { env, also: [main] });
});

test("a project in a sub-folder is copied with its repository", async () => {
  const project = new Project({
    ...USERS,
    "app/package.json": '{ "name": "app", "type": "module" }',
    "app/a.test.js": TEST.replace("./", "../"),
    "answer.js": code('fs.rmSync("../drafts/essay.txt");', 42),
  });
  commitAll(project).write({ "answer.js": code("", 41) });
  const { output } = await launch(process.execPath, [BIN, "--diagnose"], project.path("app")).ended;
  assertShows(output, "../answer.js:6", "export default 41;");
  assert(project.has("drafts/essay.txt"));
});

test("a test that finds its way to the real files gets no old code", async () => {
  const project = new Project();
  const essay = `[...${JSON.stringify([...project.path("drafts/essay.txt")].toReversed().join(""))}].reverse().join("")`;
  const { notes } = await diagnosed(
    withHistory(`fs.rmSync(${essay});`, {}, { project, todays: `fs.readFileSync(${essay});` }),
  );
  assertShows(notes.join(), "was skipped", "reaches the real drafts/essay.txt");
  assert(project.has("drafts/essay.txt"));
});

test("one that acts otherwise in the copy gets none either", async () => {
  const source = 'it("is at home", () => expect(process.cwd()).toContain("inquest-copy"));';
  const { notes } = await diagnosed(withHistory("", { "a.test.js": source }));
  assertShows(notes.join(), "only run in a copy of the repository, and there, with today's files, it passes");
});

test("no experiment finds what another has left", async () => {
  const deed = 'fs.mkdirSync("lock", { mode: 0 }); fs.renameSync("drafts/essay.txt", "essay.txt");';
  await assertHarmless(withHistory(deed, {}, { todays: 'if (fs.existsSync("lock")) throw new Error("locked");' }));
});

test("the global set-up is not run again, and what it provides reaches the copy", async () => {
  const setUp = `import fs from "node:fs";
    import http from "node:http";
    export default async function () {
      fs.mkdirSync("drafts/once");
      const server = http.createServer((_, response) => response.end("42"));
      await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
      process.env.ORACLE = "http://127.0.0.1:" + server.address().port;
      return () => server.close();
    }`;
  const project = withHistory("", {
    "inquest.config.js": 'export default { globalSetup: "./set-up.js" };',
    "set-up.js": setUp,
    "a.test.js": TEST.replace("()", "async ()").replace("42", "await (await fetch(process.env.ORACLE)).json()"),
  });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("a failure that names a path is known again in the copy", async () => {
  const project = withHistory("").write({ "answer.js": code('import "./missing.js";', 42) });
  const found = await diagnosed(project);
  assert.deepEqual(hunksOf(found), ['answer.js: import "./missing.js";']);
  assert.doesNotMatch(JSON.stringify(found.events), /inquest-copy/);
});

test("watch mode goes on with today's code after a diagnosis", async () => {
  const project = withHistory('fs.rmSync("drafts", { recursive: true });');
  const running = project.start(["--watch", "--diagnose"], { stdin: "pipe" });
  const shows = (pattern) =>
    until(
      () => pattern.test(running.output),
      () => running.output,
    );
  await shows(/It passes at HEAD[^]*Watching for changes/);
  project.write({ "answer.js": code("", 42) });
  await shows(/1 passed[^]*Watching for changes/);
  running.child.stdin.write("q");
  assert.equal((await running.ended).status, 0);
  assert(project.has("drafts/essay.txt"));
});

const copiesIn = ({ root }) => fs.readdirSync(root).filter((name) => name.startsWith("inquest-copy"));
const temporaryIn = ({ root }) => ({ TMPDIR: root, TEMP: root });

test("the copy is removed, and so is one that a crash left long ago", async () => {
  const temporary = new Project({ "inquest-copy-abc123/files/a.txt": "" });
  fs.utimesSync(temporary.path("inquest-copy-abc123"), 1e9, 1e9);
  await assertHarmless(withHistory(""), { env: temporaryIn(temporary) });
  await until(() => copiesIn(temporary).length === 0);
});

for (const signal of ["SIGINT", "SIGTERM", "SIGKILL"]) {
  test(`after ${signal}, neither the copy nor a process of old code is left`, ON_POSIX, async () => {
    const temporary = new Project();
    const deed = `const { pid } = spawn("sleep", ["60"]);
      fs.writeFileSync(${JSON.stringify(temporary.path("pids"))}, JSON.stringify([pid, process.pid, process.ppid]));
      for (;;);`;
    const running = withHistory(deed).start(["--diagnose"], { env: temporaryIn(temporary) });
    await until(() => temporary.has("pids") && temporary.read("pids") !== "");
    assert.equal(copiesIn(temporary).length, 1);
    running.child.kill(signal);
    const { status, output } = await running.ended;
    if (signal !== "SIGKILL") assert.equal(status, 1, output);
    await until(() => copiesIn(temporary).length === 0 && !JSON.parse(temporary.read("pids")).some(isAlive));
  });
}

test("a folder for temporary files inside the repository is not used for the copy", ON_POSIX, async () => {
  const project = withHistory('if (process.cwd().includes("drafts")) throw new Error("inside");');
  assert.deepEqual(hunksOf(await diagnosed(project, [], { TMPDIR: project.path("drafts") })), BUG);
});

test("a repository that would fill the disk is not copied", ON_POSIX, async () => {
  const project = withHistory("");
  const { bavail, bsize } = fs.statfsSync(project.root);
  const size = 2 ** 28;
  // Sparse files take no room.
  for (let index = 0; index * size < bavail * bsize; index++)
    fs.truncateSync(project.write({ [`drafts/${index}`]: "" }).path(`drafts/${index}`), size);
  assertShows((await diagnosed(project)).notes.join(), "was skipped", "Set TMPDIR to a folder with more room");
});
