// Projects that have Jest installed, and so run with its configuration, transformers, environments and expect.
import assert from "node:assert/strict";
import fs from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, assertUsageError, reportOf } from "./support/project.mjs";
import { loadTable } from "./support/tables.mjs";
import { assertPassed, project } from "./support/vitest.mjs";

const PASSING = 'test("passes", () => expect(1).toBe(1));';
const FAILING = 'test("fails", () => expect(1).toBe(2));';

/** Nothing is transformed unless the settings say so, which saves loading Babel. */
const jestProject = (settings, files, script = "jest") =>
  project({
    "package.json": { scripts: { test: script } },
    "jest.config.json": { transform: {}, ...settings },
    ...files,
  }).link("jest");

test("the script's flags choose the configuration, the files and the tests", async () => {
  const files = {
    "unit.json": { transform: {}, globals: { SIDE: "unit" } },
    "cart/a.test.js": `
      test("wanted", () => expect(SIDE).toBe("unit"));
      test("other", () => expect(1).toBe(2));
    `,
    "cart/slow.test.js": 'test("wanted but ignored", () => expect(1).toBe(2));',
    "mail/a.test.js": 'test("wanted elsewhere", () => expect(1).toBe(2));',
  };
  const result = await jestProject({}, files, "jest cart -c unit.json -t wanted --testPathIgnorePatterns slow").run();
  assertPassed(result, ["cart/a.test.js"]);
  assert.equal(result.verdicts.wanted, "passed");
});

test("each project has its own settings, and --project selects one", async () => {
  const expectsSide = (side) => `test("has its settings", () => expect(SIDE).toBe("${side}"));`;
  const inline = { displayName: "api", transform: {}, testMatch: ["<rootDir>/api/*.js"], globals: { SIDE: "api" } };
  const shop = jestProject(
    { projects: [inline, "<rootDir>/web"] },
    {
      "api/a.js": expectsSide("api"),
      "web/jest.config.json": { transform: {}, globals: { SIDE: "web" } },
      "web/a.test.js": expectsSide("web"),
      "unclaimed.test.js": FAILING,
    },
  );
  assertPassed(await shop.run(), ["[api] api/a.js", "[web] web/a.test.js"]);
  assertPassed(await shop.run(["--project", "web"]), ["[web] web/a.test.js"]);
});

test("a project's transformer runs, and failures are placed by its source map", async () => {
  const files = {
    "banner.js": `
      exports.process = (source, file, { transformerConfig }) => ({
        code: "// one\\n// two\\n" + source.replaceAll("__RATE__", transformerConfig.rate),
        map: {
          version: 3,
          sources: [file],
          names: [],
          mappings: ";;AAAA" + ";AACA".repeat(source.split("\\n").length - 1),
        },
      });
    `,
    "a.test.js": `
      test("is transformed", () => expect(__RATE__).toBe(20));
      test("fails", () => {
        expect(__RATE__).toBe(21);
      });
    `,
  };
  const result = await jestProject({ transform: { "\\.test\\.js$": ["./banner.js", { rate: 20 }] } }, files).run();
  assertNamedVerdicts(result, 2);
  assertShows(reportOf(result, "fails"), "a.test.js:3:", /> +3 \| +expect\(__RATE__\)/, "rerun: inquest a.test.js:2");
});

test("a plain assert is explained after babel-jest has compiled it", async () => {
  const files = {
    "a.test.js": `
      const assert = require("node:assert");
      test("fails", () => {
        const [paid, owed] = [40 + 1, 40 + 2];
        assert(paid === owed);
      });
    `,
  };
  const result = await jestProject({ transform: undefined }, files).run();
  assertNamedVerdicts(result, 1);
  assertShows(reportOf(result, "fails"), "a.test.js:4:", "paid === owed", /\b41\b/, /\b42\b/);
});

