// Vitest's settings: each is honoured, harmless or refused.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { CHECKOUT, assertNamedVerdicts, assertShows, assertUsageError, reportOf } from "./support/project.mjs";
import { loadTable } from "./support/tables.mjs";
import {
  FAILING,
  PASSING,
  assertPassed,
  configOf,
  filesOf,
  project,
  testFile,
  vitestProject,
} from "./support/vitest.mjs";

const settings = (given) => ({ "vitest.config.js": configOf({ test: given }) });
const expectsSide = (side) => testFile("has its settings", `expect(process.env.SIDE).toBe(${JSON.stringify(side)});`);

const READERS = {
  "read by Inquest": (files, config) => vitestProject({ ...files, "vitest.config.js": configOf(config) }),
  "read by Vitest": (files, config) =>
    vitestProject({ ...files, "vitest.config.js": configOf({ ...config, plugins: [{ name: "idle" }] }) }),
  "without Vitest": (files, config) => project({ ...files, "vitest.config.js": configOf(config) }),
};

for (const [reader, create] of Object.entries(READERS)) {
  test(`projects run in each spelling, ${reader}`, async () => {
    const files = {
      "base.config.js": configOf({ test: { env: { SIDE: "base" } } }),
      "inline.test.js": expectsSide("inline"),
      "heir.test.js": testFile("has the outer set-up", "expect(globalThis.isSetUp).toBe(true);"),
      "apart.test.js": testFile("lacks the outer set-up", "expect(globalThis.isSetUp).toBeUndefined();"),
      "based.test.js": expectsSide("base"),
      "set-up.js": "globalThis.isSetUp = true;",
      "packages/named/package.json": { name: "@shop/named", type: "module" },
      "packages/named/vitest.config.js": configOf({ test: { env: { SIDE: "folder" } } }),
      "packages/named/a.test.js": expectsSide("folder"),
      "packages/bare/a.test.js": PASSING,
      "e2e/vitest.slow.config.js": configOf({ test: { name: "slow", env: { SIDE: "file" } } }),
      "e2e/a.test.js": expectsSide("file"),
      "unclaimed.test.js": FAILING,
    };
    const projects = [
      { test: { name: "inline", include: ["inline.test.js"], env: { SIDE: "inline" } } },
      { extends: true, test: { name: { label: "heir", color: "red" }, include: ["heir.test.js"] } },
      { test: { include: ["apart.test.js"] } },
      { extends: "./base.config.js", test: { name: "based", include: ["based.test.js"] } },
      "packages/*",
      "e2e/vitest.slow.config.js",
    ];
    assertPassed(await create(files, { test: { setupFiles: ["./set-up.js"], projects } }).run(), [
      "[2] apart.test.js",
      "[@shop/named] packages/named/a.test.js",
      "[bare] packages/bare/a.test.js",
      "[based] based.test.js",
      "[heir] heir.test.js",
      "[inline] inline.test.js",
      "[slow] e2e/a.test.js",
    ]);
  });

  test(`a value in a .env file may refer to earlier ones, ${reader}`, async () => {
    const files = {
      ".env": `
        VITE_ZONE=north
        VITE_SHELF=\${VITE_ZONE}/7
        VITE_BOX=\${VITE_SHELF}/2
        VITE_STAGE=any
        UNPREFIXED=hidden
      `,
      ".env.test": "VITE_STAGE=test",
      ".env.production": "VITE_STAGE=production",
      "a.test.js": `
        import { expect, test } from "vitest";
        test("references", () => expect(import.meta.env.VITE_BOX).toBe("north/7/2"));
        test("the mode's file wins", () => expect(import.meta.env.VITE_STAGE).toBe("test"));
        test("only the prefix", () => expect(import.meta.env.UNPREFIXED).toBeUndefined());
      `,
    };
    assertNamedVerdicts(await create(files, {}).run(), 3);
  });
}

