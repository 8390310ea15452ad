// Judges generated claims with the real Jest and Vitest, and with Inquest, with and without that runner installed.
// DIFFERENTIAL_INPUTS=2000 makes more of them, and DIFFERENTIAL_SEED picks others.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PRELUDE, claimsFor } from "./support/differential/claims.mjs";
import { SEED, assertDocumented, batchesOf, inputCount, runInquest, runOwn } from "./support/differential/runners.mjs";

const COUNT = inputCount(400);

const holdsOnEitherSide = ({ actual, expected }, pattern) => actual !== expected && pattern.test(actual + expected);

const BLIND_TO_CONTENTS = {
  vitest: /toContainEqual|toHaveProperty|toBeOneOf|ReturnedWith|toThrow/,
  jest: /objectContaining|arrayContaining|arrayOf/,
};

/** Where the bundled `expect` finds no match although the runner does. */
const STRICTER = {
  "Contents of collections": (claim, runner) =>
    BLIND_TO_CONTENTS[runner].test(claim.form) && holdsOnEitherSide(claim, /Set|Map|loop|URLSearchParams|Headers/),
  "Members of a set": (claim) => holdsOnEitherSide(claim, /new Set\(\[\{ a: 1 \}, |loop\(.*expect\./),
  "Bytes of buffers": (claim) => claim.actual.includes(".buffer") && holdsOnEitherSide(claim, /\.buffer/),
  "Patterns without keys": (claim) =>
    claim.matcher === "toMatchObject" &&
    claim.actual !== claim.expected &&
    /\/\w\/|URL|Headers|\.buffer|KEY/.test(claim.expected),
  "Throws without a message": ({ matcher, actual }, runner) =>
    runner === "vitest" && matcher === "toThrow" && !/Error|Refusal|message|"a"/.test(actual),
  "Missing values": ({ matcher, actual }, runner) =>
    runner === "vitest" && matcher === "toBeCloseTo" && actual === "null",
};

/** Where it fails a claim, with `.not` or without, that the runner makes something of. */
const REFUSED = {
  "Missing values": ({ form, matcher, expected }) =>
    form === "expect(A).toThrow(B)" || (matcher === "toMatch" && ["undefined", "{}"].includes(expected)),
};

/** Where it passes a claim that is true, and that the runner trips over. */
const UPHELD = {
  "Claims that hold": ({ matcher, actual, expected, isNegated }, runner) =>
    isNegated
      ? runner === "jest" && matcher === "toThrow" && ["undefined", "null"].includes(actual)
      : actual.includes("loop") && (actual === expected || expected.includes("expect.")),
};

function excuseFor(claim, runner, status) {
  const foundNoMatch = (status === "failed") !== claim.isNegated;
  const rules = [
    ...Object.entries(foundNoMatch ? STRICTER : {}),
    ...Object.entries(status === "failed" ? REFUSED : UPHELD),
  ];
  return rules.find(([, applies]) => applies(claim, runner))?.[0];
}

const verdictsOf = ({ tests }) => new Map(tests.map(({ names, status }) => [Number(names[0]), status]));

test("the manual lists each difference that is allowed", () =>
  assertDocumented(Object.keys({ ...STRICTER, ...REFUSED, ...UPHELD })));

for (const runner of ["vitest", "jest"]) {
  test(`generated claims get the verdicts of ${runner}`, async (t) => {
    const claims = claimsFor(runner, COUNT, SEED);
    const tests = claims.map(({ source }, number) => `test("${number}", async () => { ${source}; });`);
    const sources = batchesOf(tests, 250).map((batch) => [PRELUDE, ...batch].join("\n"));
    const own = verdictsOf(await runOwn(runner, sources));
    assert.equal(own.size, COUNT);
    assert.deepEqual(new Set(own.values()), new Set(["passed", "failed"]));

    for (const isInstalled of [true, false]) {
      await t.test(isInstalled ? "installed" : "not installed", async (variant) => {
        const ours = verdictsOf(await runInquest(runner, sources, { isInstalled }));
        assert.equal(ours.size, COUNT);
        const usesOwnExpect = isInstalled && runner === "jest";
        const differences = claims
          .map((claim, number) => ({ claim, status: ours.get(number), wanted: own.get(number) }))
          .filter(({ status, wanted }) => status !== wanted);
        const faults = differences.filter(({ claim, status }) => {
          const excuse = excuseFor(claim, runner, status);
          return usesOwnExpect ? excuse !== "Contents of collections" : !excuse;
        });
        variant.diagnostic(`${COUNT} claims, ${differences.length - faults.length} deliberate differences`);
        assert.equal(
          faults.length,
          0,
          faults.map(({ claim, status }) => `${status} here only: ${claim.source}`).join("\n"),
        );
      });
    }
  });
}
