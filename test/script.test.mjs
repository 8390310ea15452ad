// The `test` script is part of another runner's configuration. It is followed, and never run.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, assertUsageError } from "./support/project.mjs";
import { FAILING, PASSING, assertPassed, configOf, project, testFile, vitestProject } from "./support/vitest.mjs";

const manifest = (scripts) => ({ "package.json": { type: "module", scripts } });
const runScripts = (scripts, files, args, env) => project({ ...manifest(scripts), ...files }).run(args, env);
const expectsVariables = (variables) =>
  testFile("sees the variables", `expect(process.env).toMatchObject(${JSON.stringify(variables)});`);

/** Only a run that has found the runner's `--dir` passes. */
const FOLDERS = { "unit/a.test.js": PASSING, "api/a.test.js": PASSING, "broken/a.test.js": FAILING };

test("a chain of npm run hands its extra arguments on to the runner", async () => {
  const scripts = {
    test: "npm run check -- -t wanted",
    check: "npm run --silent base -- --dir unit",
    base: "vitest run",
  };
  const result = await runScripts(scripts, {
    "unit/a.test.js": `
      import { expect, test } from "vitest";
      test("wanted", () => expect(1).toBe(1));
      test("other", () => expect(1).toBe(2));
    `,
    "broken/a.test.js": testFile("wanted", "expect(1).toBe(2);"),
  });
  assertPassed(result, ["unit/a.test.js"]);
  assert.deepEqual(result.verdicts, { wanted: "passed" });
});

for (const script of [
  "yarn unit",
  "node --run unit",
  "npx vitest run --dir unit",
  "c8 --reporter lcov vitest run --dir unit",
  "with-database --quiet -- vitest run --dir unit",
]) {
  test(`the runner is found behind "${script}"`, async () => {
    assertPassed(await runScripts({ test: script, unit: "vitest run --dir unit" }, FOLDERS), ["unit/a.test.js"]);
  });
}

for (const script of ['pnpm run "/^test:/"', "run-s lint test:*", 'concurrently "npm:test:*"']) {
  test(`each script that ${script} matches is a project of that name`, async () => {
    const scripts = {
      test: script,
      lint: "eslint .",
      "test:unit": "vitest run --dir unit",
      "test:api": "vitest run --dir api",
      nightly: "vitest run --dir broken",
    };
    assertPassed(await runScripts(scripts, FOLDERS), ["[test:api] api/a.test.js", "[test:unit] unit/a.test.js"]);
  });
}

test("test:unit stands in for a missing test script", async () => {
  assertPassed(await runScripts({ "test:unit": "vitest --dir unit" }, FOLDERS), ["unit/a.test.js"]);
});

test("scripts that call each other are followed once", async () => {
  const scripts = { test: "npm run again", again: "vitest run --dir unit && npm test" };
  assertPassed(await runScripts(scripts, FOLDERS), ["unit/a.test.js"]);
});

for (const [how, script] of [
  ["an assignment", 'REGION="north west" vitest run'],
  ["cross-env", 'cross-env REGION="north west" vitest run'],
  ["export", 'export SIDE=west && export REGION="north $SIDE" && vitest run'],
  ["dotenv", "dotenv -e region.env -- vitest run"],
  ["env-cmd", "env-cmd -f region.env vitest run"],
]) {
  test(`a variable that the script sets with ${how} reaches the tests`, async () => {
    const files = { "region.env": 'REGION="north west"', "a.test.js": expectsVariables({ REGION: "north west" }) };
    assertNamedVerdicts(await runScripts({ test: script }, files), 1);
  });
}

test("an assignment before another command does not reach the runner", async () => {
  const result = await runScripts(
    { test: "FOR_BUILD=1 tsc && FOR_TESTS=1 vitest run" },
    {
      "a.test.js": testFile(
        "sees only its own",
        'expect(process.env.FOR_TESTS).toBe("1");',
        "expect(process.env.FOR_BUILD).toBeUndefined();",
      ),
    },
  );
  assertNamedVerdicts(result, 1);
});

test("cd moves the configuration, the files and the working directory", async () => {
  const result = await runScripts(
    { test: "cd app && vitest run" },
    {
      "app/vitest.config.js": configOf({ test: { include: ["**/*.check.js"] } }),
      "app/a.check.js": testFile("runs in the folder", "expect(process.cwd()).toMatch(/app$/);"),
      "outside.check.js": FAILING,
    },
  );
  assertPassed(result, ["app/a.check.js"]);
});

test("cd to a missing folder is a usage error", async () => {
  const result = await runScripts({ test: "cd gone && vitest run" }, { "a.test.js": PASSING });
  assertUsageError(result, /The test script changes to .*gone, which is no folder/);
});

for (const script of ["node --expose-gc node_modules/vitest/vitest.mjs run", "NODE_OPTIONS=--expose-gc vitest run"]) {
  test(`the Node option in "${script}" reaches the workers`, async () => {
    const files = { "a.test.js": testFile("has gc", 'expect(typeof gc).toBe("function");') };
    assertNamedVerdicts(await runScripts({ test: script }, files), 1);
  });
}

