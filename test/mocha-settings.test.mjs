// Mocha's interfaces and flags, and the suites that count on its one process.
import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";
import { loadTable } from "./support/tables.mjs";
import { assertPassed, project } from "./support/vitest.mjs";

const mochaProject = (flags, files) =>
  project({ "package.json": { scripts: { test: `mocha ${flags}` } }, ...files }).link("mocha");
const runFile = (flags, source) => mochaProject(flags, { "test/a.js": source }).run();
const titlesOf = ({ tests }) => tests.map(({ names }) => names.join(" > "));

test("the exports interface declares suites, hooks and tests", async () => {
  const result = await runFile(
    "--ui exports",
    `
    const assert = require("node:assert");
    let items = 0;
    exports.cart = {
      beforeEach: () => void items++,
      "has an item": () => assert.equal(items, 1),
      total: { fails: () => assert.equal(items, 0) },
    };
  `,
  );
  assertNamedVerdicts(result, 2);
  assert.deepEqual(titlesOf(result), ["cart > has an item", "cart > total > fails"]);
});

test("in the qunit interface, a suite lasts until the next one", async () => {
  const result = await runFile(
    "--ui qunit",
    `
    const assert = require("node:assert");
    let items = 0;
    suite("cart");
    beforeEach(() => void items++);
    test("has the hook", () => assert.equal(items, 1));
    suite("mail");
    test("lacks the hook", () => assert.equal(items, 1));
  `,
  );
  assertNamedVerdicts(result, 2);
  assert.deepEqual(titlesOf(result), ["cart > has the hook", "mail > lacks the hook"]);
});

test("--delay waits for run()", async () => {
  const result = await runFile(
    "--delay",
    `
    require("node:fs").readFile(__filename, (error) => {
      it("is declared late", () => require("node:assert").ifError(error));
      run();
    });
  `,
  );
  assertNamedVerdicts(result, 1);
});

test("--check-leaks fails the test that leaves a global which --global does not allow", async () => {
  const result = await runFile(
    '--check-leaks --global "app*"',
    `
    it("sets an allowed one", () => void (global.appName = "shop"));
    it("fails", () => void (global.total = 1));
    it("is not blamed for it", () => {});
  `,
  );
  assertNamedVerdicts(result, 3);
  assertShows(reportOf(result, "fails"), "Global leak", "left total");
});

test("--invert runs what --grep does not match", async () => {
  const result = await runFile(
    "--grep slow --invert",
    `
    it("quick", () => {});
    it("slow import", () => require("node:assert").fail());
  `,
  );
  assertPassed(result, ["test/a.js"]);
  assert.equal(result.verdicts.quick, "passed");
});

for (const flags of ["--grep slow --invert", '--grep "^quick"']) {
  test(`${flags} is tried on the full title`, async () => {
    const result = await runFile(
      flags,
      `
      it("quick", () => {});
      describe("slow", () => it("quick at last", () => require("node:assert").fail()));
    `,
    );
    assertPassed(result, ["test/a.js"]);
    assert.deepEqual(Object.keys(result.verdicts), ["quick"]);
  });
}

test("--forbid-pending fails a file that declares a skipped test", async () => {
  const result = await runFile("--forbid-pending", 'it.skip("skips", () => {});');
  assertNamedVerdicts(result, 1, { errors: 1 });
  assertShows(result.output, "--forbid-pending");
});

test("--forbid-pending fails a test that skips itself", async () => {
  const result = await runFile("--forbid-pending", 'it("fails", function () { this.skip(); });');
  assertNamedVerdicts(result, 1);
  assertShows(reportOf(result, "fails"), "--forbid-pending");
});

test("--async-only fails a synchronous test", async () => {
  const result = await runFile(
    "--async-only",
    `
    it("takes done", (done) => done());
    it("returns a promise", async () => {});
    it("fails", () => {});
  `,
  );
  assertNamedVerdicts(result, 3);
  assertShows(reportOf(result, "fails"), "--async-only");
});

const LOG = 'const log = (word) => require("node:fs").appendFileSync("log", word + " ");';
const logging = (word) => `${LOG}\nit("${word}", () => log("${word}"));`;

