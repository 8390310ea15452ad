import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { parseAllDocuments } from "yaml";
import { galleryFiles } from "../scripts/gallery.mjs";
import { BIN, CHECKOUT, ON_POSIX, Project, assertShows, launch, run } from "./support/project.mjs";

const read = (name) => fs.readFileSync(path.join(CHECKOUT, name), "utf8");
const PAGES = [
  "README.md",
  ...fs
    .readdirSync(path.join(CHECKOUT, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

for (const page of PAGES.filter((name) => read(name).includes("```ts"))) {
  test(`the samples in ${page} run`, async () => {
    const samples = [...read(page).matchAll(/```ts\n(\/\/ (\S+)\n[^]*?)```/g)];
    assert.equal(samples.length, read(page).match(/```ts/g).length, "each sample starts with its file's name");
    const [failure, diagnosis, args] = ["fails", "diagnosis", "args"].map(
      (mark) => new RegExp(`<!-- ${mark}: (.*) -->`).exec(read(page))?.[1],
    );
    const project = new Project(Object.fromEntries(samples.map(([, source, name]) => [name, source])));
    const { status, output } = await project
      .link("jsdom", "@testing-library/jest-dom")
      .run(args?.split(" ") ?? (diagnosis ? ["--diagnose"] : []));
    assert.equal(status, failure ? 1 : 0, output);
    assertShows(output, ...[failure, diagnosis].filter(Boolean));
  });
}

test("links lead to what is in the package, and every option is in the manual", async () => {
  const packed = [...JSON.parse(read("package.json")).files, "README.md", "LICENSE"];
  for (const page of PAGES) {
    for (const [, target, anchor] of read(page).matchAll(/\]\(([^)#]*)#?([^)]*)\)/g)) {
      const file = path.join(path.dirname(page), target || path.basename(page));
      assert(fs.existsSync(path.join(CHECKOUT, file)), `${page} links to ${target}`);
      assert(packed.includes(file.split(path.sep)[0]), `${page} links to ${target}, which is not in the package`);
      if (anchor) assert.match(read(file).replaceAll("'", ""), new RegExp(`^#+ ${anchor.replaceAll("-", " ")}$`, "im"));
    }
  }
  const { stdout } = await launch(process.execPath, [BIN, "--help"], CHECKOUT).ended;
  assertShows(read("docs/command.md"), ...stdout.match(/--(?!help|version)[a-z-]+/g));
});

test("the passing examples pass", async () => {
  const { status, output } = await launch(process.execPath, [BIN, "--config", "examples/inquest.config.ts"], CHECKOUT)
    .ended;
  assert.equal(status, 0, output);
});

test("the gallery is what a real run prints; `node scripts/gallery.mjs` rewrites it", () => {
  for (const [name, text] of Object.entries(galleryFiles())) assert.equal(text, read(name));
});

test("the README's diagnosis is what a real run prints", async () => {
  const names = ["checkout.test.ts", "prices.ts"];
  const files = Object.fromEntries(names.map((name) => [name, read(`examples/diagnosis/${name}`)]));
  const { output } = await run(files, ["--diagnose"]);
  // A busy machine has time for fewer tries, and Windows has other quotes.
  const withoutTries = (text) => text.replace(/(\d+) of \1 tries/, "all tries").replaceAll('"', "'");
  assertShows(withoutTries(output), withoutTries(/```text\n([^]*?)```/.exec(read("README.md"))[1]));
});

const commandsIn = (value) =>
  typeof value === "string"
    ? value.startsWith("npx inquest")
      ? [value]
      : []
    : Object.values(value ?? {}).flatMap(commandsIn);

for (const recipe of fs.readdirSync(path.join(CHECKOUT, "examples/ci"))) {
  test(`the commands of ${recipe} give the whole run's verdict`, ON_POSIX, async () => {
    const [shard, merge] = commandsIn(
      parseAllDocuments(read(`examples/ci/${recipe}`)).map((document) => document.toJS()),
    );
    const project = new Project({
      "a.test.js": 'it("a", () => {});',
      "b.test.js": 'it("b", () => { throw 1; });',
      "c.test.js": 'it("c", () => {});',
    });
    const shell = (command, env) =>
      launch("sh", ["-c", command.replace("npx inquest", `"${process.execPath}" "${BIN}"`)], project.root, { env })
        .ended;
    for (const n of [1, 2, 3])
      await shell(shard, { SHARD: n, CI_NODE_INDEX: n, CI_NODE_TOTAL: 3, JOB_COMPLETION_INDEX: n - 1 });
    const { status, output } = await shell(merge);
    assert.equal(status, 1);
    assertShows(output, /^Tests +1 failed, 2 passed/m);
  });
}
