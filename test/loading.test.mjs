import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, assertUsageError, run } from "./support/project.mjs";
import { NEEDS_LINKS } from "./support/wine.mjs";

test("TypeScript in full", async () => {
  const result = await run({
    "standard/a.test.ts": `
const calls: string[] = [];
function tag(_: unknown, context: DecoratorContext) { calls.push(String(context.name)); (context.metadata as any).seen = true; }
@tag class Thing { @tag accessor size = 2; @tag go() {} }
namespace Outer { export namespace Inner { export const n = 1; } }
const enum Flag { A = 1 << 2 }
it("standard decorators", () => expect([calls.toSorted(), new Thing().size, (Thing as any)[Symbol.metadata].seen]).toEqual([["Thing", "go", "size"], 2, true]));
it("namespaces and enums", () => expect(Outer.Inner.n + Flag.A).toBe(5));
it("await using", async () => { let closed = false; { await using _ = { async [Symbol.asyncDispose]() { closed = true; } }; } expect(closed).toBe(true); });`,
    "legacy/tsconfig.json":
      '{ "compilerOptions": { "experimentalDecorators": true, "emitDecoratorMetadata": true, "target": "es2020", "jsx": "react", "jsxFactory": "h" } }',
    "legacy/types.ts": "export interface Options {}\nexport class Service {}",
    "legacy/old.cts": 'import path = require("node:path");\nexport = { sep: path.posix.sep };',
    "legacy/a.test.tsx": `import { Options, Service } from "./types";
import old from "./old.cjs";
const seen: Record<string, unknown> = {};
(Reflect as any).metadata = (key: string, value: unknown) => () => { seen[key] = value; };
const inject = (...args: unknown[]): any => {};
@inject class User { field?: number; constructor(@inject service: Service, options: Options) {} }
const h = (type: string, props: object) => ({ type, props });
it("legacy decorators with metadata", () => expect(seen["design:paramtypes"]).toEqual([Service, Object]));
it("assigned fields", () => expect("field" in new User(new Service(), {})).toBe(false));
it("a JSX factory", () => expect(<b id="x" />).toEqual({ type: "b", props: { id: "x" } }));
it("export =", () => expect(old.sep).toBe("/"));`,
  });
  assertNamedVerdicts(result, 7);
});

const GRAPH = {
  "hoisted-a.js":
    'import { early } from "./hoisted-b.js";\nimport { late } from "./late.js";\nexport function a() { return late(); }\nexport const seen = early;',
  "hoisted-b.js": 'import { a } from "./hoisted-a.js";\nexport const early = a();',
  "late.js": 'export function late() { return "late"; }',
  "counter.js":
    "export let n = 0;\nexport var v = 1;\nexport const up = () => { n++; [v] = [5]; };\nexport default function () { return this; }",
  "barrel.js":
    'export * from "./counter.js";\nexport * from "./loop.js";\nexport * from "./old.cjs";\nexport * as whole from "./late.js";\nexport { n as "a b", default as self } from "./counter.js";',
  "loop.js":
    'export * from "./barrel.js";\nimport * as all from "./barrel.js";\nexport const viaLoop = () => all.up;\nexport default class {}',
  "old.cjs":
    "#!/usr/bin/env node\nexports.old = 1;\nexports.load = () => import('./slow.js');\nexports.isThis = this === exports;\nreturn;",
  "babel.cjs": "Object.defineProperty(exports, '__esModule', { value: true });\nexports.default = 7;",
  "slow.js":
    'import { back } from "./slow-back.js";\nexport const value = await new Promise((resolve) => setTimeout(resolve, 5, back));',
  "slow-back.js": 'import "./slow.js";\nexport const back = "back";',
  "thrower.js": 'globalThis.throws = (globalThis.throws ?? 0) + 1;\nthrow new Error("once");',
  "syntax.js": `import { late } from "./late.js"
import * as space from "./late.js"
const first = 1
late()
export const { a, b: [c] = [3] } = { a: 1 }, shorthand = { late }.late
export function shadows(late, { space } = { space: 2 }) { try { throw 3 } catch (c) { return [late, space, c] } }
export function hoistedVar() { const before = late; { var late = 1 } return [before, late] }
export const tagged = late\`x\`, label = (() => { late: for (;;) break late; return space.late === late })()
export default (first, 2)`,
  "observe.js": `import * as barrel from "./barrel.js";
import { n, v, up, self, old, load, viaLoop } from "./barrel.js";
import { seen } from "./hoisted-a.js";
import Anonymous from "./loop.js";
import babel from "./babel.cjs";
import * as syntax from "./syntax.js";
up();
const errors = [await import("./thrower.js").catch((error) => error), await import("./thrower.js").catch((error) => error)];
const [slow, again] = await Promise.all([load(), import("./slow.js")]);
export default JSON.stringify([
  [n, v, barrel["a b"], barrel.n, self(), self.name, Anonymous.name, old, barrel.isThis, viaLoop() === up, barrel.whole.late(), seen, babel],
  [Object.keys(barrel).sort(), String(Object.getPrototypeOf(barrel)), barrel[Symbol.toStringTag], errors[0] === errors[1], globalThis.throws, slow.value, slow === again],
  [syntax.a, syntax.c, syntax.shorthand(), syntax.shadows(1), syntax.hoistedVar(), syntax.tagged, syntax.label, syntax.default],
  [import.meta.resolve("./late.js").endsWith("/late.js"), (await import("./counter.js?fresh")).n, (await import("data:text/javascript,export default 4")).default],
]);`,
};