test("a custom environment gets its options, sets globals and hears how the tests go", async () => {
  const files = {
    "environment.js": `
      const fs = require("node:fs");
      const { TestEnvironment } = require("jest-environment-node");
      module.exports = class extends TestEnvironment {
        log = [];
        constructor(config, context) {
          super(config, context);
          this.global.ZONE = config.projectConfig.testEnvironmentOptions.zone;
        }
        async setup() {
          await super.setup();
          this.log.push("set up");
        }
        handleTestEvent({ name, test }) {
          if (/^test_(start|fn_success|fn_failure|done)$/.test(name)) this.log.push([name, test.name, test.errors.length].join(" "));
        }
        async teardown() {
          fs.writeFileSync(__dirname + "/log.json", JSON.stringify(this.log));
          await super.teardown();
        }
      };
    `,
    "a.test.js": `test("passes", () => expect(ZONE).toBe("north"));\n${FAILING}`,
  };
  const settings = { testEnvironment: "./environment.js", testEnvironmentOptions: { zone: "north" } };
  const result = await jestProject(settings, files).link("jest-environment-node").run();
  assertNamedVerdicts(result, 2);
  assert.deepEqual(JSON.parse(result.project.read("log.json")), [
    "set up",
    ...["test_start passes 0", "test_fn_success passes 0", "test_done passes 0"],
    ...["test_start fails 0", "test_fn_failure fails 0", "test_done fails 1"],
  ]);
});

test("--environment node outranks the configured jsdom", async () => {
  const files = { "a.test.js": 'test("passes without a page", () => expect(typeof document).toBe("undefined"));' };
  const site = jestProject({ testEnvironment: "jsdom" }, files).link("jest-environment-jsdom");
  assertPassed(await site.run(["--environment", "node"]), ["a.test.js"]);
});

test("each file has a fresh jsdom, unless its docblock asks for Node", async () => {
  const page = `
    test("has an empty page", () => {
      expect([document.body.innerHTML, location.pathname]).toEqual(["", "/cart"]);
      document.body.append("left behind");
    });
  `;
  const files = {
    "a.test.js": page,
    "b.test.js": page,
    "c.test.js": `
      /** @jest-environment node */
      test("has none", () => expect(typeof document).toBe("undefined"));
    `,
  };
  const settings = { testEnvironment: "jsdom", testEnvironmentOptions: { url: "http://localhost/cart" } };
  assertNamedVerdicts(await jestProject(settings, files).link("jest-environment-jsdom").run(["--workers", "1"]), 3);
});

test("a __mocks__ folder counts at any depth", async () => {
  const files = {
    "node_modules/paid-api/index.js": 'module.exports = "real";',
    "src/billing/__mocks__/paid-api.js": 'module.exports = "manual";',
    "src/store/db.js": 'module.exports = "real";',
    "src/store/__mocks__/db.js": 'module.exports = "manual";',
    "a.test.js": `
      test("a package is mocked unasked", () => expect(require("paid-api")).toBe("manual"));
      test("a module is real until it is mocked", () => {
        expect(require("./src/store/db")).toBe("real");
        jest.mock("./src/store/db");
        expect(require("./src/store/db")).toBe("manual");
      });
    `,
  };
  assertNamedVerdicts(await jestProject({}, files).run(), 2);
});

test("automock replaces every module but those that are exempt", async () => {
  const rate = "exports.rate = () => 20;";
  const files = {
    "tax.js": rate,
    "fee.js": rate,
    "exempt.js": rate,
    "a.test.js": `
      jest.unmock("./fee");
      test("mocked", () => expect(jest.isMockFunction(require("./tax").rate)).toBe(true));
      test("unmocked", () => expect(require("./fee").rate()).toBe(20));
      test("exempt by pattern", () => expect(require("./exempt").rate()).toBe(20));
    `,
  };
  assertNamedVerdicts(await jestProject({ automock: true, unmockedModulePathPatterns: ["exempt"] }, files).run(), 3);
});

test("isolateModules loads afresh and then brings the modules back", async () => {
  const files = {
    "state.js": "module.exports = {};",
    "a.test.js": `
      const outer = require("./state");
      test.each(["isolateModules", "isolateModulesAsync"])("%s", async (method) => {
        let inner = outer;
        await jest[method](async () => void (inner = require("./state")));
        expect(inner).not.toBe(outer);
        expect(require("./state")).toBe(outer);
      });
    `,
  };
  assertNamedVerdicts(await jestProject({}, files).run(), 2);
});

