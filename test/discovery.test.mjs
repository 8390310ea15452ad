// Which files are found behind links, and the order in which one worker runs them.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { KINDS } from "./support/snapshots.mjs";
import { assertPassed, configOf, project } from "./support/vitest.mjs";
import { NEEDS_LINKS } from "./support/wine.mjs";

const PASSING = 'test("passes", () => {});';
const FILES = { "tests/a.test.js": PASSING, "shared/b.test.js": PASSING };
const BOTH = ["shared/b.test.js", "tests/a.test.js"];

function linked(shop, links) {
  for (const [link, target] of Object.entries(links)) fs.symlinkSync(shop.path(target), shop.path(link), "junction");
  return shop;
}

const withLink = (settings) =>
  linked(project({ ...FILES, "inquest.config.js": configOf(settings) }), { "tests/linked": "shared" });

test("exclude is tried on the path by which a test is found", NEEDS_LINKS, async () => {
  assertPassed(await withLink({ exclude: ["shared"] }).run(), BOTH);
  assertPassed(await withLink({ include: ["tests/**"], exclude: ["tests/linked"] }).run(), ["tests/a.test.js"]);
});

for (const filter of ["tests", "tests/**/*.test.js"]) {
  test(`the filter ${filter} takes in a linked folder`, NEEDS_LINKS, async () => {
    assertPassed(await withLink({}).run([filter]), BOTH);
  });
}

test("cycles of links end, and no file runs twice", NEEDS_LINKS, async () => {
  const links = { "tests/there": "shared", "tests/again": "shared", "shared/back": "tests", "tests/up": "." };
  assertPassed(await linked(project(FILES), links).run(), BOTH);
});

test("a Jest project's linked folders are not entered", NEEDS_LINKS, async () => {
  const shop = KINDS.jest.create({ ...FILES, "jest.config.json": { transform: {}, roots: ["tests"] } });
  assertPassed(await linked(shop, { "tests/linked": "shared" }).run(), ["tests/a.test.js"]);
});

const signing = (letter) => `it("${letter}", () => require("node:fs").appendFileSync("order.txt", "${letter}"));`;

test("one worker runs files in the order of the command line, across projects", async () => {
  const shop = project({
    "inquest.config.js": configOf({
      projects: [
        { name: "outer", include: ["[ac].cjs"] },
        { name: "inner", include: ["b.cjs"] },
      ],
    }),
    "a.cjs": signing("a"),
    "b.cjs": signing("b"),
    "c.cjs": signing("c"),
  });
  await shop.run(["--workers", "1", "c.cjs", "b.cjs", "a.cjs"]);
  assert.equal(shop.read("order.txt"), "cba");
});

test("Mocha files that share a process run in the order given, and the root's last hook runs last", async () => {
  const shop = project({
    "package.json": { scripts: { test: "mocha" } },
    "test/a.js": `after(() => require("node:fs").appendFileSync("order.txt", "."));\n${signing("a")}`,
    "test/b.js": signing("b"),
    "test/c.js": signing("c"),
  });
  await shop.run(["test/c.js", "test/a.js", "test/b.js"]);
  assert.equal(shop.read("order.txt"), "cab.");
});
