// --diagnose finds the hunks that break a test, and leaves the repository alone.
import assert from "node:assert/strict";
import fs from "node:fs";
import { diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, git, test } from "./support/git.mjs";
import { Project, assertShows } from "./support/project.mjs";

const shop = ({ name = "rate", rounding = "round", label = "old" } = {}) => `const ${name} = 0.25;
// The label.
export const label = "${label}";
// The rounding.
const whole = (amount) => Math.${rounding}(amount);
// The tax.
export const tax = (net) => whole(net * ${name});
`;
const TEST = 'import { tax } from "./shop.js";\nit("taxes", () => expect(tax(10)).toBe(3));';
const BUG = ["shop.js: const whole = (amount) => Math.floor(amount);"];

const committed = (more) =>
  commitAll(new Project({ ".gitignore": "node_modules", "shop.js": shop(), "a.test.js": TEST, ...more }));

test("the bug is told from a renaming whose halves need each other", async () => {
  const project = committed().write({ "shop.js": shop({ name: "share", rounding: "floor", label: "new" }) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("neither the files nor the index are written", async () => {
  const project = committed().write({ "shop.js": shop({ rounding: "floor" }), "a.test.js": TEST });
  const stamps = () => ["shop.js", "a.test.js", ".git/index"].map((name) => fs.statSync(project.path(name)).ctimeMs);
  const before = stamps();
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.deepEqual(stamps(), before);
  assert.equal((await project.run()).status, 1);
});

test("--since looks past commits", async () => {
  const project = committed();
  git(project.root, "tag", "good");
  commitAll(project.write({ "shop.js": shop({ rounding: "floor", label: "new" }) }));
  assert.deepEqual(hunksOf(await diagnosed(project, ["--since", "good"])), BUG);
});

test("a new test is tried on the old code", async () => {
  const project = committed({ "a.test.js": 'it("is old", () => {});' });
  project.write({ "shop.js": shop({ rounding: "floor", label: "new" }), "a.test.js": TEST });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("a deleted module is a change", async () => {
  const project = committed().write({ "notes.txt": "harmless" });
  fs.rmSync(project.path("shop.js"));
  assert.deepEqual(hunksOf(await diagnosed(project)), ["shop.js: deleted"]);
});

test("so is one to data that the test reads", async () => {
  const source =
    'import fs from "node:fs/promises";\nit("reads", async () => expect(await fs.readFile("rates.csv", "utf8")).toContain("7"));';
  const project = committed({ "rates.csv": "a,1\nb,2\nc,7\n", "a.test.js": source }).write({
    "rates.csv": "a,0\nb,2\nc,8\n",
  });
  assert.deepEqual(hunksOf(await diagnosed(project)), ["rates.csv: c,8"]);
});

test("no change is blamed for a test that failed before it", async () => {
  const project = committed({ "shop.js": shop({ rounding: "floor" }) }).write({
    "shop.js": shop({ rounding: "floor", label: "new" }),
  });
  const { change, notes } = await diagnosed(project);
  assert.equal(change, undefined);
  assertShows(notes.join(), "also fails with its files as they were at HEAD");
});

const withFs = (source) => `import fs from "node:fs";\n${source}`;

test("a file that a test saves and puts back keeps the user's edit", async () => {
  const hooks = `let saved;
    beforeEach(() => { saved = fs.readFileSync("settings.json"); fs.writeFileSync("settings.json", "{}"); });
    afterEach(() => fs.writeFileSync("settings.json", saved));`;
  const project = committed({ "settings.json": "old", "a.test.js": withFs(`${TEST}\n${hooks}`) });
  project.write({ "settings.json": "not committed", "shop.js": shop({ rounding: "floor" }) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.equal(project.read("settings.json"), "not committed");
});

test("and so does one when time runs out in the middle of the test", async () => {
  const source = `it("is slow", async () => {
    const saved = fs.readFileSync("settings.json");
    fs.writeFileSync("settings.json", "{}");
    await new Promise((resolve) => setTimeout(resolve, 1500));
    fs.writeFileSync("settings.json", saved);
    throw new Error("fails");
  });`;
  const project = new Project({ "settings.json": "mine", "a.test.js": withFs(source) });
  await diagnosed(project, ["--diagnose-timeout", "1200"]);
  assert.equal(project.read("settings.json"), "mine");
});

test("what a test generates is left as today's code makes it", async () => {
  const source = withFs(`${TEST}\nfs.writeFileSync("tax.txt", String(tax(10)));`);
  const project = committed({ "tax.txt": "3", "a.test.js": source }).write({ "shop.js": shop({ rounding: "floor" }) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.equal(project.read("tax.txt"), "2");
});

const WAYS_TO_LOOK = {
  "a listing": 'expect(fs.readdirSync("data")).toEqual(["a.txt"])',
  "a size": 'expect(fs.statSync("data/a.txt").size).toBe(1)',
  "a process": `expect(execFileSync(process.execPath, ["-p", "fs.statSync('data/a.txt').size"]).toString()).toMatch("1")`,
};

for (const [way, claim] of Object.entries(WAYS_TO_LOOK)) {
  test(`a change is found that the test sees through ${way}`, async () => {
    const source = withFs(`import { execFileSync } from "node:child_process";\nit("looks", () => ${claim});`);
    const project = committed({ "data/a.txt": "a", "a.test.js": source });
    const found = await diagnosed(project.write({ "data/a.txt": "abc", "data/b/c.txt": "c" }));
    assert.deepEqual(hunksOf(found), [way === "a listing" ? "data/b/c.txt: created" : "data/a.txt: abc"]);
  });
}

test("so is one to the configuration", async () => {
  const config = (target) => `export default {\n  alias: { shop: "./${target}.js" },\n};`;
  const project = committed({
    "inquest.config.js": config("shop"),
    "other.js": shop({ rounding: "floor" }),
    "a.test.js": TEST.replace("./shop.js", "shop"),
  });
  const found = await diagnosed(project.write({ "inquest.config.js": config("other"), "notes.txt": "harmless" }));
  assert.deepEqual(hunksOf(found), ['inquest.config.js: alias: { shop: "./other.js" },']);
});

test("but old variables are not tried, as they might name another database", async () => {
  const config = (name) => `export default { env: { DATABASE: "${name}" } };`;
  const source = 'it("connects", () => expect(process.env.DATABASE).toBe("live"));';
  const project = committed({ "inquest.config.js": config("live"), "a.test.js": source });
  const { notes } = await diagnosed(project.write({ "inquest.config.js": config("test") }));
  assertShows(notes.join(), "the variables that the project sets have changed since HEAD");
});

test("an old configuration that does not load is no verdict on the commit", async () => {
  const project = committed({ "inquest.config.js": "await new Promise(() => {});" });
  const { notes } = await diagnosed(
    project.write({ "inquest.config.js": "export default {};", "shop.js": shop({ rounding: "floor" }) }),
  );
  assertShows(notes.join(), "at HEAD it does not start");
});

test("a binary file is tried as a whole", async () => {
  const source = withFs('it("reads", () => expect(fs.readFileSync("logo.bin")[3]).toBe(1));');
  const project = committed({ "logo.bin": Buffer.from([0, 0, 0, 1]), "a.test.js": source });
  assertShows((await diagnosed(project.write({ "logo.bin": Buffer.from([0, 0, 0, 2]) }))).output, "logo.bin (changed)");
});

test("a file may have become a folder", async () => {
  const project = committed({ rates: "old" });
  fs.rmSync(project.path("rates"));
  project.write({ "rates/a.txt": "new", "shop.js": shop({ rounding: "floor" }) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("a test that needs an earlier one is tried after it, though alone it fails on the same line", async () => {
  const source = `import { add, cart } from "./cart.js";
    it("adds", () => add("tea"));
    it("has one", () => expect(cart.length).toBe(1));`;
  const cart = (body) => `export const cart = [];\nexport const add = (item) => ${body};\n`;
  const project = committed({ "cart.js": cart("void cart.push(item)"), "a.test.js": source });
  const found = await diagnosed(project.write({ "cart.js": cart("void cart.push(item, item)") }));
  assert.equal(found.kind.isInContext, true);
  assert.deepEqual(hunksOf(found), ["cart.js: export const add = (item) => void cart.push(item, item);"]);
});

test("a test that fails in the same way for another change is named", async () => {
  const source = `import a from "./a.js";\nimport b from "./b.js";
    const isOne = (value) => expect(value).toBe(1);
    it("a", () => isOne(a));\nit("b", () => isOne(b));\nit("a again", () => isOne(a));`;
  const modules = (value) => ({ "a.js": `export default ${value};`, "b.js": `export default ${value};` });
  const found = await diagnosed(committed({ ...modules(1), "a.test.js": source }).write(modules(2)));
  assert.deepEqual(hunksOf(found), ["a.js: export default 2;"]);
  assert.deepEqual(found.notes, ["That change does not explain a.test.js › b, which can be diagnosed alone."]);
});

test("a snapshot file that is not committed goes with its test", async () => {
  const project = committed({ "a.test.js": TEST.replace("toBe(3)", "toMatchSnapshot()") });
  await project.run(["-u"]);
  assert.deepEqual(hunksOf(await diagnosed(project.write({ "shop.js": shop({ rounding: "floor" }) }))), BUG);
});

test("an inline snapshot that the run writes above a test does not hide it", async () => {
  const project = committed({ "a.test.js": `it("new", () => expect([1, 2]).toMatchInlineSnapshot());\n${TEST}` });
  const found = await diagnosed(project.write({ "shop.js": shop({ rounding: "floor" }) }), ["-u"]);
  assert.deepEqual(hunksOf(found), BUG);
  assertShows(found.output, "rerun: inquest a.test.js --test=taxes");
});

test("the old versions go through Vite's plugins", async () => {
  const plugin = '{ name: "yen", transform: (code, id) => (id.endsWith("shop.js") ? code.replace("¥", "") : null) }';
  const project = committed({
    "vitest.config.js": `export default { plugins: [${plugin}], test: { globals: true } };`,
    "shop.js": `¥${shop()}`,
  });
  project.link("vitest").write({ "shop.js": `¥${shop({ rounding: "floor", label: "new" })}` });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
});

test("and through Jest's transformers", async () => {
  const asScript = (source) => source.replace(/export const (\w+)/g, "exports.$1");
  const project = committed({
    "package.json": '{ "scripts": { "test": "jest" } }',
    "shop.js": asScript(shop()),
    "a.test.js": TEST.replace(/.*/, 'const { tax } = require("./shop.js");'),
  });
  project.link("jest").write({ "shop.js": asScript(shop({ rounding: "floor", label: "new" })) });
  assert.deepEqual(hunksOf(await diagnosed(project)), BUG);
  assert.equal((await project.run()).status, 1);
});
