// Generates suites with snapshots, and compares Inquest's verdicts and .snap files with those of Jest and Vitest.
// SNAPSHOT_SUITES=2000 gives each runner that many files, and SNAPSHOT_SEED picks others.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import fc from "fast-check";
import { CHECKOUT } from "./support/project.mjs";
import { CI, KINDS, entriesIn, inBatches } from "./support/snapshots.mjs";

const COUNT = Number(process.env.SNAPSHOT_SUITES ?? 24);
const SEED = Number(process.env.SNAPSHOT_SEED ?? 1);
const BATCH = 200;

const TITLES = [
  "a",
  "a 1",
  "a b",
  "b",
  "a: h",
  "a > h",
  "n 10",
  "n 9",
  "`${x}`",
  "back\\n",
  "l\nf",
  "c\r\nr",
  "é😀",
  " ",
];
const HINTS = [undefined, undefined, undefined, "h", "", "2", "`\n"];
const VALUES = [
  "1",
  "-0",
  "10n",
  "undefined",
  '""',
  '" pad "',
  '"q\\"`\\\\${x}"',
  '"\\nlines\\r\\n\\n"',
  "[1, , [], {}]",
  '{ b: 1, a: { c: null }, [Symbol("s")]: 2 }',
  'new Map([[{ k: 1 }, new Set(["v"])]])',
  "new Date(0)",
  "/a\\/[b]/g",
  "new (class Point { x = 1; })()",
  "function named() {}",
  'new TypeError("bad")',
  "new Uint8Array(2)",
  "Object.create(null)",
  "{ toJSON: () => [1] }",
  "((o) => (o.self = o))({})",
];
const FORMS = {
  plain: (value, hint) => `expect(${value}).toMatchSnapshot(${hint});`,
  promised: (value, hint) => `await expect(Promise.resolve(${value})).resolves.toMatchSnapshot(${hint});`,
  properties: (value, hint) => `expect({ id: 1, v: ${value} }).toMatchSnapshot({ id: expect.any(Number) }, ${hint});`,
  unlike: (value, hint) => `expect({ id: ${value} }).toMatchSnapshot({ id: expect.any(String) }, ${hint});`,
  thrown: (value, hint) =>
    `expect(() => { throw new Error("no", { cause: ${value} }); }).toThrowErrorMatchingSnapshot(${hint});`,
  inline: () => "expect(1).toMatchInlineSnapshot(`1`);",
};
const MODES = {
  plain: { args: [], env: {} },
  update: { args: ["-u"], env: {} },
  ci: { args: [], env: CI },
};

const aSnapshot = fc.record({
  form: fc.constantFrom("plain", "plain", "plain", ...Object.keys(FORMS)),
  hint: fc.constantFrom(...HINTS),
  value: fc.constantFrom(...VALUES),
  since: fc.constantFrom("same", "same", "same", "same", "changed", "added", "dropped"),
});
const aTest = fc.record({
  suite: fc.constantFrom(undefined, undefined, "a", "s"),
  title: fc.constantFrom(...TITLES),
  since: fc.constantFrom(...Array(9).fill("same"), "added", "dropped", "skip", "skip", "only", "known", "throws"),
  snapshots: fc.array(aSnapshot, { maxLength: 3 }),
});
const aSuite = fc.array(aTest, { minLength: 1, maxLength: 4 });

/** Each suite has an earlier version, which stores the snapshots that the later one finds. */
const isIn = (version) => (each) => each.since !== (version === "earlier" ? "added" : "dropped");

function sourceOf(suite, version, kind) {
  const isLater = version === "later";
  const declarations = suite.filter(isIn(version)).map(({ suite: outer, title, since, snapshots }) => {
    const modifier = isLater && { skip: "skip", only: "only", known: kind.failing }[since];
    const statements = snapshots
      .filter(isIn(version))
      .map(({ form, hint, value, since: change }) =>
        FORMS[form](isLater && change === "changed" ? '"changed"' : value, JSON.stringify(hint) ?? ""),
      );
    if (isLater && since === "throws") statements.splice(1, 0, 'throw new Error("broken");');
    const call = `test${modifier ? `.${modifier}` : ""}(${JSON.stringify(title)}, async () => {\n${statements.join("\n")}\n});`;
    return outer ? `describe("${outer}", () => {\n${call}\n});` : call;
  });
  return `${declarations.join("\n")}\ntest("last", () => {});\n`;
}

