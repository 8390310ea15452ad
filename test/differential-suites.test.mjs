// Runs generated suites under each real runner and under Inquest, and compares titles, verdicts and the order of steps.
// DIFFERENTIAL_INPUTS=2000 makes more of them, and DIFFERENTIAL_SEED picks others.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { SEED, assertDocumented, batchesOf, inputCount, runInquest, runOwn } from "./support/differential/runners.mjs";
import { suitesFor } from "./support/differential/suites.mjs";

const COUNT = inputCount(60);

/** For each input: its tests as lines of a verdict and a full title, what it logged, and whether anything failed. */
function outcomesOf({ tests, events, errors = [] }) {
  const outcomes = Array.from({ length: COUNT }, () => ({ tests: [], steps: [], hasFailed: false }));
  const outcomeOf = (text) => outcomes[Number.parseInt(text)];
  for (const { names, status } of tests) outcomeOf(names[0])?.tests.push(`${status}: ${names.join(" > ")}`);
  for (const event of events) outcomeOf(event).steps.push(event);
  for (const { names } of [...errors, ...tests.filter(({ status }) => status === "failed")]) {
    assert(outcomeOf(names[0]), `a failure outside the generated suites: ${names}`);
    outcomeOf(names[0]).hasFailed = true;
  }
  return outcomes.map((outcome) => ({ ...outcome, tests: outcome.tests.toSorted() }));
}

const isFailedHook = (step) => / (?:before|after)\w+ .* fails$/.test(step);
const respelled = (outcome, change) => ({ ...outcome, tests: outcome.tests.flatMap(change).toSorted() });

/** Each takes the runner's outcome and Inquest's, and returns them without what may differ. */
const DELIBERATE = {
  "Tests that do not run": (outcomes, runner) =>
    outcomes.map((outcome) =>
      respelled(outcome, (line) =>
        runner === "mocha" && line.startsWith("skipped") ? [] : line.replace(/^todo/, "skipped"),
      ),
    ),
  "Known failures"([own, ours], runner, source) {
    const mark = { vitest: /test\.fails[^]*?"(\d+ test \d+)/g, node: /\.todo\("(\d+ \w+ \d+)/g }[runner];
    if (!mark || !own.steps.some((step) => /Each .* fails$/.test(step))) return [own, ours];
    const marked = [...source.matchAll(mark)].map(([, name]) => new RegExp(`${name}\\b`));
    const asFailed = (line) => line.replace(/^\w+/, "failed");
    const isExcused = (line) => marked.some((name) => name.test(line)) && ours.tests.includes(asFailed(line));
    return [respelled(own, (line) => (isExcused(line) ? asFailed(line) : line)), ours];
  },
  "After a failed hook"([own, ours], runner) {
    const failed = own.steps.filter(isFailedHook);
    if (failed.length === 0 || !ours.hasFailed) return [own, ours];
    const end = own.steps.findIndex(isFailedHook) + 1;
    const losesTests = failed.some((step) => (runner === "mocha" ? /before|Each/ : /beforeAll/).test(step));
    return [own, ours].map((outcome) => ({
      ...respelled(outcome, (line) => (losesTests ? [] : line)),
      steps: outcome.steps.slice(0, end),
    }));
  },
};

const agree = ([own, ours]) => isDeepStrictEqual([own.tests, own.steps], [ours.tests, ours.steps]);

function describeFault(source, [own, ours]) {
  const lacking = (some, others) => some.tests.filter((line) => !others.tests.includes(line));
  const steps = isDeepStrictEqual(own.steps, ours.steps)
    ? []
    : [`steps there: ${own.steps}`, `steps here: ${ours.steps}`];
  const lines = [lacking(own, ours).map((line) => `there: ${line}`), lacking(ours, own).map((line) => `here: ${line}`)];
  return [source, ...lines.flat(), ...steps].join("\n");
}

test("the manual lists each difference that is allowed", () => assertDocumented(Object.keys(DELIBERATE)));

for (const runner of ["vitest", "jest", "mocha", "node"]) {
  test(`generated suites run as under ${runner}`, async (t) => {
    const suites = suitesFor(runner, COUNT, SEED);
    const [focused, plain] = [true, false].map((wanted) => suites.filter((each) => each.includes(".only") === wanted));
    const sources = [...focused, ...batchesOf(plain, 50).map((batch) => batch.join("\n"))];
    const own = outcomesOf(await runOwn(runner, sources));
    assert(own.filter(({ steps }) => steps.length > 0).length > COUNT / 3, "the runner ran too little");

    for (const isInstalled of ["vitest", "jest"].includes(runner) ? [true, false] : [true]) {
      await t.test(isInstalled ? "installed" : "not installed", async (variant) => {
        const ours = outcomesOf(await runInquest(runner, sources, { isInstalled }));
        const differences = suites
          .map((source, number) => ({ source, pair: [own[number], ours[number]] }))
          .filter(({ pair }) => !agree(pair));
        const faults = differences.flatMap(({ source, pair }) => {
          const rest = Object.values(DELIBERATE).reduce((each, allow) => allow(each, runner, source), pair);
          return agree(rest) ? [] : [describeFault(source, rest)];
        });
        variant.diagnostic(`${COUNT} suites, ${differences.length - faults.length} with deliberate differences`);
        const shortest = faults.toSorted((a, b) => a.length - b.length).slice(0, 8);
        assert.equal(faults.length, 0, [`${faults.length} suites differ.`, ...shortest].join("\n\n"));
      });
    }
  });
}
