import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect, isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { equal, matches } from "inquest";
import { unorderedElementsAre, predicate } from "inquest/matchers";
import { Project } from "./support/project.mjs";

const SEED = 4;

const { expression } = fc.letrec((tie) => {
  const inner = tie("expression").map((text) => `(${text})`);
  const shaped = (template, count) =>
    fc.tuple(...Array.from({ length: count }, () => inner)).map((parts) => template(...parts));
  const atom = fc.constantFrom(
    "0",
    "1",
    '""',
    '"s"',
    "null",
    "x",
    "y",
    "o",
    "o.g",
    "list",
    "none",
    "this",
    "x++",
    "--y",
    "typeof missing",
    "none?.a.b",
    "none?.f(x++)",
    "o?.g",
    "o.self?.self.g",
    "list.pop()",
    "o.absent.g",
    "arguments.length",
  );
  const operator = fc.constantFrom("===", "!==", "==", "<", ">=", "+", "*", "&&", "||", "??", ",", "in", "instanceof");
  return {
    expression: fc.oneof(
      { maxDepth: 4, depthSize: "large" },
      atom,
      fc.tuple(inner, operator, inner).map((parts) => parts.join(" ")),
      fc
        .tuple(atom, fc.constantFrom("&&", "||", "===", "<"), atom, fc.constantFrom("&&", "||"), inner)
        .map((parts) => parts.join(" ")),
      fc.oneof(
        ...[
          (a) => `!${a}`,
          (a) => `-${a}`,
          (a) => `typeof ${a}`,
          (a) => `await ${a}`,
          (a) => `(yield ${a})`,
          (a) => `x = ${a}`,
          (a) => `o.g ||= ${a}`,
          (a) => `[x, y = 2] = [${a}]`,
        ].map((each) => shaped(each, 1)),
        ...[
          (a) => `o.f(${a})`,
          (a) => `(o.f)(${a})`,
          (a) => `(0, o.f)(${a})`,
          (a) => `o.f?.(...[${a}], x)`,
          (a) => `o?.self.f(${a})`,
          (a) => `o["f"](${a})?.g`,
          (a) => `list[${a}]`,
          (a) => `${a}?.g`,
        ].map((each) => shaped(each, 1)),
        ...[
          (a) => `delete o[${a}]`,
          (a) => `new Box(${a}).value`,
          (a) => `o.f\`\${${a}}\``,
          (a) => `({ x, v: ${a} }).v`,
          (a) => `list.push(${a})`,
          (a) => `o.f(() => x++)() + ${a}`,
        ].map((each) => shaped(each, 1)),
        shaped((a, b, c) => `${a} ? ${b} : ${c}`, 3),
      ),
    ),
  };
});

const TRACER = `import { assert as rewritten, AssertionError } from "inquest";
const plain = (condition) => { if (!condition) throw new AssertionError(); };
export async function trace(make) {
  const log = [];
  const o = { get g() { log.push("get"); return 0; }, set g(value) { log.push("set"); }, get self() { log.push("self"); return o; },
    f(value) { log.push(["f", this === o, typeof value, arguments.length]); return value; }, valueOf() { log.push("valueOf"); return 1; } };
  const state = { o, list: [1, 0, 2], Box: class { constructor(value) { log.push("new"); this.value = value; } } };
  const steps = make.call(o, state, (...values) => log.push(values.map((value) => (Object(value) === value ? typeof value : value))));
  try {
    for (let step = await steps.next(); !step.done; step = await steps.next(1)) log.push(["yield", typeof step.value]);
  } catch (error) { log.push(error.name); }
  return JSON.stringify([log, state.list.length]);
}
const body = [];`;

