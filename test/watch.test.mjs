import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { ON_POSIX, assertShows, until } from "./support/project.mjs";
import { startWatching } from "./support/watch.mjs";

const FILES = {
  "lib.ts": "export const n = 1;",
  "data/fixture.txt": "1",
  "a.test.ts": 'import { n } from "./lib";\nit("imports", () => expect(n).toBe(1));',
  "b.test.ts":
    'import fs from "node:fs";\nit("reads", () => expect(fs.readFileSync("data/fixture.txt", "utf8") + fs.readdirSync("data").length).toBe("11"));',
};

test("a change reruns exactly the files that it affects", async (t) => {
  const { project, after, write, rests } = await startWatching(t, FILES);
  const rename = (from, to) => fs.renameSync(project.path(from), project.path(to));
  assert.equal((await after()).ran, "pass a, pass b");
  assert.equal((await write({ "lib.ts": "export const n = 2;" })).ran, "fail a");
  assert.equal((await write({ "data/fixture.txt": "2" })).ran, "fail b");
  assert.equal(
    (await after(() => (project.write({ "lib.ts.new": FILES["lib.ts"] }), rename("lib.ts.new", "lib.ts")))).ran,
    "pass a",
    "saved by rename",
  );
  assert.equal(
    (await write({ "lib.ts": `${FILES["lib.ts"]}\n`, "data/fixture.txt": "1" })).ran,
    "pass b, pass a",
    "the failed file goes first",
  );
  assert.equal((await write({ "data/more.txt": "" })).ran, "fail b", "a listed folder has changed");
  await rests(() => project.write({ "README.md": "unrelated" }));

  assertShows((await write({ "lib.ts": "export const = ;" })).output, "Syntax error at lib.ts:1");
  assert.equal((await write({ "lib.ts": FILES["lib.ts"] })).ran, "pass a");
  assert.equal((await write({ "new/c.test.ts": 'import "../later";\nit("c", () => {});' })).ran, "fail new/c");
  assert.equal((await write({ "later.ts": "" })).ran, "pass new/c");
  assert.equal((await after(() => rename("new/c.test.ts", "new/d.test.ts"))).ran, "pass new/d");
  assert.equal((await after(() => fs.rmSync(project.path("later.ts")))).ran, "fail new/d");
  await rests(() => fs.rmSync(project.path("new/d.test.ts")));

  const burst = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`burst${n}.ts`, ""]));
  assert.equal((await write({ ...burst, "lib.ts": `// other branch\n${FILES["lib.ts"]}` })).ran, "pass a");
  await rests();
  assertShows((await write({ "inquest.config.json": '{ "timeuot": 1 }' })).output, "timeuot");
  assert.equal((await write({ "inquest.config.json": '{ "exclude": ["b.test.ts"] }' })).ran, "pass a");
});

test("workers stay warm between runs", async (t) => {
  const source = 'it("pid", () => console.log(`pid ${process.pid}`));';
  const { after, write } = await startWatching(t, { "a.test.ts": source }, ["--reporter", "verbose"]);
  const pidIn = ({ output }) => /pid (\d+)/.exec(output)[1];
  assert.equal(pidIn(await after()), pidIn(await write({ "a.test.ts": `${source}\n` })));
});

test("a change during a run cancels what it outdates", async (t) => {
  const files = {
    "lib.ts": "export const spins = true;",
    "a.test.ts":
      'import fs from "node:fs"; import { spins } from "./lib";\nit("a", () => { fs.writeFileSync("started", ""); while (spins); });',
  };
  const { project, write, rests } = await startWatching(t, files, ["--timeout", "0"]);
  await until(() => project.has("started"));
  assert.equal((await write({ "lib.ts": "export const spins = false;" })).ran, "pass a");
  await rests();
});

test("tests that write files cause no loop", async (t) => {
  const { after, rests } = await startWatching(
    t,
    {
      "log.txt": "",
      "a.test.ts":
        'import fs from "node:fs";\nit("a", async () => { fs.writeFileSync("made.ts", `// ${Math.random()}`); fs.readFileSync("made.ts"); fs.readdirSync("."); await import("./made.ts"); expect(1).toMatchSnapshot(); });',
      "b.test.ts":
        'import fs from "node:fs"; import { execFileSync } from "node:child_process";\nit("b", () => { execFileSync(process.execPath, ["-e", "fs.appendFileSync(`log.txt`, `x`)"]); fs.readFileSync("log.txt"); });',
    },
    ["--reporter", "junit=junit.xml"],
  );
  assert.equal((await after()).ran, "pass a, pass b");
  await rests();
});

test("keys", async (t) => {
  const { running, after, press, write } = await startWatching(t, {
    ...FILES,
    "c.test.ts": 'it("snaps", () => expect(1).toMatchInlineSnapshot(`2`));',
  });
  await after();
  assert.equal((await press("f")).ran, "fail c");
  assertShows((await press("u")).output, "1 updated");
  assert.equal((await press("treads\n")).ran, "pass b");
  assert.equal((await press("a")).ran, "pass a, pass b, pass c");
  assert.equal((await press("pa.test\n")).ran, "pass a");
  assert.equal((await write({ "lib.ts": "export const n = 2;", "data/fixture.txt": "2" })).ran, "fail a");
  running.child.stdin.write("hq");
  const { status, output } = await running.ended;
  assertShows(output, "filter by test name");
  assert.equal(status, 1);
});

test("SIGINT ends watching with 130", ON_POSIX, async (t) => {
  const { running, after } = await startWatching(t, FILES);
  await after();
  running.child.kill("SIGINT");
  assert.equal((await running.ended).status, 130);
});