test("a tangled module graph evaluates as it does in Node", async () => {
  const project = new Project({
    ...GRAPH,
    "a.test.js": 'import seen from "./observe.js";\nit("a", () => console.log(seen));',
    "main.js": 'import seen from "./observe.js";\nconsole.log(seen);',
  });
  const [inNode, inInquest] = [await project.node(["main.js"]), await project.run()];
  assert.equal(inNode.status, 0, inNode.output);
  assert.equal(
    inInquest.tests[0]?.output.chunks[0].text,
    inNode.stdout.replace('"module.exports",', ""),
    inInquest.output,
  );
});

test("packages: exports, imports, conditions, workspace links, and require of an ES module", NEEDS_LINKS, async () => {
  const project = new Project({
    "package.json": '{ "name": "self", "imports": { "#db": "./db.ts" }, "exports": { "./db": "./db.ts" } }',
    "db.ts": "export const name: string = 'db';",
    "waits.mjs": "await 1;",
    "node_modules/dual/package.json": '{ "exports": { "import": "./i.mjs", "require": "./r.cjs" } }',
    "node_modules/dual/i.mjs": "export default 'import';",
    "node_modules/dual/r.cjs": "module.exports = 'require';",
    "packages/ui/package.json": '{ "name": "ui", "main": "src/index.ts" }',
    "packages/ui/src/index.ts": "export enum Size { S }",
    "a.test.js": `import dual from "dual";
import { name } from "#db";
import { Size } from "ui";
import text from "./db.ts?raw";
it("conditions", () => expect([dual, require("dual")]).toEqual(["import", "require"]));
it("imports and self-reference", () => expect([name, require("self/db").name]).toEqual(["db", "db"]));
it("a linked package", () => expect(Size.S).toBe(0));
it("raw text", () => expect(text).toContain(": string"));
it("require cannot wait", () => expect(() => require("./waits.mjs")).toThrow("Use import()"));
it("require.cache", () => { const first = require("./db.ts"); delete require.cache[require.resolve("./db")]; expect(require("./db")).not.toBe(first); });`,
  });
  fs.symlinkSync(project.path("packages/ui"), project.path("node_modules/ui"), "junction");
  assertNamedVerdicts(await project.run(), 6);
});

test("a native add-on loads in two files of one worker", async () => {
  const source =
    'import { ResolverFactory } from "oxc-resolver";\nit("loads", () => expect(new ResolverFactory().sync(".", "none").error).toBeTruthy());';
  assertNamedVerdicts(
    await new Project({ "a.test.js": source, "b.test.js": source }).link("oxc-resolver").run(["--workers", "1"]),
    2,
  );
});

const SOURCE =
  '// é😀\ninterface A {\n  n: number;\n}\nit("fails", () => {\n  const é: A = { n: 1 }; throw new Error("here");\n});\n';

for (const [encoding, bytes] of Object.entries({
  "UTF-8 with a BOM and CRLF": `\ufeff${SOURCE.replaceAll("\n", "\r\n")}`,
  "lines that end in CR": SOURCE.replaceAll("\n", "\r"),
  "a file with line separators": SOURCE.replace("// é😀", '/* \u2029 */ void ["\u2028", `\u2028`];'),
  "UTF-16LE": Buffer.from(`\ufeff${SOURCE}`, "utf16le"),
  "UTF-16BE without a BOM": Buffer.from(SOURCE, "utf16le").swap16(),
})) {
  test(`positions are the original's in ${encoding}`, async () =>
    assertShows((await run({ "a.test.ts": bytes })).output, "Error at a.test.ts:6:32", "> 6 |   const é: A"));
}

test("line separators keep their values", async () => {
  const values = '["\u2028", `\u2029`, String.raw`\u2028`, "a\\\u2028"].map(escape)';
  const source = `it("same", () => expect(${values}).toEqual(["%u2028", "%u2029", "%u2028", "a"]));`;
  assertNamedVerdicts(await run({ "a.test.ts": source }), 1);
});