for (const [reason, flags, files] of [
  [
    "hooks.js has root hooks that run once",
    "--require hooks.js",
    {
      "hooks.js": `${LOG}\nexports.mochaHooks = { beforeAll: () => log("up"), afterAll: () => log("down") };`,
    },
  ],
  [
    "hooks.js has global fixtures",
    "--require hooks.js",
    {
      "hooks.js": `${LOG}\nexports.mochaGlobalSetup = () => log("up");\nexports.mochaGlobalTeardown = () => log("down");`,
    },
  ],
  [
    "root.js has root hooks, which apply to every file",
    "",
    {
      "test/root.js": `${LOG}\nbefore(() => log("up"));\nafter(() => log("down"));`,
    },
  ],
]) {
  const shared = () => mochaProject(flags, { ...files, "test/a.js": logging("a"), "test/b.js": logging("b") });

  test(`files share one process when ${reason}`, async () => {
    const result = await shared().run();
    assertNamedVerdicts(result, 2);
    assertShows(result.output, "All files share one process", reason);
    assert.equal(result.project.read("log"), "up a b down ");
  });

  test(`a file that runs alone is set up and torn down when ${reason}`, async () => {
    const result = await shared().run(["test/a.js"]);
    assertNamedVerdicts(result, 1);
    assert.equal(result.project.read("log"), "up a down ");
  });
}

test("a global from another file is there, also when a filter leaves that file out", async () => {
  const shared = mochaProject("", {
    "test/common.js": 'global.shop = { name: "corner" };',
    "test/name.js": 'it("has the shop", () => require("node:assert").equal(shop.name, "corner"));',
  });
  for (const filters of [[], ["test/name.js"]]) {
    const result = await shared.run(filters);
    assertNamedVerdicts(result, 1);
    assertShows(result.output, "All files share one process", 'common.js sets the global "shop"');
  }
});

test("an ordinary suite stays isolated", async () => {
  const counting = `
    const assert = require("node:assert");
    const state = require("../state");
    describe("state", () => {
      before(() => state.uses++);
      it("is fresh", () => assert.equal(state.uses, 1));
    });
  `;
  const files = { "state.js": "exports.uses = 0;", "test/a.js": counting, "test/b.js": counting };
  const result = await mochaProject("", files).run(["--workers", "1"]);
  assertNamedVerdicts(result, 2);
  assert.doesNotMatch(result.output, /share one process/);
});

test("@babel/register compiles with the project's plug-ins, and failures keep their lines", async () => {
  const files = {
    "babel.config.js": `
      const inlineRate = ({ types }) => ({
        visitor: {
          Identifier(path) {
            if (path.node.name === "__RATE__") path.replaceWith(types.numericLiteral(20));
          },
        },
      });
      module.exports = { plugins: [inlineRate] };
    `,
    "tax.js": "exports.rate = __RATE__;",
    "test/a.js": `
      const assert = require("node:assert");

      it("has compiled source", () => assert.equal(require("../tax").rate, 20));

      it("fails", () => {
        assert.equal(__RATE__, 21);
      });
    `,
  };
  const babel = mochaProject("--require @babel/register", files).link("@babel/register", "@babel/core");
  const result = await babel.run([], { BABEL_DISABLE_CACHE: "1" });
  assertNamedVerdicts(result, 2);
  assertShows(reportOf(result, "fails"), "a.js:6:", /\b20\b/);
});

test("a test may take over uncaughtException and hand it back", async () => {
  const result = await runFile(
    "",
    `
    const assert = require("node:assert");
    it("catches its own", (done) => {
      const listeners = process.listeners("uncaughtException");
      process.removeAllListeners("uncaughtException");
      process.once("uncaughtException", (error) => {
        for (const listener of listeners) process.on("uncaughtException", listener);
        assert.equal(error.message, "expected");
        done();
      });
      setImmediate(() => { throw new Error("expected"); });
    });
    it("fails", (done) => {
      setImmediate(() => { throw new Error("stray"); });
    });
  `,
  );
  assertNamedVerdicts(result, 2);
  assertShows(reportOf(result, "fails"), "an uncaught exception", /^ +stray$/m);
});

/** These print, and run no test. */
const NO_RUN = new Set(["list-interfaces", "list-reporters"]);

test("the table of settings has every flag of the installed Mocha, in every spelling", async () => {
  const metadata = createRequire(import.meta.url)("mocha/lib/cli/run-option-metadata.js");
  const { known, aliases } = await loadTable("mocha");
  const flags = [...Object.values(metadata.types), ...Object.values(metadata.aliases)].flat();
  assert(flags.includes("check-leaks"), "the flags were not read");
  const isKnown = (flag) => {
    const name = flag.replace(/^no-/, "").replace(/-(\w)/g, (_, letter) => letter.toUpperCase());
    return known.has(aliases[name] ?? name);
  };
  assert.deepEqual(
    flags.filter((flag) => !NO_RUN.has(flag) && !isKnown(flag)),
    [],
  );
});
