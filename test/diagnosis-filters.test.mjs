// Old versions are read as a checkout would write them.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, git, test } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";
import { stateOf } from "./support/tree-state.mjs";

const data = (rate, label = "old", end = "\n") => [`label ${label}`, "unit kg", `rate ${rate}`, ""].join(end);
const reading = (claim, encoding = "utf8") =>
  `import fs from "node:fs";\nit("reads", () => expect(fs.readFileSync("a.dat", "${encoding}")).toMatch(${claim}));`;
const BUG = ["a.dat: rate 3"];
const ROT13 = { "filter.store.clean": "tr a-z n-za-m", "filter.store.smudge": "tr a-z n-za-m" };

function stored(attributes, settings, files) {
  const project = new Project({ "a.dat": data(2), "a.test.js": reading("/rate 2/"), ...files });
  if (attributes) project.write({ ".gitattributes": `*.dat ${attributes}\n` });
  git(project.root, "init");
  for (const setting of Object.entries(settings)) git(project.root, "config", ...setting);
  return commitAll(project);
}

test("through a filter, and without a write to the repository", async () => {
  const project = stored("filter=store", { ...ROT13, "core.splitIndex": "true" }).write({ "a.dat": data(3, "new") });
  const before = stateOf(project.root);
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.deepEqual(stateOf(project.root), before);
});

test("by the commit's attributes, where today's have a filter more", async () => {
  const project = stored("", ROT13).write({ ".gitattributes": "*.dat filter=store\n", "a.dat": data(3, "new") });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("or one less", async () => {
  const project = stored("filter=store", ROT13).write({ ".gitattributes": "", "a.dat": data(3, "new") });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("through a filter that is a script of the project", async () => {
  const settings = { "filter.store.clean": "sh store.sh", "filter.store.smudge": "sh store.sh" };
  const project = stored("filter=store", settings, { "store.sh": "tr a-z n-za-m" });
  assert.deepEqual(hunksOf(await diagnosed(project.write({ "a.dat": data(3, "new") }))), BUG);
});

test("a file whose filter fails is left untried", async () => {
  const project = stored("filter=store", { ...ROT13, "filter.store.smudge": "false" }).write({ "a.dat": data(3) });
  assertShows((await diagnosed(project)).notes.join(), "The changes to a.dat could not be tried");
});

for (const [attributes, end] of [
  ["eol=crlf", "\r\n"],
  ["eol=crlf", "\n"],
  ["text=auto", "\r\n"],
]) {
  test(`with ${attributes} and ${JSON.stringify(end)} on the disk, line endings are no change`, async () => {
    const project = stored(attributes, {}, { "a.dat": data(2, "old", end) }).write({ "a.dat": data(3, "new", end) });
    assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  });
}

test("where git leaves line endings alone, they are one", async () => {
  const project = stored("-text", {}, { "a.test.js": reading("/rate 2\\n/") }).write({
    "a.dat": data(2, "old", "\r\n"),
  });
  assert.equal((await diagnosed(project)).change.hunks[0].file, "a.dat");
});

test("with its ident expanded", async () => {
  const project = stored("ident", {}, { "a.dat": data(2, "$Id$"), "a.test.js": reading("/Id: \\w{40}[^]*rate 2/") });
  fs.rmSync(project.path("a.dat"));
  git(project.root, "checkout", "a.dat");
  const found = await diagnosed(project.write({ "a.dat": project.read("a.dat").replace("rate 2", "rate 3") }));
  assert.deepEqual([hunksOf(found), found.change.among], [BUG, 1]);
});

for (const [name, encoding] of [
  ["UTF-16LE", "utf16le"],
  ["ISO-8859-1", "latin1"],
]) {
  test(`in its working-tree encoding ${name}`, async () => {
    const files = {
      "a.dat": Buffer.from(data(2, "café"), encoding),
      "a.test.js": reading("/caf\\xe9[^]*rate 2/", encoding),
    };
    const project = stored(`working-tree-encoding=${name}`, {}, files);
    assert.deepEqual(
      hunksOf(await diagnosed(project.write({ "a.dat": Buffer.from(data(3, "cafés"), encoding) }))),
      BUG,
    );
  });
}

/** Its filter would leave a mark where the real one would download. */
function underLfs(isInStore) {
  const id = createHash("sha256").update(data(2)).digest("hex");
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${id}\nsize ${data(2).length}\n`;
  const project = stored("filter=lfs", { "filter.lfs.smudge": "touch downloaded" }, { "a.dat": pointer });
  if (isInStore) project.write({ [`.git/lfs/objects/${id.slice(0, 2)}/${id.slice(2, 4)}/${id}`]: data(2) });
  return project.write({ "a.dat": data(3, "new") });
}

test("from the store of LFS", async () => assert.deepEqual(hunksOf(await diagnosed(underLfs(true))), BUG));

test("what that store lacks is not downloaded", async () => {
  const { notes, project } = await diagnosed(underLfs(false));
  assertShows(notes.join(), "The changes to a.dat could not be tried");
  assert(!project.has("downloaded"));
});