test("commands of different runners each keep their own files and variables", async () => {
  const result = await runScripts(
    { test: "npm run modern && npm run legacy", modern: "AGE=new vitest run --dir src", legacy: "AGE=old mocha spec" },
    {
      "src/a.test.js": expectsVariables({ AGE: "new", VITEST: "true" }),
      "spec/a.js": `
        import assert from "node:assert";
        it("is outside Vitest", () => assert.deepEqual([process.env.AGE, process.env.VITEST], ["old", undefined]));
      `,
    },
  );
  assertPassed(result, ["[legacy] spec/a.js", "[modern] src/a.test.js"]);
});

test("two runner commands in one script are numbered", async () => {
  const result = await runScripts({ test: "vitest run --dir unit && vitest run --dir api" }, FOLDERS);
  assertPassed(result, ["[test-1] unit/a.test.js", "[test-2] api/a.test.js"]);
});

test("a command that only repeats some files of another is left out, with a warning", async () => {
  const files = { "a.test.js": PASSING, "b.test.js": PASSING };
  const result = await runScripts({ test: "vitest run a.test.js && vitest run" }, files);
  assertPassed(result, ["a.test.js", "b.test.js"]);
  assertShows(result.output, 'as in "vitest run a.test.js". Inquest runs them once');
});

test("nothing else in the script is run", async () => {
  const result = await runScripts(
    {
      pretest: "node mark.js",
      test: `node mark.js && npm run build && vitest run --dir unit > redirected.txt ${process.platform === "win32" ? "&" : ";"} node mark.js`,
      build: "node mark.js",
      posttest: "node mark.js",
    },
    {
      ...FOLDERS,
      "mark.js": `
        import fs from "node:fs";
        fs.writeFileSync("marked.txt", "");
      `,
    },
  );
  assertPassed(result, ["unit/a.test.js"]);
  assert(!result.project.has("marked.txt"), "another command ran");
  assert(!result.project.has("redirected.txt"), "the redirection was applied");
});

test("the script outranks another runner's leftover configuration", async () => {
  const result = await runScripts(
    { test: "mocha spec" },
    {
      "vitest.config.js": 'throw new Error("left over");',
      "jest.config.js": 'throw new Error("left over");',
      "spec/a.js": 'it("passes", () => {});',
    },
  );
  assertPassed(result, ["spec/a.js"]);
});

test("Inquest's own configuration outranks the script, and no line names other settings", async () => {
  const files = { ...FOLDERS, "inquest.config.js": configOf({ include: ["api/*.test.js"] }) };
  const result = await runScripts({ test: "vitest run --dir broken" }, files);
  assertPassed(result, ["api/a.test.js"]);
  assert.doesNotMatch(result.output, /settings of/i);
});

test("the first line, and no other, says whose settings were taken and from where", async () => {
  const { stdout, output } = await vitestProject({
    ...manifest({ test: "npm run unit", unit: "vitest run" }),
    "vitest.config.js": configOf({ test: {} }),
    "a.test.js": PASSING,
    "b.test.js": PASSING,
  }).run();
  assertShows(stdout.split("\n")[0], /Settings of Vitest 4\.\d+\.\d+, from vitest\.config\.js and the unit script/);
  assert.equal(output.match(/settings of/gi).length, 1, output);
});

const recordsVariables = (name, exported) => `
  import fs from "node:fs";
  fs.writeFileSync("${name}.txt", [process.env.NODE_ENV, process.env.VITEST].join(" "));
  export default ${exported};
`;

async function variablesSeen(script, { env, plugins = "[]" } = {}) {
  const result = await vitestProject({
    ...manifest({ test: script }),
    "vitest.config.js": recordsVariables("config", `{ plugins: ${plugins}, test: { globalSetup: "./set-up.js" } }`),
    "set-up.js": recordsVariables("set-up", "() => {}"),
    "a.test.js": PASSING,
  }).run([], env);
  assertPassed(result, ["a.test.js"]);
  return ["config.txt", "set-up.txt"].map((name) => result.project.read(name));
}

test("NODE_ENV and VITEST are set before the configuration and the global set-up load", async () => {
  assert.deepEqual(await variablesSeen("vitest run"), ["test true", "test true"]);
});

test("NODE_ENV and VITEST are set as early where Vitest loads the configuration", async () => {
  assert.deepEqual(await variablesSeen("vitest run", { plugins: '[{ name: "idle" }]' }), ["test true", "test true"]);
});

test("a NODE_ENV from the environment is kept", async () => {
  const seen = await variablesSeen("vitest run", { env: { NODE_ENV: "staging" } });
  assert.deepEqual(seen, ["staging true", "staging true"]);
});

test("the script's NODE_ENV reaches the configuration and the global set-up", async () => {
  const seen = await variablesSeen("NODE_ENV=development vitest run");
  assert.deepEqual(seen, ["development true", "development true"]);
});
