// Generates `expect` statements. Most compare a value with a copy of itself or with one that differs in one leaf.
import fc from "fast-check";

const pick = (texts) => fc.constantFrom(...texts.split(" ; "));

export const PRELUDE = `class Point { constructor(x) { this.x = x; } }
class Refusal extends Error {}
const KEY = Symbol("key");
const throwing = (value) => () => { throw value; };
const called = (...args) => { const fn = mocks.fn(); fn(...args); return fn; };
const returned = (value) => { const fn = mocks.fn(() => value); fn(); return fn; };
const loop = (value) => { const set = new Set([value]); return set.add({ set }); };`;

const LEAF_FAMILIES = [
  "0 ; -0 ; 1 ; 2 ; NaN ; 1n ; 0.001",
  '"" ; "a" ; "ab" ; "1"',
  "undefined ; null ; false ; true ; {} ; []",
  "new Date(0) ; new Date(1)",
  "/a/ ; /b/ ; /a/i",
  'new URL("file:///a") ; new URL("file:///b")',
  'new URLSearchParams("a=1") ; new URLSearchParams("a=2")',
  'new Headers({ a: "1" }) ; new Headers({ a: "2" })',
  "new Uint8Array([1]) ; new Uint8Array([2]) ; new Int8Array([1])",
  "new Uint8Array([1]).buffer ; new Uint8Array([2]).buffer",
  "new Set() ; new Set([1]) ; new Set([2]) ; new Set([1, 2]) ; new Set([2, 1])",
  'new Error("a") ; new Error("b") ; new TypeError("a") ; new Error("a", { cause: 1 })',
].map(pick);
const anyLeaf = fc.oneof(...LEAF_FAMILIES);

const WRAPPERS = pick(
  "[_] ; [1, _] ; { a: _ } ; { a: 1, b: _ } ; { [KEY]: _ } ; new Point(_) ; new Set([_]) ; new Set([{ a: 1 }, { a: _ }]) ; " +
    'new Map([["k", _]]) ; new Map([[_, 1]]) ; loop(_)',
);

const leaves = fc.oneof(
  anyLeaf.map((leaf) => [leaf, leaf]),
  fc.oneof(...LEAF_FAMILIES.map((family) => fc.tuple(family, family))),
  fc.oneof(...LEAF_FAMILIES.map((family) => fc.tuple(family, family))),
  fc.tuple(anyLeaf, anyLeaf),
  fc.tuple(
    anyLeaf,
    pick(
      'expect.anything() ; expect.any(Number) ; expect.any(Object) ; expect.stringContaining("a") ; ' +
        "expect.stringMatching(/b/) ; expect.closeTo(0) ; expect.objectContaining({}) ; expect.arrayContaining([])",
    ),
  ),
);

const nested = fc
  .tuple(leaves, fc.array(WRAPPERS, { maxLength: 2 }))
  .map(([pair, wrappers]) => pair.map((leaf) => wrappers.reduce((inner, outer) => outer.replace("_", inner), leaf)));

const COMPARISONS = [
  "expect(A).toEqual(B)",
  "expect(A).toStrictEqual(B)",
  "expect([0, A]).toContainEqual(B)",
  "expect(new Set([A])).toContainEqual(B)",
  'expect({ p: { q: A } }).toHaveProperty("p.q", B)',
  'expect({ p: [A] }).toHaveProperty(["p", 0], B)',
  "expect({ p: A, q: 1 }).toMatchObject({ p: B })",
  "expect({ p: A, q: 1 }).toEqual(expect.objectContaining({ p: B }))",
  "expect([A, 7]).toEqual(expect.arrayContaining([B]))",
  "expect(called(A)).toHaveBeenCalledWith(B)",
  "expect(called(1, A)).toHaveBeenLastCalledWith(1, B)",
  "expect(called(A)).toHaveBeenNthCalledWith(1, B)",
  "expect(returned(A)).toHaveReturnedWith(B)",
  "expect(returned(A)).toHaveLastReturnedWith(B)",
  "expect(returned(A)).toHaveNthReturnedWith(1, B)",
  "expect(throwing({ p: A })).toThrow(expect.objectContaining({ p: B }))",
  "await expect(Promise.resolve(A)).resolves.toEqual(B)",
];
const ONLY_IN = {
  vitest: ["expect(A).toBeOneOf([7, B])", "expect(called(A)).toHaveBeenCalledExactlyOnceWith(B)"],
  jest: ["expect([A, A]).toEqual(expect.arrayOf(B))"],
};

const ERRORS =
  'new Error("a") ; new Error("b") ; new Error("") ; new TypeError("a") ; new Refusal("a") ; { message: "a" } ; ' +
  'new Error("a", { cause: new Error("x") }) ; new Error("a", { cause: new Error("y") }) ; new Error("a", { cause: 1 })';
const thrown = fc.oneof(pick(ERRORS), pick('undefined ; null ; 0 ; "" ; false ; "a" ; 7 ; { code: 1 }'));
const wanted = fc.oneof(
  pick(ERRORS),
  pick('undefined ; "a" ; "z" ; "" ; /a/ ; /fine/ ; Error ; TypeError ; Refusal ; expect.any(Error)'),
);
const THROWS = pick(
  "expect(throwing(A)).toThrow(B) ; expect(throwing(A)).toThrow(B) ; await expect(Promise.reject(A)).rejects.toThrow(B) ; " +
    "expect(() => (A)).toThrow(B) ; expect(A).toThrow(B)",
);

const simple = pick('0 ; 1 ; 1.001 ; 1n ; NaN ; "1" ; "a1" ; /1/ ; null ; undefined ; [1] ; [NaN] ; new Set([1]) ; {}');
const BINARY = "toBe toContain toMatch toHaveLength toBeCloseTo toBeGreaterThan toBeLessThanOrEqual toMatchObject";
const UNARY = "toBeTruthy toBeFalsy toBeNull toBeNaN toBeDefined toBeUndefined";
const SIMPLE = [
  ...BINARY.split(" ").map((name) => `expect(A).${name}(B)`),
  ...UNARY.split(" ").map((name) => `expect(A).${name}()`),
];

function toClaim([[form, [actual, expected]], isNegated]) {
  const [matcher] = /(?<=\.)to\w+/.exec(form);
  const source = form
    .replace(`.${matcher}`, `${isNegated ? ".not" : ""}.${matcher}`)
    .replace(/\b[AB]\b/g, (side) => (side === "A" ? actual : expected));
  return { source, form, matcher, actual, expected, isNegated };
}

export function claimsFor(runner, count, seed) {
  const forms = fc.oneof(
    { weight: 3, arbitrary: fc.tuple(fc.constantFrom(...COMPARISONS, ...ONLY_IN[runner]), nested) },
    { weight: 1, arbitrary: fc.tuple(THROWS, fc.tuple(thrown, wanted)) },
    { weight: 1, arbitrary: fc.tuple(fc.constantFrom(...SIMPLE), fc.tuple(simple, simple)) },
  );
  return fc.sample(fc.tuple(forms, fc.boolean()), { numRuns: count, seed, unbiased: true }).map(toClaim);
}
