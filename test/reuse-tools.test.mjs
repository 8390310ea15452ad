// Projects with tools of their own: what --reuse makes of them, and which of their answers last from run to run.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertShows } from "./support/project.mjs";
import { SHOP, afterFirstRun, prices } from "./support/reuse.mjs";
import { project, testFile, vitestProject } from "./support/vitest.mjs";

const commonJs = (rate) => `exports.tax = (net) => net * ${rate};\nexports.shipping = () => 5;`;
const usersIn = (folder, head = "") =>
  Object.fromEntries(
    Object.entries({ tax: "tax(100) !== 20", shipping: "shipping() !== 5" }).map(([name, wrong]) => [
      `${folder}${name}.test.js`,
      `${head}it("${name}", () => { if (require("${folder ? ".." : "."}/prices.js").${wrong}) throw new Error("no"); });`,
    ]),
  );
const script = (command) => ({ "package.json": { scripts: { test: command } }, "prices.js": commonJs(0.2) });

const DIALECTS = {
  Jest: () => [project({ ...script("jest"), ...usersIn("") }).link("jest"), commonJs(0.3)],
  Mocha: () => [project({ ...script("mocha"), ...usersIn("test/") }), commonJs(0.3)],
  "node:test": () => [
    project({ ...script("node --test"), ...usersIn("", 'const { it } = require("node:test");\n') }),
    commonJs(0.3),
  ],
  "Vitest with a plugin": () => [
    vitestProject({
      ...SHOP,
      "vitest.config.js": 'export default { plugins: [{ name: "any", transform() {} }], test: { globals: true } };',
    }),
    prices({ rate: "0.3" }),
  ],
};

for (const [dialect, create] of Object.entries(DIALECTS))
  test(`under ${dialect}, an edit of a function reruns its callers`, async () => {
    const [created, edited] = create();
    const { reused, verdicts, output } = await (await afterFirstRun(created)).edit({ "prices.js": edited });
    assert.deepEqual([reused.map((name) => name.replace("test/", "")), verdicts.tax], [["shipping"], "failed"], output);
  });

test("under Jest, a function's text has no marks", async () => {
  const source = 'it("reads", () => { expect(String(require("./prices.js").shipping)).toBe("() => 5"); });';
  await afterFirstRun(project({ ...script("jest"), "a.test.js": source }).link("jest"));
});

describe("under Jest, these count for every file that a worker runs", () => {
  const READ = 'require("fs").readFileSync(__dirname + "/choice.txt", "utf8")';
  async function failuresAfter(edit, jest, files) {
    const source = 'it("has the old one", () => expect(globalThis.choice ?? require("@/choice")).toBe("old"));';
    const created = project({
      "package.json": { jest },
      "choice.txt": "old",
      ...Object.fromEntries(["old", "new"].map((name) => [`${name}/choice.js`, `module.exports = "${name}";`])),
      ...{ "a.test.js": source, "b.test.js": source, ...files },
    }).link("jest", "jest-environment-node");
    const reusing = await afterFirstRun(created, ["--workers=1"]);
    assert.deepEqual((await reusing.run()).reused, ["a", "b"]);
    return (await reusing.edit(edit)).tests.filter(({ status }) => status === "failed").length;
  }

  test("what its environment reads as it loads", async () => {
    const environment = `const choice = ${READ};
      module.exports = class extends require("jest-environment-node").default {
        async setup() { await super.setup(); this.global.choice = choice; }
      };`;
    assert.equal(
      await failuresAfter({ "choice.txt": "new" }, { testEnvironment: "./env.js" }, { "env.js": environment }),
      2,
    );
  });

  test("what its resolver reads", async () => {
    const resolver = `module.exports = (name, options) =>
      options.defaultResolver(name.replace(/^@(?=\\/)/, () => __dirname + "/" + ${READ}), options);`;
    assert.equal(
      await failuresAfter({ "choice.txt": "new" }, { resolver: "./resolver.js" }, { "resolver.js": resolver }),
      2,
    );
  });

  test("a place that moduleNameMapper tries first", async () => {
    const moduleNameMapper = { "^@/(.*)": ["<rootDir>/first/$1", "<rootDir>/old/$1"] };
    assert.equal(await failuresAfter({ "first/choice.js": 'module.exports = "new";' }, { moduleNameMapper }), 2);
  });
});

test("a type error that another file's edit causes fails all that load the module", async () => {
  const { run, edit } = await afterFirstRun(
    project({
      "package.json": { scripts: { test: "mocha -r ts-node/register" } },
      "node_modules/typescript/lib/typescript.js": "",
      "node_modules/ts-node/package.json": { name: "ts-node", version: "10.9.2" },
      // As a language service does, it reads the types once, for whichever module comes first.
      "node_modules/ts-node/register.js": `
        require("typescript/lib/typescript.js");
        let types;
        require.extensions[".ts"] = (module, file) => {
          types ??= require("fs").readFileSync("types.ts", "utf8");
          if (file.endsWith("second.ts") && !types.includes("Price")) throw new Error("Cannot find name 'Price'.");
          module._compile("exports.a = 1;", file);
        };`,
      "types.ts": "type Price = number;",
      "first.ts": "",
      "second.ts": "",
      "test/a.js": 'it("first", () => { require("../first.ts"); });',
      "test/b.js": 'it("second", () => { require("../second.ts"); });',
    }),
    ["--workers=1"],
  );
  assert.equal((await run()).reused.length, 2);
  assert.deepEqual((await edit({ "types.ts": "type Cost = number;" })).verdicts, { first: "passed", second: "failed" });
});

