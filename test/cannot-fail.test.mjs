import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";

const HEADER = `import { assert, assertThat, check, equal, expect, matches, test, unwrap, unwrapNullable, verifyThat } from "inquest";
import * as m from "inquest/matchers";
import nodeAssert from "node:assert";
import { equal as ownEqual, matches as passedOn } from "./helper.ts";

const isOpen = async () => false;
const jobs = new Map([["mail", Promise.resolve(false)]]);
const store = { get: async () => null, has: () => Promise.resolve(false) };
const sizes = [4, 12];`;

const HELPER = `export { matches } from "inquest";
export function equal(a: unknown, b: unknown) {
  if (a !== b) throw new Error("differs");
}`;

/** The callback of a test, then what its report shows. */
const MISTAKES = {
  "a dropped equal": ["() => { equal(sizes, [4, 13]); }", "assert(equal(…))", "[ 4, 13 ]"],
  "a dropped equal that is true": ["() => { equal(1, 1); }", "cannot fail"],
  "a dropped matches": ["() => { matches(sizes, m.len(3)); }", "Use assertThat", "has length 2"],
  "a dropped verifyThat": ["async () => { await verifyThat(isOpen(), m.resolves(true)); }", "checkThat"],
  "an equal after and": ["() => { sizes.length > 0 && equal(sizes, []); }", "cannot fail"],
  "an equal in forEach": ["() => sizes.forEach((size) => equal(size, 4))", "cannot fail"],
  "a returned equal": ["() => equal(sizes, [])", "[ 4, 12 ]"],
  "a returned outcome": ["async () => verifyThat(sizes, m.isEmpty())", "has length 2"],
  "an async get": ["() => { assert(store.get(1)); }", "store.get(1) is a promise"],
  "a promise from has": ["() => { assert(store.has(1)); }", "store.has(1) is a promise"],
  "a forgotten await": ["() => { check(isOpen()); }", "isOpen() is a promise"],
  "a forgotten await before and": ["() => { assert(isOpen() && sizes.length > 0); }", "Put await"],
  "a forgotten await before a comparison": ["() => { assert((isOpen() as unknown) !== false); }", "Put await"],
  "a forgotten await in a variable": ["() => { const open = isOpen(); assert(open); }", "open is a promise"],
  "an inline function": ["() => { assert(function () { return false; }); }", "never called"],
  "an async some": ["() => { assert(sizes.some(isOpen)); }", "returns a promise"],
  "an async filter": ["() => { assert(sizes.filter(async () => false).length === 2); }", "returns a promise"],
  "a matcher": ["() => { check(m.gt(3)); }", "assertThat(value, matcher)"],
  "no pattern": ["() => { (assertThat as any)(undefined); }", "needs a value and a pattern"],
  "no matcher": ["() => expect(sizes.length === 3)", "until a matcher is called"],
  "an uncalled matcher": ["async () => { await expect(isOpen()).resolves.toBeTruthy; }", "until a matcher"],
  "a row with an ok field": ["() => { unwrap({ id: 7, ok: false }); }", "unwrapNullable"],
};

const LEGITIMATE = {
  "a function of the project's own": "() => { ownEqual(1, 1); }",
  "a guard that a helper passes on": "() => { assert(passedOn(1, 1)); }",
  "a true answer that is returned": "() => equal(1, 1)",
  "a stored promise": '() => { assert(jobs.get("mail")); }',
  "a pending promise": "async () => { const done = Promise.resolve(0).then(isOpen); assert(done); await done; }",
  "a list of promises": "() => { assert([...jobs.values()].every((job) => job)); }",
  "a function from a call": "() => { assert(isOpen.bind(null)); }",
  "node:assert's own verdict": "() => { nodeAssert(isOpen()); nodeAssert(() => false); }",
  "undefined as a pattern": "() => { assertThat(undefined, undefined); }",
  "a row as a nullable": "() => { assert(unwrapNullable({ ok: false }).ok === false); }",
};

test("an assertion that cannot fail is a failure, and says what was meant", async (t) => {
  const tests = [
    ...Object.entries(MISTAKES).map(([name, [body]]) => `test("fails: ${name}.", ${body});`),
    ...Object.entries(LEGITIMATE).map(([name, body]) => `test("${name}", ${body});`),
  ];
  const result = await new Project({ "helper.ts": HELPER, "a.test.ts": [HEADER, ...tests].join("\n") }).run();
  assertNamedVerdicts(result, tests.length);
  for (const [name, [, ...shown]] of Object.entries(MISTAKES))
    await t.test(name, () => assertShows(reportOf(result, `fails: ${name}.`).replace(/\n */g, " "), ...shown));
  assert.doesNotMatch(result.output, /__inquest|dist[\\/]/);
});