for (const [name, content] of [
  ["vitest.workspace.js", configOf(["packages/*"])],
  ["vitest.workspace.json", ["packages/*"]],
]) {
  test(`${name} lists the projects where Vitest is not installed`, async () => {
    const files = { [name]: content, "packages/cart/a.test.js": PASSING, "unclaimed.test.js": FAILING };
    assertPassed(await project(files).run(), ["[cart] packages/cart/a.test.js"]);
  });
}

test("a project that is neither a file nor a folder is a usage error", async () => {
  const result = await project({ ...settings({ projects: ["gone"] }), "a.test.js": PASSING }).run();
  assertUsageError(result, 'the project "gone" is neither a file nor a folder');
});

test("import.meta.glob finds modules in a project without plugins", async () => {
  const result = await vitestProject({
    ...settings({}),
    "pages/home.js": 'export const title = "Home";',
    "pages/draft.js": 'export const title = "Draft";',
    "a.test.js": `
      import { expect, test } from "vitest";
      test("lazily", async () => {
        const pages = import.meta.glob("./pages/*.js");
        expect(Object.keys(pages)).toEqual(["./pages/draft.js", "./pages/home.js"]);
        expect((await pages["./pages/home.js"]()).title).toBe("Home");
      });
      test("eagerly", () => {
        const titles = import.meta.glob(["./pages/*.js", "!**/draft.js"], { eager: true, import: "title" });
        expect(titles).toEqual({ "./pages/home.js": "Home" });
      });
    `,
  }).run();
  assertNamedVerdicts(result, 2);
});

const withCssModule = (expectation) => ({
  ...settings({}),
  "card.module.css": ".title { color: teal; }",
  "a.test.js": testFile(
    "names the class",
    'const { default: styles } = await import("./card.module.css");',
    expectation,
  ),
});

test("a CSS module has Vitest's scoped class names", async () => {
  const files = withCssModule("expect(styles.title).toMatch(/^_title_[0-9a-f]{6}$/);");
  assertNamedVerdicts(await vitestProject(files).run(), 1);
});

test("a CSS module that is processed has only its own classes, named as configured", async () => {
  const files = {
    ...withCssModule('expect({ ...styles }).toEqual({ title: "title" });'),
    "vitest.config.js": `
      const css = { include: [/card/], modules: { classNameStrategy: "non-scoped" } };
      export default { test: { css } };
    `,
  };
  assertNamedVerdicts(await vitestProject(files).run(), 1);
});

test("a CSS module maps each class name to itself where Vitest is not installed", async () => {
  assertNamedVerdicts(await project(withCssModule('expect(styles.title).toBe("title");')).run(), 1);
});

test("in-source tests run with their own file, and not again where it is imported", async () => {
  const result = await vitestProject({
    ...settings({ includeSource: ["src/*.js"] }),
    "src/half.js": `
      export const half = (n) => n / 2;
      if (import.meta.vitest) {
        const { expect, test } = import.meta.vitest;
        test("halves in the source", () => expect(half(8)).toBe(4));
      }
    `,
    "src/untested.js": "export const untested = true;",
    "half.test.js": `
      import { expect, test } from "vitest";
      import { half } from "./src/half.js";
      test("halves from outside", () => expect(half(2)).toBe(1));
    `,
  }).run();
  assertPassed(result, ["half.test.js", "src/half.js"]);
  assertNamedVerdicts(result, 2);
});

const HARBOUR = `
  import fs from "node:fs";
  export default {
    name: "harbour",
    viteEnvironment: "ssr",
    setup(global, options) {
      global.berths = options.harbour?.berths ?? 1;
      return { teardown: () => fs.appendFileSync("log.txt", "closed\\n") };
    },
  };
`;

test("a custom environment is set up with its options, and torn down, for each file", async () => {
  const result = await vitestProject({
    ...settings({ environment: "./harbour.js", environmentOptions: { harbour: { berths: 12 } } }),
    "harbour.js": HARBOUR,
    "a.test.js": testFile("a", "expect(berths).toBe(12);"),
    "b.test.js": testFile("b", "expect(berths).toBe(12);"),
  }).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
  assert.equal(result.project.read("log.txt"), "closed\nclosed\n");
});