describe("a Vite plugin's answer", () => {
  const withPlugin = (hooks, files = {}, head = "") =>
    afterFirstRun(
      vitestProject({
        "vitest.config.js": `import fs from "node:fs";\n${head}\nexport default { plugins: [{ name: "tool", ${hooks} }] };`,
        "motto.js": 'export default "MOTTO";',
        "a.test.js": testFile("reads", 'expect((await import("./motto.js")).default).toBe("old");'),
        ...files,
      }),
      ["--no-reuse"],
    );
  const replacing = (value) =>
    `transform(code, id) { if (id.endsWith("motto.js")) return console.log("asked"), code.replace("MOTTO", ${value}); }`;

  test("is not asked for again, until a file that it read changes", async () => {
    const { first, run, edit } = await withPlugin(replacing('fs.readFileSync("motto.txt", "utf8")'), {
      "motto.txt": "old",
    });
    assertShows(first.output, "asked");
    assert.doesNotMatch((await run()).output, /asked/);
    assert.equal((await edit({ "motto.txt": "new" })).status, 1);
  });

  test("depends on a variable of the CI job that it took from a copy", async () => {
    const { run } = await withPlugin(replacing('copy.CI_MOTTO ?? "old"'), {}, "const copy = { ...process.env };");
    assert.equal((await run([], { CI_MOTTO: "new" })).status, 1);
  });

  test("depends on the variables that it read", async () => {
    const { run } = await withPlugin(replacing('process.env.CI_MOTTO ?? "old"'));
    assert.equal((await run([], { CI_MOTTO: "new" })).status, 1);
  });

  test("is not kept if it came from a program", async () => {
    const say = 'String(execFileSync(process.execPath, ["say.cjs"]))';
    const head = 'import { execFileSync } from "node:child_process";';
    const { edit } = await withPlugin(replacing(say), { "say.cjs": 'process.stdout.write("old");' }, head);
    assert.equal((await edit({ "say.cjs": 'process.stdout.write("new");' })).status, 1);
  });

  test("does not outlast a file that takes the place of an import", async () => {
    const { edit } = await withPlugin("transform() {}", {
      "motto.js": 'export { default } from "./text";',
      "text/index.js": 'export default "old";',
    });
    assert.equal((await edit({ "text.js": 'export default "new";' })).status, 1);
  });

  test("for a virtual module follows the module from which it was made", async () => {
    const hooks = `
      transform(code, id) { if (id.endsWith("motto.js")) return (motto = code.trim().slice(3)), 'export { default } from "virtual:motto";'; },
      resolveId: (id) => (id === "virtual:motto" ? "\\0motto" : undefined),
      load: (id) => (id === "\\0motto" ? "export default " + JSON.stringify(motto + fs.readFileSync("end.txt", "utf8")) : undefined)`;
    const { edit } = await withPlugin(hooks, { "motto.js": "// ol", "end.txt": "d" }, "let motto;");
    assertShows((await edit({ "end.txt": "ive" })).output, "olive");
    assertShows((await edit({ "motto.js": "// al" })).output, "alive");
  });

  test("and a slow configuration are kept without starting Vite, and a failure still has its line", async () => {
    const head = 'console.log("resolving"); await new Promise((resolve) => setTimeout(resolve, 1100));';
    const files = {
      "fault.txt": "",
      "motto.js":
        'import fs from "node:fs";\n\nif (fs.readFileSync("fault.txt").length > 0) throw new Error("no");\nexport default "MOTTO";',
      "a.test.js": testFile("reads", 'expect((await import("./motto.js")).default).toBe("old");'),
    };
    const { run, edit } = await withPlugin(
      replacing('"old"'),
      files,
      `import { version } from "vite";\nvoid version;\n${head}`,
    );
    assert.doesNotMatch((await run()).output, /resolving/);
    const { output } = await edit({ "fault.txt": "x" });
    assertShows(output, "motto.js:3");
    assert.doesNotMatch(output, /resolving/);
  });
});

describe("a Jest transformer's answer", () => {
  const withTransformer = (command) =>
    afterFirstRun(
      project({
        "package.json": { scripts: { test: command }, jest: { transform: { "\\.data$": "./tool.js" } } },
        "tool.js": `
          exports.getCacheKey = () => (console.log("asked"), String(Math.random()));
          exports.process = (text) => ({ code: "module.exports = " + text });`,
        "rate.data": "1",
        "a.test.js": 'it("loads", () => { expect(require("./rate.data")).toBe(1); });',
      }).link("jest"),
      ["--no-reuse"],
    );

  test("is not asked for again, until the transformer changes", async () => {
    const { run, edit } = await withTransformer("jest");
    assert.doesNotMatch((await run()).output, /asked/);
    assert.equal(
      (await edit({ "tool.js": 'exports.process = () => ({ code: "" });\nexports.getCacheKey = () => "new";' })).status,
      1,
    );
  });

  test("is asked for each time under --no-cache", async () => {
    assertShows((await (await withTransformer("jest --no-cache")).run()).output, "asked");
  });
});
