import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, reportOf, run } from "./support/project.mjs";

const HEADER = `import { assert, assertThat, check, checkThat, equal, fail, matches } from "inquest";
import * as inquest from "inquest";
import * as m from "inquest/matchers";
import nodeAssert, { strict, ok as must } from "node:assert";
import { assert as chaiAssert, expect as chaiExpect } from "chai";
import { assert as viaHelper, assertPositive } from "./helper.ts";
const nest = (depth: number, leaf: unknown) => { let value = leaf; while (depth--) value = { next: value }; return value; };`;

/** The body of a failing test, then what its report shows. */
const FAILURES = {
  "a namespace": ["const n = 3; inquest.assert(n === 4);", "3 === 4"],
  "an alias": ["const { check: soft } = inquest, n = 3; soft(n === 4);", "Check failed", "3 === 4"],
  require: ['const { ok } = require("assert"), n = 3; ok(n === 4);', "3 === 4"],
  "a re-export": ["const n = 3; viaHelper(n === 4);", "3 === 4"],
  "a helper file": ["assertPositive(-2);", "helper.ts:2", "-2 > 0", "a.test.ts:"],
  "node:assert/strict": ['const n = 3; strict.ok(n === 4, "why");', "3 === 4", "why"],
  "node:assert's match": ['nodeAssert.match("abc", /x/);', "did not match", "'abc'"],
  "chai's assert": ["const n = 3; chaiAssert(n === 4);", "3 === 4"],
  "chai's expect": ['chaiExpect({ a: "x".repeat(50), b: 1 }).to.deep.equal({ a: "x".repeat(50), b: 2 });', /< +b: 1,/],
  "expect of a long value": ["expect(Array.from({ length: 30 }, (_, n) => n * 3)).toContain(100);", "87"],
  "toEqual's looseness": [
    'expect({ pad: "x".repeat(50), u: undefined, n: 1 }).toEqual({ pad: "x".repeat(50), n: 2 });',
    /^ +u: undefined,$/m,
  ],
  "a spy's arguments": [
    'const f = vi.fn(); f({ pad: "x".repeat(50), n: 1 }); expect(f).toHaveBeenCalledWith({ pad: expect.any(String), n: 2 });',
    /< +n: 1,/,
  ],
  "a function that did not throw": ["expect(() => {}).toThrow();", /^(?![^]*with expansion)[^]*to throw an error/],
  in: ['const o = { a: 1 }, key = "b"; must(key in o);', "'b' in { a: 1 }"],
  "??": ["const a = null, b = 0; assert(a ?? b);", "b is 0", "a = null"],
  indexing: ["const list = [5, 6], i = 1; assert(list[i - 1] === 6);", "5 === 6", "list = [ 5, 6 ]", "i - 1 = 0"],
  "a negated comparison": ["const n = 3; assert(!(n === 3));", "!(3 === 3)"],
  "a falsy result": ["const list = [1]; assert(list.find((n) => n > 5));", "is undefined"],
  "a class field": ["const n = 3; class A { ok = check(n === 4); } new A();", "3 === 4"],
  "a mutated operand": [
    "const list = [1]; assert(equal(list, (list.push(2), [9])));",
    "the expression then changed it to [ 1, 2 ]",
  ],
  matches: ["const user = { age: 3 }; assert(matches(user, m.like({ age: m.gt(4) })));", "user.age is 3"],
  fail: ['fail("gave up");', "gave up"],
  "-0": ["assert(equal(0, -0));", "0 and -0"],
  NaN: ["const n = NaN; assert(n === NaN);", "Number.isNaN"],
  "a hole": ["assert(equal([, 1], [undefined, 1]));", "a hole"],
  symbols: ['assert(equal(Symbol("s"), Symbol("s")));', "different symbols"],
  "undefined against missing": ["assert(equal({ a: undefined }, {}));", "undefined on the left and missing"],
  prototypes: ["const make = () => new (class A {})(); assert(equal(make(), make()));", "two classes are both named A"],
  types: ['const id: unknown = "1"; assert(id === 1);', "a string against a number"],
  "line ends": ['const text = "a\\r\\nb"; assert(text === "a\\nb");', "a\\r", "line ends"],
  "an insertion in a list": [
    "const list = Array.from({ length: 40 }, (_, n) => n); assert(equal(list, list.toSpliced(20, 0, -1)));",
    /> +-1,/,
    /differs at:\n +\[20\]\n/,
  ],
  cycles: [
    'const loop = (n: number) => { const a: any = { n, pad: "x".repeat(50) }; a.self = a; return a; }; assert(equal(loop(1), loop(2)));',
    "[Circular]",
    /< +n: 1,/,
  ],
  "a hostile proxy": [
    "const p = new Proxy({}, { ownKeys() { throw 1; } }); assert(p === null);",
    "[Proxy that throws]",
  ],
  "dates and errors": [
    'assert(equal([new Date(0), new Error("a")], [new Date(1), new Error("b")]));',
    "00:00:00.001Z",
    /> +message: 'b',/,
  ],
  "control sequences": ['const s = "\\x1b[2J\\u202e"; assert(s === "", s);', "\\x1b[2J\\u202e"],
  "wide characters": [
    'const 名前 = "猫"; assert(名前.length > 0 && 名前 === "犬");',
    `\n${" ".repeat(31)}${"^".repeat(13)}\n`,
  ],
  "10 MB": ['const [a, b] = ["a", "b"].map((c) => c.repeat(1e7)); assert(a === b);', "10,000,000"],
  "a million lines": [
    'const [a, b] = ["a", "b"].map((c) => (c.repeat(9) + "\\n").repeat(1e6)); assert(a === b);',
    /999,9\d\d more differing lines not shown/,
  ],
  "10 MB of bytes": ["assert(equal(Buffer.alloc(1e7, 1), Buffer.alloc(1e7, 2)));", /more differing bytes not shown/],
  "100,000 elements": [
    "const rows = (k: number) => Array.from({ length: 1e5 }, (_, n) => ({ id: n + k })); assert(equal(rows(0), rows(1e6)));",
    /99,99\d more differing elements/,
  ],
  "100,000 keys": [
    'const keys = (k: string) => new Set(Array.from({ length: 1e5 }, (_, n) => k + n)); assert(equal(keys("a"), keys("b")));',
    /more differing items/,
  ],
  "10,000 levels": ["assert(equal(nest(1e4, 1), nest(1e4, 2)));", /9,992 levels deeper/, /> +next: 2,/],
};

