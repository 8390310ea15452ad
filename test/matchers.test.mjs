import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import fs from "node:fs/promises";
import path from "node:path";
import { Readable } from "node:stream";
import { test } from "node:test";
import { assertThat, matches, panic, verifyThat } from "inquest";
import * as m from "inquest/matchers";
import { CHECKOUT, assertShows } from "./support/project.mjs";

const node = (source) => m.command(process.execPath, ["-e", source]);
const even = m.defineMatcher({ description: "is even", matches: (n) => n % 2 === 0 });

/** A pattern, a value that matches, one that does not, and what is said about that one. */
const CASES = [
  [m.eq([1]), [1], [2], "isn't equal to [ 1 ]"],
  [m.ne(1), 2, 1, "is 1, which is equal to 1"],
  [m.lt(2), 1, null, "isn't a number"],
  [m.le(2n), 2, 3, "less than or equal to 2n"],
  [m.gt("a"), "b", "a", "isn't greater than 'a'"],
  [m.ge(new Date(1)), new Date(1), new Date(0), "greater than or equal"],
  [m.near(1, 0.1), 1.05, 1.2, "isn't within 0.1 of 1"],
  [m.approxEq(0.3), 0.1 + 0.2, 0.3001, "approximately"],
  [m.isNaN(), Number.NaN, "x", "isn't a number"],
  [m.isFinite(), 1, Infinity, "isn't finite"],
  [m.same(m), m, {}, "the very same"],
  [m.instanceOf(Error), new RangeError(), {}, "isn't an Error"],
  [m.predicate((n) => n > 0, "is positive"), 1, 0, "isn't positive"],
  [m.contains("ELL").ignoringCase(), "hello", "help", "doesn't contain 'ELL', ignoring case"],
  [m.contains("a"), ["a"], ["ab"], "doesn't contain 'a'"],
  [m.contains(m.gt(2)), new Set([3]), [1], "an element that is greater than 2"],
  [m.startsWith("a", { trim: true }), " a", "ba", "doesn't start with"],
  [m.endsWith("a"), "ba", 1, "isn't a string"],
  [m.matchesRegex(/^a/g), "ab", "ba", "doesn't match /^a/g"],
  [m.displaysAs("1,2"), [1, 2], [1], "toString() is '1'"],
  [m.excludes("a"), "b", "a", "doesn't exclude"],
  [m.each(m.each(even)), [[2]], [[2], [4, 5]], "element [1][1] is 5, which isn't even"],
  [m.len(m.gt(1)), "ab", new Set([1]), "has length 1"],
  [m.isEmpty(), new Map(), [0], "has length 1"],
  [m.hasEntry("a", 1), new Map([["a", 1]]), { a: 2 }, "a is 2"],
  [m.elementsAre([1, even]), [1, 2], [1], "has 1 element, not 2: the first one missing is even"],
  [m.unorderedElementsAre([m.gt(0), 2]), [2, 1], [2, 0], "has the extra 0 at index 1"],
  [m.containsEach([1, 1]), [1, 2, 1], [1, 2], "lacks 1"],
  [m.pointwise((n) => m.near(n, 0.5), [1, 2]), [1.1, 2.1], [1, 3], "element [1] is 3"],
  [m.setEq([1, 2]), [2, 1, 1], [1, 3], "lacks 2, and has the extra 3"],
  [m.subsetOf([1, 2]), [1, 1], [3], "extra 3"],
  [m.supersetOf([1, 1]), [1, 2], [2], "lacks 1"],
  [m.intersects([1, 2]), [2], [3], "doesn't share an element"],
  [m.disjointFrom([1, 2]), [3], [2, 3], "shares 2"],
  [m.bagEq([1, 1]), [1, 1], [1], "lacks 1"],
  [m.subBagOf([1, 2]), [1], [1, 1], "extra 1 at index 1"],
  [m.superBagOf([1, 1]), [1, 1, 2], [1, 2], "lacks 1"],
  [m.like({ a: { b: 1 } }), { a: { b: 1, c: 2 }, d: 3 }, { a: {} }, "has no field 'b'"],
  [{ a: m.anything() }, { a: 1 }, { a: 1, b: 2 }, "has the extra field 'b'"],
  [new Map([["k", even]]), new Map([["k", 2]]), new Map([["k", 1]]), "get('k') is 1"],
  [m.has("length", 1), "a", {}, "has no property 'length'"],
  [m.resultOf(Math.abs, 2), -2, -3, "through abs is 3"],
  [m.some(0), 0, null, "isn't present"],
  [m.none(), undefined, 0, "isn't null or undefined"],
  [m.ok(1), { ok: true, value: 1 }, { ok: false }, "isn't an ok result"],
  [m.err("e"), { ok: false, error: "e" }, { ok: false, error: "f" }, "error is 'f'"],
  [m.returns(1), () => 1, () => panic("no"), "throws 'no'"],
  [m.throws([RangeError, m.includes("length")]), () => Array(-1), () => 4, "returns 4"],
  [m.resolves(1), Promise.resolve(1), async () => panic("no"), "rejects with 'no'"],
  [m.rejects(/no/), async () => panic("no"), Promise.resolve(1), "resolves to 1"],
  [m.readsAs("ab"), Readable.from(["a", "b"]), new Blob(["c"]), "content is 'c'"],
  [
    m.stdout("$HOME\n").and(m.exitCode(0)),
    node("console.log('$HOME')"),
    node("console.log('$HOME'); process.exitCode = 3"),
    "exitCode is 3",
  ],
  [m.stderr(m.isEmpty()), node(""), node("console.error(1)"), "stderr is '1\\n'"],
  [m.not(m.startsWith("a")), "b", 1, "isn't a string"],
  [m.not(m.any(1, 2)), 3, 2, "isn't equal to 1 and isn't equal to 2"],
  [m.all(m.gt(0), even.or(m.eq(1))), 1, 3, "is greater than 0 and (is even or is equal to 1)"],
];

for (const [pattern, good, bad, said] of CASES) {
  test(`${pattern.description ?? "a plain pattern"}: ${said}`, async () => {
    assert.equal((await verifyThat(good, pattern)).error, undefined);
    assertShows((await verifyThat(bad, pattern)).error.message, said);
  });
}

test("assertThat returns the value, and a promise of it for an async matcher", async () => {
  assert.equal(assertThat(2, even), 2);
  await assertThat(Promise.reject(new Error("meant")), m.rejects("meant"));
  const handle = await fs.open(import.meta.filename);
  assert.equal(await assertThat(handle, m.readsAs(m.startsWith("import"))), handle);
  await handle.close();
});

test("misuse is an error, not a verdict", async () => {
  assert.throws(() => matches(Promise.resolve(1), m.resolves(1)), /cannot wait/);
  assert.throws(() => m.not(m.isEmpty), /has to be called/);
  assert.throws(() => m.near(1), /tolerance/);
  assert.throws(() => verifyThat(() => assert.equal(1, 2), m.throws()), assert.AssertionError);
  await assert.rejects(verifyThat(m.command("no-such-program"), m.exitCode(0)), /Cannot run no-such-program/);
});

test("the published types narrow, and refuse what cannot match", () => {
  const { status, stdout } = spawnSync(
    process.execPath,
    [path.join(CHECKOUT, "node_modules/typescript/bin/tsc"), "-p", path.join(CHECKOUT, "test/types")],
    { encoding: "utf8" },
  );
  assert.equal(status, 0, stdout);
});
