// Polluters, flaky tests and breaking hunks are planted in seeded projects. The diagnosis must never name a wrong cause.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { culpritsOf, diagnosed, hunksOf } from "./support/diagnosis.mjs";
import { commitAll, test } from "./support/git.mjs";
import { Project } from "./support/project.mjs";

const COUNT = Number(process.env.PLANTED_PROJECTS ?? 9);
const SEED = Number(process.env.PLANTED_SEED ?? 1);

const range = (length) => Array.from({ length }, (_, index) => index);

/** Each is what a polluter does, how a tidy test undoes that, and what the victim claims. */
const POLLUTIONS = [
  ["store.items.push(1);", "store.items.pop();", "assert.deepEqual(store.items, []);"],
  ['process.env.PLANTED = "1";', "delete process.env.PLANTED;", "assert.equal(process.env.PLANTED, undefined);"],
  ["globalThis.planted = true;", "delete globalThis.planted;", "assert(!globalThis.planted);"],
  ['vi.spyOn(Math, "random").mockReturnValue(7);', "vi.restoreAllMocks();", "assert(Math.random() < 1);"],
  ["vi.useFakeTimers({ now: 0 });", "vi.useRealTimers();", "assert(Date.now() > 1e6);"],
];

const HEAD = `import assert from "node:assert/strict";
import fs from "node:fs";
import { describe, it, vi } from "vitest";
import { store } from "./store.js";`;

function suiteOf(bodies, { isNested, isAsync }) {
  const tests = bodies.map(
    (body, index) => `it("t${index}", ${isAsync ? "async () => { await 0;" : "() => {"} ${body} });`,
  );
  return `${HEAD}\n${isNested ? `describe("suite", () => {\n${tests.join("\n")}\n});` : tests.join("\n")}`;
}

const STORE = { "store.js": "export const store = { items: [], uses: 0 };" };

const PLANTS = {
  polluter({ size, picks: [a, b, c, d], ...style }) {
    const [pollute, undo, claim] = POLLUTIONS[a % POLLUTIONS.length];
    const victim = 2 + (b % (size - 2));
    const [polluter, partner] = [c % victim, d % victim];
    // Tests that pollute and clean up after themselves are the likeliest to be blamed by mistake.
    const bodies = range(size).map((index) => (index < polluter && index % 3 === 0 ? pollute + undo : ""));
    const needsTwo = a % 4 === 0 && partner !== polluter;
    const culprits = needsTwo ? [polluter, partner].toSorted((x, y) => x - y) : [polluter];
    for (const index of culprits) bodies[index] = needsTwo ? "store.uses++;" : pollute;
    bodies[victim] = needsTwo ? "assert(store.uses < 2);" : claim;
    return {
      project: new Project({ ...STORE, "a.test.js": suiteOf(bodies, style) }),
      cause: culprits.map((index) => `a.test.js > ${style.isNested ? "suite > " : ""}t${index}`),
    };
  },

  flaky({ size, picks: [a, b], luck, ...style }) {
    const percent = 20 + (a % 51);
    const fails = [true, ...luck.map((roll) => roll < percent)];
    const bodies = range(size).map((index) => (index % 4 === 0 ? "store.uses++;" : ""));
    bodies[b % size] =
      `fs.appendFileSync("tries", "x"); assert(!${JSON.stringify(fails)}[fs.statSync("tries").size - 1]);`;
    return { project: new Project({ ...STORE, "a.test.js": suiteOf(bodies, style) }), cause: "flaky" };
  },

  hunk({ size, picks: [a, b], luck }) {
    const [bug, files] = [a % size, 1 + (b % 3)];
    const step = (index, isEdited) => {
      const harmless = [`(n) => ${index} + n`, `(value) => value + ${index}`, `(n) => n + ${index} + 0`][
        luck[index] % 3
      ];
      const body = !isEdited ? `(n) => n + ${index}` : index === bug ? `(n) => n + ${index + 1}` : harmless;
      const remark = isEdited && index !== bug && luck[index] % 2 ? "\n// Looked over." : "";
      return `export const step${index} = ${body};${remark}`;
    };
    const modules = (isEdited) =>
      Object.fromEntries(
        range(files).map((file) => {
          const steps = range(size).filter((index) => index % files === file);
          return [
            `m${file}.ts`,
            `export {};\n${steps.map((index) => `// Step ${index}.\n${step(index, isEdited)}\n`).join("")}`,
          ];
        }),
      );
    const project = new Project({
      ...modules(false),
      "index.ts": range(files)
        .map((file) => `export * from "./m${file}.ts";`)
        .join("\n"),
      "a.test.ts": `import * as steps from "./index.ts";
        it("adds up", () => expect(Object.values(steps).reduce((n, step) => step(n), 0)).toBe(${(size * (size - 1)) / 2}));`,
    });
    return { project: commitAll(project).write(modules(true)), cause: [`m${bug % files}.ts: ${step(bug, true)}`] };
  },
};

const plan = fc.record({
  size: fc.integer({ min: 4, max: 50 }),
  picks: fc.array(fc.nat(999), { minLength: 4, maxLength: 4 }),
  luck: fc.array(fc.nat(99), { minLength: 200, maxLength: 200 }),
  isNested: fc.boolean(),
  isAsync: fc.boolean(),
});

/** Nothing if the diagnosis leaves the cause open. */
function namedCause(found) {
  const named = culpritsOf(found) ?? hunksOf(found);
  return named ?? (found.kind?.name === "passes-alone" ? undefined : found.kind?.name);
}

test(`in ${COUNT} generated projects, the planted cause is named nearly always and a wrong one never`, async (t) => {
  const [wrong, open] = [[], []];
  for (const [index, each] of fc.sample(plan, { numRuns: COUNT, seed: SEED, unbiased: true }).entries()) {
    const { project, cause } = Object.values(PLANTS)[index % 3](each);
    const found = await diagnosed(project);
    const named = namedCause(found);
    if (!isDeepStrictEqual(named, cause)) (named ? wrong : open).push(`${index}: planted ${cause}\n${found.output}`);
  }
  t.diagnostic(`${COUNT - wrong.length - open.length} named, ${open.length} left open, ${wrong.length} wrong`);
  assert.deepEqual(wrong, []);
  assert(open.length <= COUNT / 40, open.join("\n"));
});