test("each failure explains itself, within a screenful", async (t) => {
  const tests = Object.entries(FAILURES).map(
    ([name, [body]]) => `it(${JSON.stringify(`fails: ${name}.`)}, async () => { ${body} });`,
  );
  const project = new Project({
    "helper.ts":
      'import { assert } from "inquest";\nexport const assertPositive = (n: number) => assert(n > 0);\nexport { assert };',
    "a.test.ts": `${HEADER}\n${tests.join("\n")}`,
  });
  const result = await project.link("chai").run(["--timeout", "30000"]);
  assertNamedVerdicts(result, tests.length);
  assert.doesNotMatch(result.output, /[\x1b\u202e]|__inquest|dist.worker/);
  for (const [name, [, ...shown]] of Object.entries(FAILURES)) {
    await t.test(name, () => {
      const report = reportOf(result, `fails: ${name}.`);
      assertShows(report, ...shown);
      assert(report.split("\n").length < 80 && report.length < 4000, report);
    });
  }
});

test("rewriting leaves behaviour, error classes and strangers alone", async () => {
  const source = `import nodeAssert from "node:assert";
import { assert, check, AssertionError } from "inquest";
import { assert as stranger } from "./stranger.js";
const thrownBy = (fn) => { try { fn(); } catch (error) { return error; } };
it("keeps Node's error", () => {
  const error = thrownBy(() => nodeAssert(1 > 2));
  expect([error instanceof nodeAssert.AssertionError, error.code, error.generatedMessage, error.message]).toEqual([true, "ERR_ASSERTION", true, "The expression evaluated to a falsy value:\\n\\n  nodeAssert(1 > 2)\\n"]);
  const own = new RangeError("mine");
  expect(thrownBy(() => nodeAssert(false, own))).toBe(own);
});
it("throws its own", () => expect(thrownBy(() => assert(1 > 2))).toBeInstanceOf(AssertionError));
it("leaves a stranger", () => expect(stranger(1 > 2)).toEqual([false]));
it("leaves a shadow", () => { const assert = (...args) => args; expect(assert(1 > 2, 3)).toEqual([false, 3]); });
it("keeps V8's messages", () => { const o = {}; expect(thrownBy(() => assert(o.missing())).message).toBe("o.missing is not a function"); });
it("keeps yield", () => { function* g() { return check((yield 1) === 2); } const steps = g(); steps.next(); expect(steps.next(2).value).toBe(true); });
it("keeps super and private names", () => { class A { f() { return 1; } } class B extends A { #p = 1; f() { return check(super.f() === this.#p && #p in this); } } new B().f(); });
it("is re-entrant", () => { const down = (n) => n === 0 || check(n > 0 && down(n - 1)); down(3); });`;
  assertNamedVerdicts(await run({ "stranger.js": "export const assert = (...args) => args;", "a.test.js": source }), 8);
});