test("legacy fake timers are mock functions", async () => {
  const files = {
    "a.test.js": `
      test("records and fires", () => {
        const ring = jest.fn();
        setTimeout(ring, 60_000);
        expect(setTimeout).toHaveBeenCalledWith(ring, 60_000);
        jest.advanceTimersByTime(60_000);
        expect(ring).toHaveBeenCalledTimes(1);
      });
    `,
  };
  const fakeTimers = { enableGlobally: true, legacyFakeTimers: true };
  assertNamedVerdicts(await jestProject({ fakeTimers }, files).run(), 1);
});

for (const [kind, matcher, file] of [
  ["a stored", "toMatchSnapshot", "__snapshots__/a.test.js.snap"],
  ["an inline", "toMatchInlineSnapshot", "a.test.js"],
]) {
  test(`${kind} snapshot is written, left alone when it differs, and updated by -u`, async () => {
    const shop = jestProject(
      {},
      {
        "total.json": "41",
        "a.test.js": `test("total", () => expect({ total: require("./total.json") }).${matcher}());`,
      },
    );
    assertPassed(await shop.run(), ["a.test.js"]);
    const written = shop.read(file);
    assertShows(written, '"total": 41,');

    const differing = await shop.write({ "total.json": "42" }).run();
    assert.deepEqual(differing.verdicts, { total: "failed" });
    assert.equal(shop.read(file), written);

    assertPassed(await shop.run(["-u"]), ["a.test.js"]);
    assert.equal(shop.read(file), written.replace("41", "42"));
  });
}

test("--ci in the script keeps a new snapshot from being written", async () => {
  const result = await jestProject(
    {},
    { "a.test.js": 'test("fails", () => expect(1).toMatchSnapshot());' },
    "jest --ci",
  ).run();
  assertNamedVerdicts(result, 1);
  assert(!result.project.has("__snapshots__"));
});

test("a retry waits for the other tests of its suite", async () => {
  const files = {
    "a.test.js": `
      jest.retryTimes(1);
      const log = [];
      test("flaky", () => {
        log.push("flaky");
        expect(log).toEqual(["flaky", "steady", "flaky"]);
      });
      test("steady", () => expect(log.push("steady")).toBe(2));
    `,
  };
  assertNamedVerdicts(await jestProject({}, files).run(), 2);
});

test("a coverage threshold for a path holds for that path alone", async () => {
  const halfUsed = "exports.used = () => 1;\nexports.unused = () => 2;\n";
  const files = {
    "strict/a.js": halfUsed,
    "lax/a.js": halfUsed,
    "a.test.js": 'test("adds", () => expect(require("./strict/a").used() + require("./lax/a").used()).toBe(2));',
  };
  const runWith = (functions) => {
    const coverageThreshold = { "./strict/": { functions }, "./lax/": { functions: 50 } };
    return jestProject({ collectCoverage: true, coverageReporters: ["json"], coverageThreshold }, files).run();
  };
  const missed = await runWith(100);
  assert.equal(missed.status, 1, missed.output);
  assert.deepEqual(missed.verdicts, { adds: "passed" });
  assertShows(missed.output, /strict.*100|100.*strict/);
  assertPassed(await runWith(50), ["a.test.js"]);
});

test("global set-up runs once, gives its variables to tests and its globals to the teardown", async () => {
  const seesPort = 'test("sees the port", () => expect(process.env.SHOP_PORT).toBe("81"));';
  const files = {
    "up.js": `
      module.exports = async () => {
        require("node:fs").appendFileSync(__dirname + "/log", "up;");
        process.env.SHOP_PORT = "81";
        globalThis.server = "server";
      };
    `,
    "down.js": 'module.exports = async () => require("node:fs").appendFileSync(__dirname + "/log", "down " + server);',
    "a.test.js": seesPort,
    "b.test.js": seesPort,
  };
  const result = await jestProject({ globalSetup: "./up.js", globalTeardown: "./down.js" }, files).run();
  assertNamedVerdicts(result, 2);
  assert.equal(result.project.read("log"), "up;down server");
});

const UNTRANSFORMED_MODULE = {
  "tax.js": "export const rate = 20;",
  "a.test.js": `
    const { rate } = require("./tax");
    test("has the rate", () => expect(rate).toBe(20));
  `,
};