test("a comment picks an environment's package for its file alone", async () => {
  const result = await vitestProject({
    ...settings({}),
    "node_modules/vitest-environment-harbour/package.json": { type: "module", main: "index.js" },
    "node_modules/vitest-environment-harbour/index.js": HARBOUR,
    "a.test.js": `// @vitest-environment harbour\n${testFile("inside", "expect(berths).toBe(1);")}`,
    "b.test.js": testFile("outside", 'expect(typeof berths).toBe("undefined");'),
  }).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
});

test("an environment that does not exist fails its file, and names the package", async () => {
  const result = await vitestProject({ ...settings({ environment: "lagoon" }), "a.test.js": PASSING }).run();
  assertNamedVerdicts(result, 0, { errors: 1 });
  assertShows(result.output, "install vitest-environment-lagoon");
});

test("resolveSnapshotPath decides where snapshots are written and read", async () => {
  const snapshotOf = (n) => ({ "a.test.js": testFile("total", `expect(${n}).toMatchSnapshot();`) });
  const snapshotted = vitestProject({
    "vitest.config.js": `
      const resolveSnapshotPath = (file, extension) => file.replace(/\\.test\\.js$/, extension);
      export default { test: { resolveSnapshotPath } };
    `,
    ...snapshotOf(41),
  });
  await snapshotted.run();
  assertShows(snapshotted.read("a.snap"), "exports[`total 1`] = `41`;");
  assert(!snapshotted.has("__snapshots__"));
  assert.deepEqual((await snapshotted.write(snapshotOf(42)).run()).verdicts, { total: "failed" });
});

const runFile = (source, given = {}) => vitestProject({ ...settings(given), "a.test.js": source }).run();

test("aroundAll and aroundEach wrap the other hooks, the outer suite's first", async () => {
  const result = await runFile(`
    import { afterAll, afterEach, aroundAll, aroundEach, beforeAll, beforeEach, describe, expect, test } from "vitest";
    const steps = [];
    const wrap = (name) => async (proceed) => {
      steps.push(name + "(");
      await proceed();
      steps.push(")" + name);
    };
    describe("outer", () => {
      beforeAll(() => void steps.push("beforeAll"));
      afterAll(() => void steps.push("afterAll"));
      beforeEach(() => void steps.push("beforeEach"));
      afterEach(() => void steps.push("afterEach"));
      aroundAll(wrap("all"));
      aroundEach(wrap("first"));
      aroundEach(wrap("second"));
      describe("inner", () => {
        aroundEach(wrap("inner"));
        test("is wrapped", () => void steps.push("test"));
      });
    });
    test("saw the order", () => {
      const each = "first( second( inner( beforeEach test afterEach )inner )second )first";
      expect(steps.join(" ")).toBe("all( beforeAll " + each + " afterAll )all");
    });
  `);
  assertNamedVerdicts(result, 2);
});

test("the async context of an around hook reaches the test and its hooks", async () => {
  const result = await runFile(`
    import { AsyncLocalStorage } from "node:async_hooks";
    import { aroundAll, aroundEach, beforeEach, expect, test } from "vitest";
    const connection = new AsyncLocalStorage();
    const transaction = new AsyncLocalStorage();
    aroundAll((runSuite) => connection.run("open", runSuite));
    aroundEach((runTest, { task }) => transaction.run(task.name, runTest));
    beforeEach(({ task }) => {
      expect(transaction.getStore()).toBe(task.name);
    });
    test.each(["first", "second"])("%s", async (name) => {
      await new Promise((resolve) => setImmediate(resolve));
      expect([connection.getStore(), transaction.getStore()]).toEqual(["open", name]);
    });
  `);
  assertNamedVerdicts(result, 2);
});

for (const hook of ["aroundEach", "aroundAll"]) {
  test(`an ${hook} hook that never proceeds fails its tests, and no others`, async () => {
    const result = await runFile(`
      import { ${hook}, describe, test } from "vitest";
      describe("held back", () => {
        ${hook}(async () => {});
        test("never starts", () => {});
      });
      test("comes after", () => {});
    `);
    assert.deepEqual(result.verdicts, { "never starts": "failed", "comes after": "passed" });
    assertShows(result.output, hook, "The hook never called its first argument");
  });
}