test("rewriting changes neither the result nor the order of effects", async () => {
  const expressions = fc.sample(expression, { seed: SEED, numRuns: 600 });
  const generator = (name, text) =>
    `async function* ({ o, list, Box }, end) { let x = 1, y = 0, none; try { ${name}((${text})); } finally { end(x, y); } }`;
  const cases = expressions.map(
    (text, index) =>
      `it("${index}", async () => console.log(await trace(${generator("plain", text)}), "\\n", await trace(${generator("rewritten", text)})));`,
  );
  const result = await new Project({
    "a.test.js": `${TRACER}\n${cases.join("\n")}\nit("is rewritten", () => expect(String(() => rewritten(1))).not.toContain("rewritten(1)"));`,
  }).run();
  assert.equal(result.status, 0, result.output);
  const traces = result.tests
    .slice(0, -1)
    .map(({ output }) => output.chunks[0].text.split("\n").map((line) => line.trim()));
  for (const [index, [plain, rewritten]] of traces.entries()) assert.equal(rewritten, plain, expressions[index]);
  const failing = traces.filter(([plain]) => plain.includes("AssertionError")).length;
  assert(failing > 100 && failing < 500, `${failing} of 600 expressions are falsy`);
});

class Point {}

const KEY = Symbol("key");

/** Few distinct leaves, so that two independent values are often equal or nearly so. */
const { recipe } = fc.letrec((tie) => {
  const parts = fc.array(tie("recipe"), { maxLength: 2 });
  const leaves = [
    () => 0,
    () => -0,
    () => Number.NaN,
    () => 1n,
    () => "0",
    () => undefined,
    () => null,
    () => KEY,
    () => new Date(0),
    () => new Date(1),
    () => /a/,
    () => /a/g,
    () => new Error("a"),
    () => new TypeError("a"),
    () => Object(0),
    () => Buffer.from([1]),
    () => new Uint8Array([1]),
    () => new Float64Array([-0]),
    () => new Float64Array([0]),
    () => new ArrayBuffer(1),
    () => Array(1),
  ];
  const builders = [
    (values) => values,
    (values) => new Set(values),
    (values) => new Set(values.toReversed()),
    (values) => new Map(values.map((value, index) => [index, value])),
    (values) => new Map(values.map((value) => [value, 1])),
    (values) => ({ ...values }),
    (values) => ({ [KEY]: values[0] }),
    (values) => Object.assign(new Point(), values),
    (values) => Object.assign(Object.create(null), values),
    (values) => Object.assign([], { extra: values[0] }),
    (values) => new Error("a", { cause: values }),
  ];
  return {
    recipe: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(...leaves),
      fc.tuple(fc.constantFrom(...builders), parts).map(
        ([build, makers]) =>
          () =>
            build(makers.map((make) => make())),
      ),
    ),
  };
});

test("equal agrees with util.isDeepStrictEqual", () => {
  const agree = (left, right) =>
    assert.equal(equal(left, right), isDeepStrictEqual(left, right), inspect([left, right], { depth: 9 }));
  fc.assert(
    fc.property(recipe, recipe, (a, b) => (agree(a(), b()), agree(a(), a()), agree([a(), b()], [b(), a()]))),
    { seed: SEED, numRuns: 5000 },
  );
});

test("equal differs from it only as the manual says", () => {
  assert(equal(new Date(Number.NaN), new Date(Number.NaN)));
  assert(!equal(new WeakMap(), new WeakMap()) && !equal(Promise.resolve(), Promise.resolve()));
  assert(!equal(new Headers({ a: "1" }), new Headers()) && !equal(new URLSearchParams("a=1"), new URLSearchParams()));
  assert(equal(Object.assign(new Uint8Array(1), { extra: 1 }), new Uint8Array(1)));
});

test("unordered matching finds a pairing whenever one exists", () => {
  const exists = (rows, taken = []) =>
    rows.length === 0 ||
    rows[0].some((fits, index) => fits && !taken.includes(index) && exists(rows.slice(1), [...taken, index]));
  const square = fc
    .integer({ min: 1, max: 5 })
    .chain((size) =>
      fc.array(fc.array(fc.boolean(), { minLength: size, maxLength: size }), { minLength: size, maxLength: size }),
    );
  const isFound = (rows) =>
    matches([...rows.keys()], unorderedElementsAre(rows.map((row) => predicate((index) => row[index]))));
  fc.assert(
    fc.property(square, (rows) => isFound(rows) === exists(rows)),
    { seed: SEED, numRuns: 1000 },
  );
});