test("an ES module that the settings run as a script is named, with a way out", async () => {
  const result = await jestProject({}, UNTRANSFORMED_MODULE).run();
  assertNamedVerdicts(result, 0, { errors: 1 });
  assertShows(result.output, "tax.js is an ES module", "a.test.js:1:", "--compiler built-in");
});

test("--compiler built-in loads what the settings leave untransformed", async () => {
  assertNamedVerdicts(await jestProject({}, UNTRANSFORMED_MODULE).run(["--compiler", "built-in"]), 1);
});

test("a runner of the project's own is refused on the engine until --ignore-setting names it", async () => {
  const refused = jestProject({ runner: "./own.js" }, { "own.js": "module.exports = class {};", "a.test.js": PASSING });
  assertUsageError(await refused.run(["--engine", "inquest"]), 'jest.config.json: "runner"', "--ignore-setting runner");
  assertPassed(await refused.run(["--ignore-setting", "runner"]), ["a.test.js"]);
});

test("a spy on fs does not reach the next file", async () => {
  const spying = `
    const fs = require("node:fs");
    test("finds fs as it was", () => {
      expect(fs.readFileSync(__filename, "utf8")).toContain("spyOn");
      jest.spyOn(fs, "readFileSync").mockReturnValue("spied");
      expect(fs.readFileSync(__filename)).toBe("spied");
    });
  `;
  assertNamedVerdicts(await jestProject({}, { "a.test.js": spying, "b.test.js": spying }).run(["--workers", "1"]), 2);
});

/** These print or manage, and run no test. */
const NO_RUN = new Set(["clearCache", "debug", "help", "init", "listTests", "showConfig", "version"]);

test("the table of settings has every setting and flag of the installed Jest", async () => {
  const require = createRequire(import.meta.url);
  const { known, aliases } = await loadTable("jest");
  // The examples that Jest validates a configuration against are not exported.
  const source = fs.readFileSync(require.resolve("jest-config"), "utf8");
  const keysOf = (name) =>
    new RegExp(`^const ${name} = exports.*\\n([^]*?)^\\}`, "m").exec(source)[1].match(/(?<=^ {2})\w+(?=:)/gm);
  const lists = {
    defaults: Object.keys(require("jest-config").defaults),
    initialOptions: keysOf("initialOptions"),
    initialProjectOptions: keysOf("initialProjectOptions"),
    yargsOptions: Object.keys(require("jest-cli").yargsOptions),
  };
  for (const [list, names] of Object.entries(lists)) assert(names.includes("testMatch"), `${list} was not read`);
  const names = new Set(Object.values(lists).flat());
  assert.deepEqual(
    [...names].filter((name) => !NO_RUN.has(name) && !known.has(aliases[name] ?? name)),
    [],
  );
});

test("a pattern compares sets that hold themselves by their contents", async () => {
  const source = `
    function nested(query) {
      const set = new Set([new URLSearchParams(query)]);
      return new Set([{ a: 1 }, { a: set.add({ set }) }]);
    }
    test("equal", () => expect([nested("a=2"), 7]).toEqual(expect.arrayContaining([nested("a=2")])));
    test("unequal", () => expect([nested("a=1")]).not.toEqual(expect.arrayContaining([nested("a=2")])));
  `;
  assertNamedVerdicts(await jestProject({}, { "a.test.js": source }).run(), 2);
});

test("an assertion that nobody awaits settles before the hooks, unless it never does", async () => {
  const result = await jestProject(
    {},
    {
      "a.test.js": `
        let stock;
        const read = () => new Promise((resolve) => setTimeout(() => resolve(stock), 20));
        beforeEach(() => void (stock = 1));
        afterEach(() => void (stock = undefined));
        test("holds", () => void expect(read()).resolves.toBe(1));
        test("fails to hold", () => void expect(read()).resolves.not.toBe(1));
        test("never settles", () => void expect(new Promise(() => {})).rejects.toThrow());
        test("never settles in little time", () => void expect(new Promise(() => {})).resolves.toBe(1), 200);
      `,
    },
  ).run();
  assertNamedVerdicts(result, 4);
});