test("a retry condition decides which errors get another attempt", async () => {
  const result = await vitestProject({
    "vitest.config.js": "export default { test: { retry: { count: 2, condition: /busy/ } } };",
    "a.test.js": `
      import { test } from "vitest";
      function throwsOnce(message) {
        let attempts = 0;
        return () => {
          if (++attempts === 1) throw new Error(message);
        };
      }
      const retry = { count: 1, condition: (error) => error.message === "locked" };
      test("matches the setting", throwsOnce("busy"));
      test("fails to match the setting", throwsOnce("locked"));
      test("satisfies its own function", { retry }, throwsOnce("locked"));
      test("fails to satisfy its own function", { retry }, throwsOnce("busy"));
    `,
  }).run();
  assertNamedVerdicts(result, 4);
});

test("requireAssertions fails a test that asserts nothing", async () => {
  const source = `
    import { expect, test } from "vitest";
    test("asserts", () => expect(1).toBe(1));
    test("asserts by its context", (context) => context.expect(1).toBe(1));
    test("fails to assert", () => {});
  `;
  assertNamedVerdicts(await runFile(source, { expect: { requireAssertions: true } }), 3);
});

test("an onConsoleLog that throws fails the run with its error", async () => {
  const result = await vitestProject({
    "vitest.config.js": `
      function onConsoleLog(log, stream) {
        if (stream === "stderr") throw new Error("unexpected output: " + log);
      }
      export default { test: { onConsoleLog } };
    `,
    "loud.test.js": testFile("warns", 'console.error("deprecated");'),
    "quiet.test.js": testFile("logs", 'console.log("fine");'),
  }).run();
  assert.equal(result.status, 1, result.output);
  assertShows(result.output, "unexpected output: deprecated", "pass quiet.test.js");
});

/** Three of four functions run: both in `core`, and one of the two in `extra`. */
const runWithThresholds = (thresholds) =>
  vitestProject({
    ...settings({ coverage: { enabled: true, reporter: ["json-summary"], thresholds } }),
    "core/sign.js": `
      export const plus = () => "+";
      export const minus = () => "-";
    `,
    "extra/mark.js": `
      export const dot = () => ".";
      export const comma = () => ",";
    `,
    "a.test.js": `
      import { expect, test } from "vitest";
      import { minus, plus } from "./core/sign.js";
      import { dot } from "./extra/mark.js";
      test("prints", () => expect(plus() + minus() + dot()).toBe("+-."));
    `,
  }).run();

test("a threshold for a glob judges only the files that match it", async () => {
  const { status, output } = await runWithThresholds({ "core/**": { 100: true }, "extra/**": { functions: 70 } });
  assert.equal(status, 1, output);
  assertShows(output, "extra/**", "50%");
  assert.doesNotMatch(output, /core\/\*\*/);
});

test("perFile holds each file to a threshold that the total meets", async () => {
  assertPassed(await runWithThresholds({ functions: 70 }), ["a.test.js"]);
  const { status, output } = await runWithThresholds({ functions: 70, perFile: true });
  assert.equal(status, 1, output);
  assertShows(output, "extra/mark.js", "50%");
  assert.doesNotMatch(output, /sign\.js/);
});

const runTypeTests = (files, typecheck) =>
  vitestProject(
    {
      ...settings({ typecheck: { enabled: true, ...typecheck } }),
      "tsconfig.json": { compilerOptions: { strict: true, module: "preserve", skipLibCheck: true, types: [] } },
      ...files,
    },
    "typescript",
  ).run();

