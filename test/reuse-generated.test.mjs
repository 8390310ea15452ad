// On generated projects and edits, --reuse gives the verdicts of a full run.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { applyTo, configurationOf, dependenciesFor, testFileOf } from "./support/dependencies.mjs";
import { Project } from "./support/project.mjs";

const PROJECTS = Number(process.env.REUSE_PROJECTS ?? 4);
const SEED = Number(process.env.REUSE_SEED ?? 1);
const EDITS = 6;
const FUNCTIONS = 8;
const DIALECTS = ["inquest", "jest", "inquest", "vitest"];

/** Each makes `f` a function that gives `value`. */
const FORMS = [
  (f, value) => `export function ${f}() { return ${value}; }`,
  (f, value) => `export const ${f} = () => ${value};`,
  (f, value) => `export const ${f} = (given = ${value}) => given;`,
  (f, value) => `export const ${f} = () => [0].map(() => ${value})[0];`,
  (f, value) => `const ${f}_ = { get it() { return ${value}; } };\nexport const ${f} = () => ${f}_.it;`,
  (f, value) => `class ${f}_ { it = ${value}; }\nexport function ${f}() { return new ${f}_().it; }`,
  (f, value) => `function* ${f}_() { "use strict"; yield ${value}; }\nexport const ${f} = () => ${f}_().next().value;`,
  (f, value) => `export const ${f} = ((kept) => () => kept ?? (${value}))();`,
];

const sample = (arbitrary, number) => fc.sample(fc.noBias(arbitrary), { seed: SEED * 100_000 + number, numRuns: 1 })[0];
const verdictsOf = ({ files }) =>
  Object.fromEntries(
    files.map(({ file, tests, errors }) => [file, [errors.length, ...tests.map(({ status }) => status)]]),
  );

/** `edits` each change the project, and give what to call it. */
async function assertAgrees(project, edits, variables = {}) {
  const runWith = (cache, ...args) =>
    project.run(["--workers=1", ...args], { ...variables, INQUEST_CACHE_DIR: `${project.root}-${cache}` });
  await runWith("reuse", "--reuse");
  let spared = 0;
  for (const edit of edits) {
    const what = edit();
    const [reusing, full] = await Promise.all([runWith("reuse", "--reuse"), runWith("full")]);
    assert.deepEqual(verdictsOf(reusing), verdictsOf(full), what);
    spared += reusing.files.filter(({ reused }) => reused).length;
  }
  assert(spared > 0, "nothing was ever reused");
}

for (let number = 0; number < PROJECTS; number++) {
  const dialect = DIALECTS[number % DIALECTS.length];

  test(`edits of all that the tests of ${dialect} project ${number} can depend on`, async () => {
    const kinds = dependenciesFor(dialect);
    const names = sample(fc.shuffledSubarray(Object.keys(kinds), { minLength: EDITS, maxLength: EDITS }), number);
    const dependencies = names.map((name) => ({ ...kinds[name](`${name.toLowerCase()}_x`), name, isGood: true }));
    const project = new Project(configurationOf(dialect, dependencies));
    if (dialect !== "inquest") project.link(...(dialect === "jest" ? ["jest"] : ["vitest", "vite"]));
    for (const each of dependencies)
      applyTo(project, { ...each.files(true), [`${each.name}.test.js`]: testFileOf(each) });
    const variables = {};
    const turn = (edited) => () => {
      edited.isGood = !edited.isGood;
      applyTo(project, edited.files(edited.isGood), edited.files(!edited.isGood));
      if (edited.variable) variables[edited.variable] = edited.isGood ? undefined : "evil";
      return edited.name;
    };
    const order = sample(fc.array(fc.constantFrom(...dependencies), { minLength: EDITS, maxLength: EDITS }), number);
    await assertAgrees(project, order.map(turn), variables);
  });

  test(`edits of functions that call each other, in project ${number}`, async () => {
    const shape = fc.record({ form: fc.nat(FORMS.length - 1), callee: fc.nat(FUNCTIONS * 2), added: fc.constant(0) });
    const functions = sample(fc.array(shape, { minLength: FUNCTIONS, maxLength: FUNCTIONS }), number).map((each) => ({
      ...each,
    }));
    const source = () =>
      functions
        .map(({ form, callee, added }, index) =>
          FORMS[form](`f${index}`, `${callee < index ? `f${callee}()` : 0} + ${added}`),
        )
        .join("\n");
    const testOf = (_, index) => [
      `f${index}.test.js`,
      `import { f${index} } from "./all.js";\nit("is zero", () => { expect(f${index}()).toBe(0); });`,
    ];
    const project = new Project({ "all.js": source(), ...Object.fromEntries(functions.map(testOf)) });
    const turn = (index) => () => {
      functions[index].added ^= 1;
      project.write({ "all.js": "\n".repeat(index) + source() });
      return source();
    };
    const order = sample(fc.array(fc.nat(FUNCTIONS - 1), { minLength: EDITS, maxLength: EDITS }), number);
    await assertAgrees(project, order.map(turn));
  });
}