const RUNNERS = {
  Jest: {
    kinds: [KINDS.jest, KINDS.imitation],
    command: [
      "jest/bin/jest.js",
      "--runInBand",
      "--json",
      "--outputFile=theirs.json",
      "--noStackTrace",
      "--reporters=summary",
    ],
    separator: " ",
    hintSeparator: ": ",
    spell: (name) => name.replaceAll("\r", "\\r").replaceAll("\n", "\\n"),
  },
  Vitest: {
    kinds: [KINDS.vitest],
    command: [
      "vitest/vitest.mjs",
      "run",
      "--no-isolate",
      "--maxWorkers=1",
      "--reporter=json",
      "--outputFile=theirs.json",
    ],
    separator: " > ",
    hintSeparator: " > ",
    spell: (name) => name.replace(/\r\n?/g, "\n"),
  },
};

/**
 * The differences that docs/snapshots.md lists. A rule gets the tests that share a key's name or the test's name, as
 * `owners`, and for a key its values: `before` the run, `ours` and `theirs`.
 */
const DELIBERATE = {
  "under CI, only is an error of the file": ({ about, mode, tests, ours, theirs }) =>
    mode === "ci" &&
    tests.some(({ since }) => since === "only") &&
    (about === "file" ? ours === "failed" : about === "test" && theirs === "failed"),
  "a known failure records nothing": ({ runner, owners, mode, about, before, ours }) =>
    owners.some(({ since }) => since === "known") &&
    (about === "key" ? ours === before || owners.length > 1 : runner === "Vitest" && mode !== "ci"),
  "a test that stopped short keeps its snapshots": ({ about, owners, mode, before, ours }) =>
    about === "key" && mode === "update" && ours === before && owners.some(({ hasStoppedShort }) => hasStoppedShort),
  "a skipped test does not keep the snapshots of others": ({
    runner,
    about,
    mode,
    before,
    ours,
    theirs,
    tests,
    owners,
  }) =>
    runner === "Vitest" &&
    about === "key" &&
    mode === "update" &&
    ours === undefined &&
    theirs === before &&
    tests.some(({ status }) => status === "skipped") &&
    !owners.some(({ hasStoppedShort }) => hasStoppedShort),
  "a known failure's snapshots are not obsolete": ({ runner, about, mode, tests, ours }) =>
    runner === "Vitest" &&
    about === "file" &&
    mode === "ci" &&
    ours === "passed" &&
    tests.some(({ since }) => since === "known"),
  "a known failure may be that of an error's snapshot": ({ runner, about, owners }) =>
    runner === "Jest" &&
    about === "test" &&
    owners.some(({ since, snapshots }) => since === "known" && snapshots.some(({ form }) => form === "thrown")),
  "a title with a carriage return finds its snapshot": ({ runner, about, owners, tests }) =>
    runner === "Vitest" &&
    (about === "file" || about === "text" ? tests : owners).some(({ title }) => title.includes("\r")),
};

const snapPathOf = (name) => `${path.posix.dirname(name)}/__snapshots__/${path.posix.basename(name)}.snap`;
const snapOf = (project, name) => (project.has(snapPathOf(name)) ? project.read(snapPathOf(name)) : undefined);

async function runTheirs({ command: [script, ...flags] }, project, folder, { args, env }) {
  fs.rmSync(project.path("theirs.json"), { force: true });
  const ended = await project.node([path.join(CHECKOUT, "node_modules", script), folder, ...flags, ...args], env);
  assert(project.has("theirs.json"), ended.output);
  const verdictOf = (status) => (status === "passed" || status === "failed" ? status : "skipped");
  return JSON.parse(project.read("theirs.json")).testResults.map(({ name, status, assertionResults }) => ({
    name: path.relative(project.root, name).replaceAll(path.sep, "/"),
    status: status === "failed" ? "failed" : "passed",
    verdicts: assertionResults.map((each) => verdictOf(each.status)),
  }));
}

async function runOurs(project, folder, { args, env }) {
  const { files } = await project.run([folder, ...args], env);
  return files.map(({ file, tests, errors }) => ({
    name: file,
    status: errors.length > 0 || tests.some(({ status }) => status === "failed") ? "failed" : "passed",
    verdicts: tests.map(({ status }) => status),
  }));
}