test("a legacy code page gets a warning that names the line", async () => {
  const result = await run({
    "inquest.config.json": Buffer.from('{\n"env": { "WHO": "é" } }', "latin1"),
    "a.test.js": Buffer.from('\n\nit("é", () => {});', "latin1"),
    "b.test.js": 'it("a real \ufffd", () => {});',
  });
  assertShows(result.output, "inquest.config.json:2 has bytes that are not UTF-8", "a.test.js:3 has bytes");
  assert(!result.output.includes("b.test.js:1"));
  assert.equal(result.status, 0);
});

for (const [fault, source, ...shown] of [
  [
    "a syntax error",
    'const s = "é😀";\nconst n: number = ;',
    "Syntax error at lib.ts:2:19",
    "> 2 | const n: number = ;",
  ],
  ["a name declared twice", "let a = 1;\nlet a = 2;", /Syntax error at lib.ts:[12]:5/],
  ["a missing module", '// see "./gone"\nimport "./gone";', "Missing module at lib.ts:2:8", '> 2 | import "./gone";'],
  ["a missing package", '\nrequire("not-installed");', "lib.ts:2:1", "not-installed"],
  [
    "a missing export",
    'import { totl } from "./other";\ntotl();',
    "an export named 'totl'. The nearest is 'total'",
    "lib.ts:1:",
  ],
  ["broken JSON", 'import "./bad.json";', "Syntax error at bad.json:"],
]) {
  test(`${fault} shows its file, line and code`, async () => {
    const result = await run({
      "a.test.ts": 'import "./lib";',
      "lib.ts": source,
      "other.ts": "export const total = 1;",
      "bad.json": '{\n  "a": 1,,\n}',
    });
    assertNamedVerdicts(result, 0, { errors: 1 });
    assertShows(result.output, ...shown);
  });
}

test("a broken package.json is named", async () =>
  assertUsageError(await run({ "package.json": "{", "a.test.js": "" }), "package.json cannot be read"));

test("a cache that is damaged, unwritable, stale or shared changes no result", async () => {
  const project = new Project({
    "n.ts": "export const n = 1;",
    "a.test.ts": 'import { n } from "./n";\nit("one", () => expect(n).toBe(1));\nit("fails", () => expect(n).toBe(2));',
  });
  const env = { INQUEST_CACHE_DIR: project.path("cache") };
  const check = async (environment = env) => assertNamedVerdicts(await project.run([], environment), 2);
  await Promise.all([check(), check(), check()]);
  for (const damage of [
    (bytes) => bytes.subarray(0, bytes.length >> 1),
    (bytes) => bytes.map((byte, index) => (index === bytes.length - 9 ? ~byte : byte)),
    () => "",
  ]) {
    await check();
    for (const name of fs.readdirSync(env.INQUEST_CACHE_DIR))
      project.write({ [`cache/${name}`]: damage(fs.readFileSync(project.path(`cache/${name}`))) });
    await check();
  }
  await check({ INQUEST_CACHE_DIR: project.path("n.ts/not-a-folder") });
  const { mtime } = fs.statSync(project.path("n.ts"));
  fs.utimesSync(project.write({ "n.ts": "export const n = 2;" }).path("n.ts"), mtime, mtime);
  assert.deepEqual((await project.run([], env)).verdicts, { one: "failed", fails: "passed" });
});

test("a whole run and a run of one file do not evict each other's compiled code", async () => {
  const source = 'import { n } from "./shared";\nit("one", () => expect(n).toBe(1));';
  const files = Array.from({ length: 20 }, (_, index) => [`t${index}.test.ts`, source]);
  const project = new Project({ "shared.ts": "export const n = 1;", ...Object.fromEntries(files) });
  const cache = project.path("cache");
  const entriesAfter = async (args) => {
    // A worker gets the flags of a long run from the start only if the very same command was one before.
    const { status } = await project.start(["--workers=1", ...args], { env: { INQUEST_CACHE_DIR: cache } }).ended;
    assert.equal(status, 0);
    const names = fs.readdirSync(cache).filter((name) => name.startsWith("shared.ts"));
    return names.map((name) => [name, fs.statSync(project.path(`cache/${name}`)).mtimeMs]);
  };
  await entriesAfter([]);
  await entriesAfter([]);
  const settled = await entriesAfter(["t0.test.ts"]);
  assert.notDeepEqual(settled, []);
  assert.deepEqual(await entriesAfter([]), settled);
  assert.deepEqual(await entriesAfter(["t0.test.ts"]), settled);
});