test("a wrong type fails the type test that holds it, beside the other tests", async () => {
  const result = await runTypeTests({
    "a.test.js": PASSING,
    "a.test-d.ts": `
      import { expectTypeOf, test } from "vitest";
      test("has the right type", () => {
        expectTypeOf("a".length).toEqualTypeOf<number>();
      });
      test("fails by its type", () => {
        expectTypeOf("a".length).toEqualTypeOf<string>();
      });
    `,
  });
  assertNamedVerdicts(result, 3);
  assertShows(reportOf(result, "fails by its type"), "[types] a.test-d.ts", "a.test-d.ts:6:", /TS\d+/);
});

const WRONG_SOURCE = {
  "port.ts": 'export const port: number = "80";',
  "a.test-d.ts": `
    import { expectTypeOf, test } from "vitest";
    import { port } from "./port";
    test("is a number", () => expectTypeOf(port).toBeNumber());
  `,
};

test("a type error in a source file fails the run, though the type tests pass", async () => {
  const result = await runTypeTests(WRONG_SOURCE);
  assert.equal(result.status, 1, result.output);
  assert.deepEqual(result.verdicts, { "is a number": "passed" });
  assertShows(result.output, "port.ts:1:", "TS2322");
});

test("ignoreSourceErrors lets a type error in a source file pass", async () => {
  assertPassed(await runTypeTests(WRONG_SOURCE, { ignoreSourceErrors: true }), ["[types] a.test-d.ts"]);
});

test("fake timers leave node:timers alone", async () => {
  const result = await runFile(`
    import timers from "node:timers";
    import promises from "node:timers/promises";
    import { expect, test, vi } from "vitest";
    vi.useFakeTimers();
    test("fakes the global", () => {
      setTimeout(() => {}, 1);
      expect(vi.getTimerCount()).toBe(1);
    });
    test("callbacks", () => new Promise((resolve) => timers.setTimeout(resolve, 1)));
    test("promises", () => promises.setTimeout(1));
  `);
  assertNamedVerdicts(result, 3);
});

const DEPENDENCY = {
  "node_modules/joiner/package.json": { type: "module", main: "index.js" },
  "node_modules/joiner/index.js": `
    import { EOL } from "node:os";
    export const ending = EOL;
    export const identity = {};
  `,
  "own.js": `
    import { EOL } from "node:os";
    export const ending = EOL;
    export const identity = {};
  `,
};

test("a mock reaches the project's modules, and leaves dependencies alone", async () => {
  const result = await vitestProject({
    ...settings({}),
    ...DEPENDENCY,
    "a.test.js": `
      import { expect, test, vi } from "vitest";
      import * as dependency from "joiner";
      import * as own from "./own.js";
      vi.mock("node:os", () => ({ EOL: "mocked" }));
      test("own", () => expect(own.ending).toBe("mocked"));
      test("dependency", () => expect(dependency.ending).toMatch(/^\\r?\\n$/));
    `,
  }).run();
  assertNamedVerdicts(result, 2);
});

test("resetModules loads the project's modules anew, and leaves dependencies alone", async () => {
  const result = await vitestProject({
    ...settings({}),
    ...DEPENDENCY,
    "a.test.js": `
      import { expect, test, vi } from "vitest";
      import * as dependency from "joiner";
      import * as own from "./own.js";
      vi.resetModules();
      test("own", async () => expect((await import("./own.js")).identity).not.toBe(own.identity));
      test("dependency", async () => expect((await import("joiner")).identity).toBe(dependency.identity));
    `,
  }).run();
  assertNamedVerdicts(result, 2);
});

for (const [name, value] of Object.entries({
  browser: { enabled: true },
  pool: "./own-pool.js",
  runner: "./own-runner.js",
  snapshotEnvironment: "./own-snapshots.js",
  deps: { interopDefault: false },
})) {
  test(`${name}: ${JSON.stringify(value)} is refused on the engine until --ignore-setting names it`, async () => {
    const refused = vitestProject({ ...settings({ [name]: value }), "a.test.js": PASSING });
    assertUsageError(
      await refused.run(["--engine", "inquest"]),
      `vitest.config.js: "${name}"`,
      `--ignore-setting ${name}`,
    );
    assertPassed(await refused.run(["--ignore-setting", name]), ["a.test.js"]);
  });
}

