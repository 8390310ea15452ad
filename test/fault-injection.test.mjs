// Generates projects that mix faults across files, workers and concurrent tests, and checks every verdict.
// FAULT_PROJECTS=200 runs more of them, and FAULT_SEED picks others.
import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { junitCases } from "./support/junit.mjs";
import { ON_POSIX, Project, SLEEP, assertNamedVerdicts } from "./support/project.mjs";

const HARMLESS = [
  "",
  "await sleep(DELAY);",
  "await sleep(DELAY * 3);",
  'console.log("\\0\\x1b[2J]]>"); process.send({ type: "done" });',
  "setTimeout(() => {}, DELAY);",
  "setInterval(() => {}, 5);",
  'process.removeAllListeners("uncaughtException"); process.removeAllListeners("unhandledRejection");',
  'catchUnwind(() => panic("handled"));',
  'await spawn(async () => { await sleep(DELAY); panic("expected"); }, { panics: true }).join();',
];
const MILD = [
  "throw undefined;",
  "await sleep(DELAY); expect(1).toBe(2);",
  'setTimeout(() => { throw new Error("late"); }, DELAY);',
  'queueMicrotask(() => { throw new Error("microtask"); });',
  "sleep(DELAY).then(() => Promise.reject(0));",
  "expect(sleep(DELAY)).resolves.toBe(1);",
  "setTimeout(() => check(false), DELAY);",
  "try { process.exit(0); } catch {}",
  "setTimeout(() => process.exit(1), DELAY);",
  'spawn(() => panic("unjoined"));',
];
const SLOW = ["await new Promise(() => {});"];
const FATAL = [
  'await sleep(DELAY); process.kill(process.pid, "SIGKILL");',
  "process.reallyExit(0);",
  "await sleep(DELAY); for (;;);",
  "for (;;) await null;",
  'setTimeout(() => process.kill(process.pid, "SIGKILL"), DELAY);',
];

const kindOf = (bodies, fails, weight) => ({
  weight,
  arbitrary: fc.record({
    body: fc.constantFrom(...bodies),
    fails: fc.constant(fails),
    delay: fc.integer({ min: 0, max: 25 }),
  }),
});
const testCase = fc.oneof(
  kindOf(HARMLESS, false, 14),
  kindOf(MILD, true, 8),
  kindOf(SLOW, true, 1),
  kindOf(FATAL, true, 2),
);
const suite = fc.record({
  tests: fc.array(testCase, { minLength: 1, maxLength: 5 }),
  isConcurrent: fc.boolean(),
  isSetUpBroken: fc.integer({ min: 0, max: 11 }).map((n) => n === 5),
});
const project = fc.record({
  files: fc.array(fc.array(suite, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 4 }),
  workers: fc.integer({ min: 1, max: 3 }),
  isolate: fc.constantFrom("modules", "modules", "process"),
});

function sourceOf(suites, file) {
  const blocks = suites.map(({ tests, isConcurrent, isSetUpBroken }, index) => {
    const lines = tests.map(
      ({ body, fails, delay }, position) =>
        `it("${fails || isSetUpBroken ? "fails" : "passes"} ${file}.${index}.${position}", async () => { ${body.replaceAll("DELAY", delay)} });`,
    );
    return `describe${isConcurrent ? ".concurrent" : ""}("suite ${index}", () => {\n${isSetUpBroken ? "beforeAll(() => { throw 1; });\n" : ""}${lines.join("\n")}\n});`;
  });
  return `import { catchUnwind, check, panic } from "inquest";\nimport { spawn } from "inquest/panic";\n${SLEEP}\n${blocks.join("\n")}`;
}

const samples = fc.sample(project, {
  seed: Number(process.env.FAULT_SEED ?? 20),
  numRuns: Number(process.env.FAULT_PROJECTS ?? 8),
  unbiased: true,
});

test("every verdict is right, and status, terminal and JUnit agree", { ...ON_POSIX, concurrency: 2 }, async (t) => {
  await Promise.all(
    samples.map(({ files, workers, isolate }, index) =>
      t.test(`project ${index}`, async () => {
        const sources = files.map((suites, file) => [`f${file}.test.js`, sourceOf(suites, file)]);
        const result = await new Project(Object.fromEntries(sources)).run([
          "--workers",
          `${workers}`,
          "--isolate",
          isolate,
          "--timeout",
          "1000",
          "--reporter",
          "junit=junit.xml",
        ]);
        result.output += sources.flat().join("\n");
        const errors = files.flat().filter(({ isSetUpBroken }) => isSetUpBroken).length;
        assertNamedVerdicts(result, files.flat().flatMap(({ tests }) => tests).length, { errors });

        const inJunit = junitCases(result.project.read("junit.xml")).filter(({ name }) => !name.endsWith("hook"));
        assert.deepEqual(
          Object.fromEntries(inJunit.map(({ name, verdict }) => [name.split(" > ").at(-1), verdict])),
          result.verdicts,
        );
        const summary = /^Tests +(.*)$/m.exec(result.output)[1];
        for (const verdict of ["passed", "failed"]) {
          assert.equal(
            Number(new RegExp(`(\\d+) ${verdict}`).exec(summary)?.[1] ?? 0),
            inJunit.filter((each) => each.verdict === verdict).length,
          );
        }
      }),
    ),
  );
});