function differencesOf(runner, declared, before, ours, theirs) {
  const { separator, hintSeparator, spell } = RUNNERS[runner];
  assert.equal(ours.verdicts.length, theirs.verdicts.length);
  const tests = declared.map((each, index) => ({
    ...each,
    name: spell([each.suite ?? [], each.title].flat().join(separator)),
    status: ours.verdicts[index],
    hasStoppedShort: ours.verdicts[index] !== "passed" || each.since === "known",
  }));
  const isUnder = (outer, inner) => inner === outer || inner.startsWith(outer + hintSeparator);
  const [stored, mine, real] = [before, ours.snap, theirs.snap].map(entriesIn);
  const differences = [
    ...tests.map(({ name, status }, index) => ({
      about: "test",
      name,
      owners: tests.filter((other) => isUnder(other.name, name) || isUnder(name, other.name)),
      ours: status,
      theirs: theirs.verdicts[index],
    })),
    ...Object.keys({ ...mine, ...real }).map((key) => ({
      about: "key",
      key,
      owners: tests.filter(({ name }) => isUnder(name, key.replace(/ \d+$/, ""))),
      before: stored[key],
      ours: mine[key],
      theirs: real[key],
    })),
  ].filter((each) => each.ours !== each.theirs);
  const isAlike = (about) => !differences.some((each) => each.about === about);
  if (isAlike("test") && ours.status !== theirs.status)
    differences.push({ about: "file", owners: [], ours: ours.status, theirs: theirs.status });
  if (isAlike("key") && ours.snap !== theirs.snap)
    differences.push({ about: "text", owners: [], ours: ours.snap, theirs: theirs.snap });
  return differences.map((each) => ({ ...each, tests }));
}

async function compare(runner, suites, allowed) {
  const { kinds } = RUNNERS[runner];
  const modes = Object.keys(MODES);
  const files = new Map(suites.map((suite, index) => [`in-${modes[index % modes.length]}/f${index}.test.js`, suite]));
  const [real, ...ours] = [kinds[0], ...kinds].map((kind) => kind.create({}));
  const faults = [];

  // Inquest stores the earlier version's snapshots, so the real runner also judges those.
  for (const [name, suite] of files) ours[0].write({ [name]: sourceOf(suite, "earlier", kinds[0]) });
  await ours[0].run();
  const stored = new Map([...files.keys()].map((name) => [name, snapOf(ours[0], name)]));
  assert([...stored.values()].some(Boolean));
  for (const project of [real, ...ours]) {
    for (const [name, suite] of files) {
      project.write({ [name]: sourceOf(suite, "later", kinds[0]) });
      if (stored.get(name)) project.write({ [snapPathOf(name)]: stored.get(name) });
    }
  }

  for (const mode of modes) {
    const folder = `in-${mode}/`;
    const theirs = await runTheirs(RUNNERS[runner], real, folder, MODES[mode]);
    for (const [index, project] of ours.entries()) {
      const results = await runOurs(project, folder, MODES[mode]);
      for (const [name, suite] of [...files].filter(([each]) => each.startsWith(folder))) {
        const outcomeIn = (all, where) => ({ ...all.find((each) => each.name === name), snap: snapOf(where, name) });
        const declared = [...suite.filter(isIn("later")), { title: "last", snapshots: [] }];
        const outcomes = [outcomeIn(results, project), outcomeIn(theirs, real)];
        for (const difference of differencesOf(runner, declared, stored.get(name), ...outcomes)) {
          const rule = Object.keys(DELIBERATE).find((each) => DELIBERATE[each]({ ...difference, runner, mode }));
          const shown = JSON.stringify({ ...difference, tests: undefined, owners: undefined });
          if (rule) allowed[rule] = (allowed[rule] ?? 0) + 1;
          else faults.push(`${kinds[index].title}, ${mode}: ${shown}\n${project.read(name)}${stored.get(name) ?? ""}`);
        }
      }
    }
  }
  return faults;
}

for (const runner of Object.keys(RUNNERS)) {
  test(`generated suites get the verdicts and the .snap files that ${runner} gives them`, async (t) => {
    const suites = fc.sample(aSuite, { seed: SEED, numRuns: COUNT, unbiased: true });
    const [allowed, faults] = [{}, []];
    for (const batch of inBatches(suites, BATCH)) faults.push(...(await compare(runner, batch, allowed)));
    t.diagnostic(`deliberate differences: ${JSON.stringify(allowed)}`);
    assert.equal(faults.length, 0, `${faults.length} with seed ${SEED}:\n${faults.slice(0, 8).join("\n")}`);
  });
}
