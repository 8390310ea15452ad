// False claims that @vitest/expect and chai pass by themselves, each beside its true twin.
import { test } from "node:test";
import { assertNamedVerdicts } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const HELPERS = `const throwing = (value) => () => { throw value; };
const returned = (value) => { const fn = vi.fn(() => value); fn(); return fn; };
const bytes = (...values) => new Uint8Array(values).buffer;`;

/** `$` in the claim takes the true value and then the false one. */
const BEHAVIOURS = {
  "toContainEqual looks into maps": ["expect([new Map([[1, 1]])]).toContainEqual(new Map([[1, $]]))", 1, 2],
  "toHaveProperty looks into headers": [
    'expect({ h: new Headers({ a: "1" }) }).toHaveProperty("h", new Headers({ a: $ }))',
    1,
    2,
  ],
  "contents decide between two classes": [
    'expect({ tags: new (class extends Set {})([1]) }).toHaveProperty("tags", new Set([$]))',
    1,
    2,
  ],
  "an iterable that yields itself equals itself": [
    "const own = { *[Symbol.iterator]() { yield own; } }; expect([own, 1]).toEqual([own, $])",
    1,
    2,
  ],
  "a map that holds itself equals itself": [
    "const map = new Map(); map.set(0, [map]); expect({ map, n: 1 }).toEqual({ map, n: $ })",
    1,
    2,
  ],
  "toBeOneOf needs a choice": ["expect(1).toBeOneOf($)", "[1]", "[]"],
  "a returned set is compared in chai's spelling too": [
    "expect(returned(new Set([1]))).to.have.lastReturnedWith(new Set([$]))",
    1,
    2,
  ],
  "a resolved set is compared": [
    "const fn = returned(Promise.resolve(new Set([1]))); await null; expect(fn).toHaveResolvedWith(new Set([$]))",
    1,
    2,
  ],
  "each member of a set needs its own partner": [
    "expect(new Set([[1], [1], [2]])).toEqual(new Set([[2], [$], [1]]))",
    1,
    2,
  ],
  "a loose member gives way to an exact one": [
    "expect(new Set([[1], [2]])).toEqual(new Set([expect.any(Array), [$]]))",
    1,
    3,
  ],
  "buffers are compared by their bytes": ["expect({ data: bytes(1) }).toEqual({ data: bytes($) })", 1, 2],
  "a view is compared by its own bytes": ["expect(new DataView(bytes(0, 1), 1)).toEqual(new DataView(bytes($)))", 1, 0],
  "a regular expression is no wildcard in toMatchObject": ["expect({ r: /a/ }).toMatchObject({ r: $ })", "/a/", "/b/"],
  "a symbol key counts in toMatchObject": [
    'expect({ [Symbol.for("k")]: 1 }).toMatchObject({ [Symbol.for("k")]: $ })',
    1,
    2,
  ],
  "a custom matcher's equals looks into sets": [
    "expect.extend({ toBeLike(a, b) { return { pass: this.equals(a, b), message: String }; } }); expect(new Set([1])).toBeLike(new Set([$]))",
    1,
    2,
  ],
  "a project's tester for sets decides first": [
    "expect.addEqualityTesters([(a, b) => (a instanceof Set ? a.size === b.size : undefined)]); expect([new Set([1])]).toContainEqual(new Set($))",
    "[2]",
    "[]",
  ],
  "a thrown undefined matches no message": ["expect(throwing(undefined)).toThrow($)", "", '"quota"'],
  "a rejection with null matches no pattern": ["await expect(Promise.reject(null)).rejects.toThrow($)", "", "/quota/"],
  "a thrown zero is of no class in chai's spelling": ["expect(throwing(0)).to.throw($)", "", "TypeError"],
  "a thrown undefined is a throw": ["expect($).not.toThrow()", "() => {}", "throwing(undefined)"],
  "what is no function does not throw": ["expect($).toThrow(TypeError)", "() => null.x", "undefined"],
  "toMatch needs a pattern": ['expect("text").toMatch($)', '"ex"', "undefined"],
  "null is close to no number": ["expect($).toBeCloseTo(0)", 0.001, null],
};

test("the bundled expect tells true claims from false ones", async (t) => {
  const files = Object.values(BEHAVIOURS).map(([claim, right, wrong], index) => [
    `${index}.test.js`,
    `${HELPERS}
test("holds", async () => { ${claim.replace("$", right)}; });
test("fails", async () => { ${claim.replace("$", wrong)}; });`,
  ]);
  const result = await project(Object.fromEntries(files)).run(["--workers", "1"]);
  for (const [index, name] of Object.keys(BEHAVIOURS).entries()) {
    await t.test(name, () => {
      const file = result.files.find((each) => each.file === `${index}.test.js`);
      const verdicts = Object.fromEntries(file.tests.map(({ names, status }) => [names[0], status]));
      assertNamedVerdicts({ ...result, files: [file], tests: file.tests, verdicts }, 2);
    });
  }
});