test("a flag in the test script is refused like a setting", async () => {
  const files = { "package.json": { scripts: { test: "vitest related lib.js" } }, "a.test.js": PASSING };
  assertUsageError(await vitestProject(files).run(), 'The test script: "related"', "the related command");
});

test("a refused setting stops the run only if its project has files to run", async () => {
  const projects = [
    { test: { name: "unit", include: ["unit.test.js"] } },
    { test: { name: "page", include: ["page.test.js"], browser: { enabled: true } } },
  ];
  const mixed = vitestProject({ ...settings({ projects }), "unit.test.js": PASSING, "page.test.js": PASSING });
  assertUsageError(await mixed.run(["--engine", "inquest"]), "--project '!page'");
  assertPassed(await mixed.run(["--project", "!page"]), ["[unit] unit.test.js"]);
  assertPassed(await mixed.run(["unit.test.js"]), ["[unit] unit.test.js"]);
});

test("an unknown key gets a warning, and a harmless one none", async () => {
  const result = await runFile(PASSING, { testTimeuot: 1, reporters: ["dot"], browser: { enabled: false } });
  assertPassed(result, ["a.test.js"]);
  const warnings = result.events.filter(({ type }) => type === "warning").map(({ message }) => message);
  assert.deepEqual(warnings, [
    'vitest.config.js: "testTimeuot" is no setting of Vitest that Inquest knows, so it has no effect.',
  ]);
});

/** The keys of an interface at the top level of Vitest's declarations, which are indented by tabs. */
function declaredKeys(name) {
  const folder = path.join(CHECKOUT, "node_modules/vitest/dist");
  const body = new RegExp(`^(?:declare )?interface ${name}\\b.*\\{\\n([^]*?)^\\}`, "m");
  return fs
    .readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith(".d.ts"))
    .map((file) => body.exec(fs.readFileSync(path.join(folder, file), "utf8"))?.[1] ?? "")
    .flatMap((members) => [...members.matchAll(/^\t(?:readonly )?(\w+)\??[:(]/gm)].map(([, key]) => key));
}

async function documentedFlags() {
  const bin = path.join(CHECKOUT, "node_modules/vitest/vitest.mjs");
  const { stdout } = await project({}).node([bin, "--help", "--expand-help"], { NO_COLOR: "1" });
  return [...stdout.matchAll(/^ +(?:-\w, )?--(?:no-)?([\w-]+)/gm)].map(([, flag]) =>
    flag.replace(/-(\w)/g, (_, letter) => letter.toUpperCase()),
  );
}

test("the table of settings has every setting and flag of the installed Vitest", async () => {
  const { known } = await loadTable("vitest");
  for (const [list, names, sample] of [
    ["InlineConfig", declaredKeys("InlineConfig"), "setupFiles"],
    ["UserConfig", declaredKeys("UserConfig"), "shard"],
    ["--help", await documentedFlags(), "testNamePattern"],
  ]) {
    assert(names.includes(sample), `${list} was not read, as it lacks ${sample}`);
    const missing = names.filter((name) => !known.has(name));
    assert.deepEqual(missing, [], `the table lacks these of ${list}: ${missing.join(", ")}`);
  }
});

test("--last-failed in the script runs what failed before", async () => {
  const suite = project({
    "package.json": { scripts: { test: "vitest" } },
    "a.test.js": PASSING,
    "b.test.js": FAILING,
  });
  await suite.run();
  suite.write({ "package.json": '{ "scripts": { "test": "vitest --last-failed" } }' });
  assert.deepEqual(filesOf(await suite.run()), ["b.test.js"]);
});

test("typecheck.build checks the projects that a tsconfig refers to", async () => {
  const files = {
    "tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }] },
    "tsconfig.app.json": { compilerOptions: { noEmit: true, types: [] }, files: ["port.ts"] },
    ...WRONG_SOURCE,
  };
  assertShows((await runTypeTests(files, { build: true })).output, "port.ts:1:", "TS2322");
});