test("checks that fail in a long loop are counted", async () => {
  const result = await run({
    "a.test.js":
      'import { check } from "inquest";\nit("fails", () => { for (let n = 0; n < 1e5; n++) check(n < 0); });',
  });
  assertShows(result.output, "49 < 0", "99,950 more failures not shown");
});

test("soft mode goes on past assertion statements, but not past those that are used", async () => {
  const source = (options) => `import { assert, assertThat, test } from "inquest";
import { gt } from "inquest/matchers";
import nodeAssert from "node:assert";
test("fails four times", ${options}, async () => { assert(1 > 2); nodeAssert.equal(1, 2); expect(1).toBe(2); await expect(Promise.resolve(1)).resolves.toBe(2); });
test("fails once", ${options}, () => { const n = assertThat(1, gt(2)); assert(n > 5); });
test("still throws where that is tested", ${options}, () => { nodeAssert.throws(() => { assert(false); }); });`;
  for (const [options, args, counts] of [
    ["{ soft: true }", [], [4, 1, 0]],
    ["{}", ["--soft"], [4, 1, 0]],
    ["{ soft: false }", ["--soft"], [1, 1, 0]],
  ]) {
    const result = await run({ "a.test.js": source(options) }, args);
    assert.deepEqual(
      result.tests.map(({ failures }) => failures.length),
      counts,
      result.output,
    );
  }
});

test("inquest/register brings TypeScript and explanations to a plain program", async () => {
  const project = new Project({
    "size.ts": "export enum Size { S = 3 }",
    "main.ts":
      'import { assert, debugAssert } from "inquest";\nimport { Size } from "./size";\ndebugAssert((console.log("evaluated"), true));\nassert(Size.S * 2 === 7);',
    "old.cts": 'const { check } = require("inquest");\nconst n: number = 3;\ncheck(n === 4);',
    "plain.js": 'import { assert } from "inquest";\nconst n = 3;\nassert(n === 4);',
  }).link("inquest");
  const registered = await project.node(["--import", "inquest/register", "main.ts"]);
  assert.equal(registered.status, 1);
  assertShows(registered.output, "evaluated", "main.ts:4:1", "6 === 7");
  assert.doesNotMatch(
    (await project.node(["--import", "inquest/register", "main.ts"], { NODE_ENV: "production" })).output,
    /evaluated/,
  );
  assertShows((await project.node(["--import", "inquest/register", "old.cts"])).output, "3 === 4");
  const unregistered = await project.node(["plain.js"]);
  assert.equal(unregistered.status, 1);
  assertShows(unregistered.output, "> 3 | assert(n === 4);");
});
