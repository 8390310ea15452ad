// Snapshots and source are the user's files.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";
import { CI, KINDS, SNAP, entriesIn, snapFile } from "./support/snapshots.mjs";
import { project } from "./support/vitest.mjs";

const { own, vitest, jest, imitation } = KINDS;

/** "slow" times out at once, and goes on while "next" runs. */
const afterTimeout = (late, before, after) => `
  let resume, finish;
  const resumed = new Promise((resolve) => (resume = resolve));
  const finished = new Promise((resolve) => (finish = resolve));
  test("fails slowly", async () => {
    await resumed;
    try {
      ${late}
    } finally {
      finish();
    }
  }, 20);
  test("next", async () => {
    ${before}
    resume();
    await finished;
    ${after}
  });
`;

for (const kind of [own, jest]) {
  const suite = (source, stored, files) =>
    kind.create({ "a.test.js": source, ...(stored && { [SNAP]: snapFile(kind, stored) }), ...files });
  const storedIn = (folder) => entriesIn(folder.read(SNAP));

  describe(`under ${kind.title}`, () => {
    test("a known failure neither updates, adds nor removes a snapshot", async () => {
      const stored = { "known 1": '"right"', "known 2": "2" };
      const shop = suite(
        `
          test.${kind.failing}("known", () => expect("wrong").toMatchSnapshot());
          test.${kind.failing}("new", () => expect("wrong").toMatchSnapshot());
        `,
        stored,
      );
      assertNamedVerdicts(await shop.run(["-u"]), 2);
      assert.deepEqual(storedIn(shop), stored);
    });

    test("-u removes a deleted test's snapshot, and keeps those of a skipped and a failed test", async () => {
      const shop = suite(
        `
          test.skip("skips", () => expect(1).toMatchSnapshot());
          test("fails", () => expect(1).toBe(2));
        `,
        { "deleted 1": "0", "fails 1": "1", "skips 1": "1", "skipsy 1": "0" },
      );
      assertNamedVerdicts(await shop.run(["-u"]), 2);
      assert.deepEqual(Object.keys(storedIn(shop)), ["fails 1", "skips 1"]);
    });

    for (const [cause, first, args] of [
      ["--bail", "throw new Error();", ["--bail"]],
      ["a crash", 'process.kill(process.pid, "SIGKILL");', []],
    ]) {
      test(`-u keeps the snapshots that ${cause} kept a test from reaching`, async () => {
        const stored = { "first 1": "1", "second 1": "2" };
        const source = `test("first", () => { ${first} });\ntest("second", () => expect(2).toMatchSnapshot());`;
        const shop = suite(source, stored);
        assert.equal((await shop.run(["-u", ...args])).status, 1);
        assert.deepEqual(storedIn(shop), stored);
      });
    }

    test("-u does not overwrite the snapshot of a skipped test of the same name", async () => {
      const stored = { "twin 1": "1", "twin 2": "2" };
      const shop = suite('test.skip("twin", () => {});\ntest("twin", () => expect(2).toMatchSnapshot());', stored);
      assertShows((await shop.run(["-u"])).output, '"twin 1"', "earlier test of the same name");
      assert.deepEqual(storedIn(shop), stored);
    });

    test("only a test's last attempt is stored", async () => {
      const shop = suite(`
        let tries = 0;
        test("steady", () => expect("kept").toMatchSnapshot());
        test("flaky", () => {
          expect(++tries).toMatchSnapshot();
          if (tries > 1) return;
          expect("extra").toMatchSnapshot();
          throw new Error("once");
        });
      `);
      assertNamedVerdicts(await shop.run(["--retry", "1"]), 2);
      assert.deepEqual(storedIn(shop), { "flaky 1": "2", "steady 1": '"kept"' });
    });

    test("obsolete snapshots are named, also in a file that takes none", async () => {
      const { output, files, status } = await suite('test("a", () => {});', { "former 1": "1" }).run([], CI);
      assertShows(output, "a.test.js › former 1");
      assert.deepEqual([status, files[0].snapshots.obsoleteKeys], [0, ["former 1"]]);
    });

    test("another tool's file gets no snapshot and loses none", async () => {
      const foreign = 'exports["greeting"] = "hello";\n';
      const shop = suite('test("a", () => expect(1).toMatchSnapshot());', undefined, { [SNAP]: foreign });
      const { status, output } = await shop.run(["-u"]);
      assertShows(output, "another tool's file");
      assert.deepEqual([status, shop.read(SNAP)], [1, foreign]);
    });

    test("an inline snapshot that is held in a variable is not rewritten", async () => {
      const source = 'const wanted = "1";\ntest("fails", () => expect(2).toMatchInlineSnapshot(wanted));';
      const shop = suite(source);
      assertShows(reportOf(await shop.run(["-u"]), "fails"), "not given as a literal");
      assert.equal(shop.read("a.test.js"), source);
    });

    test("a file that is edited during the run keeps the edit and gets no snapshot", async () => {
      const source = `test("a", async () => {
        expect(1).toMatchInlineSnapshot();
        const { default: fs } = await import("node:fs");
        fs.writeFileSync("a.test.js", "// edited\\n" + fs.readFileSync("a.test.js", "utf8"));
      });`;
      const shop = suite(source);
      const { status, output } = await shop.run();
      assertShows(output, "was edited during the run");
      assert.deepEqual([status, shop.read("a.test.js")], [1, `// edited\n${source}`]);
    });

    test("two workers both write into one helper file", async () => {
      const helper = (first, second) =>
        `exports.a = () => expect([1]).toMatchInlineSnapshot(${first});\nexports.b = () => expect(2).toMatchInlineSnapshot(${second});\n`;
      const meeting = (name, other) => `
        const fs = require("node:fs");
        const helper = require("./helper.cjs");
        test("${name}", async () => {
          helper.${name}();
          fs.writeFileSync("${name}.ready", "");
          while (!fs.existsSync("${other}.ready")) await new Promise((resolve) => setTimeout(resolve, 5));
        }, 60_000);
      `;
      const shop = kind.create({
        "helper.cjs": helper("", ""),
        "a.test.cjs": meeting("a", "b"),
        "b.test.cjs": meeting("b", "a"),
      });
      assertNamedVerdicts(await shop.run(["--workers", "2"]), 2);
      assert.equal(shop.read("helper.cjs"), helper("`\n  [\n    1,\n  ]\n`", "`2`"));
    });

    test("a timed-out test's late mismatch does not fail its neighbour", async () => {
      const source = afterTimeout('expect("late").toMatchSnapshot();', "", 'expect("own").toMatchSnapshot();');
      assertNamedVerdicts(await suite(source, { "fails slowly 1": "0", "next 1": '"own"' }).run(), 2);
    });
  });
}

test("under an installed Jest, a timed-out test's late assertions do not count for its neighbour", async () => {
  const source = afterTimeout(
    "expect.assertions(7); expect(1).toBe(1);",
    "expect.assertions(1);",
    "expect(1).toBe(1);",
  );
  assertNamedVerdicts(await jest.create({ "a.test.js": source }).run(), 2);
});

test("under an installed Jest, a mismatch that nobody awaited fails its own test", async () => {
  const source = `
    test("fails", () => void setTimeout(() => expect(1).toMatchInlineSnapshot("2"), 10));
    test("next", () => new Promise((resolve) => setTimeout(resolve, 100)));
  `;
  assertNamedVerdicts(await jest.create({ "a.test.js": source }).run(), 2);
});

test("a matcher that is built on Jest's gets its inline snapshot", async () => {
  const source = (snapshot) => `const { toMatchInlineSnapshot } = require("jest-snapshot");
expect.extend({
  toStartLike(text, length, ...rest) {
    return toMatchInlineSnapshot.call(this, text.slice(0, length), ...rest);
  },
});
test("a", () => expect("abc").toStartLike(2${snapshot}));`;
  const shop = jest.create({ "a.test.js": source("") }).link("jest-snapshot");
  assertNamedVerdicts(await shop.run(), 1);
  assert.equal(shop.read("a.test.js"), source(', `"ab"`'));
});

test("an inline snapshot is written into a language that only the project's transformer knows", async () => {
  const source = (snapshot) => `const n = @@ 1;\ntest("a", () => expect(n).toMatchInlineSnapshot(/* ) */${snapshot}));`;
  const shop = jest.create({
    "jest.config.json": { transform: { "test\\.js$": "./compile.js" } },
    "compile.js": 'exports.process = (source) => ({ code: source.replace("@@", "") });',
    "a.test.js": source(""),
  });
  assertNamedVerdicts(await shop.run(), 1);
  assert.equal(shop.read("a.test.js"), source("`1`"));
});

test("an obsolete snapshot fails a Vitest project in CI, and only there", async () => {
  const shop = vitest.create({ "a.test.js": 'test("a", () => {});', [SNAP]: snapFile(vitest, { "former 1": "1" }) });
  assertNamedVerdicts(await shop.run([], CI), 1, { errors: 1 });
  assertNamedVerdicts(await shop.run(), 1);
  assert.equal((await shop.start(["list"], { env: CI }).ended).status, 0);
});

test("a file with Jest's header is left to the tool of the suite that reads it", async () => {
  const stored = snapFile(jest, { "greets 1": '"hello"' });
  const shop = project({
    "test/a.cjs": 'it("greets", () => require("node:fs").readFileSync("test/__snapshots__/a.cjs.snap"));',
    "test/__snapshots__/a.cjs.snap": stored,
  });
  assertNamedVerdicts(await shop.run(["--dialect", "mocha", "-u"]), 1);
  assert.equal(shop.read("test/__snapshots__/a.cjs.snap"), stored);
});

test("the snapshot of a skipped subtest is kept", async () => {
  const stored = snapFile(own, { "outer > skips 1": "1" });
  const shop = project({
    "a.test.js": 'import { test } from "node:test";\ntest("outer", (t) => t.test("skips", { skip: true }, () => {}));',
    [SNAP]: stored,
  });
  assertNamedVerdicts(await shop.run(["-u"]), 2);
  assert.equal(shop.read(SNAP), stored);
});

test("a key that Jest 29 stored with a line end in it is found", async () => {
  const shop = imitation.create({
    "a.test.js": 'test("fails\\nhere", () => expect(2).toMatchSnapshot());',
    [SNAP]: snapFile({ header: "// Jest Snapshot v1, https://goo.gl/fbAQLP" }, { "fails\nhere 1": "1" }),
  });
  assertNamedVerdicts(await shop.run(), 1);
});

test("a file snapshot matches what was written, whatever its line ends and its first character", async () => {
  const shop = project({
    "a.test.js": 'test("a", () => expect("\\ufeffa\\r\\nb\\n").toMatchFileSnapshot("out.txt"));',
    "out.txt": "old\r\n",
  });
  await shop.run(["-u"]);
  assert.equal(shop.read("out.txt"), "\ufeffa\r\nb\n");
  assertNamedVerdicts(await shop.run([], CI), 1);
});

test("a known failure does not rewrite its file snapshot", async () => {
  const shop = project({
    "a.test.js": 'test.fails("a", () => expect("wrong").toMatchFileSnapshot("out.txt"));',
    "out.txt": "right",
  });
  assertNamedVerdicts(await shop.run(["-u"]), 1);
  assert.equal(shop.read("out.txt"), "right");
});

test("the snapshot file of a deleted test file is named and kept", async () => {
  const shop = project({ "b.test.js": 'test("b", () => {});', [SNAP]: snapFile(own, { "a 1": "1" }) });
  assertShows((await shop.run(["-u"])).output, `${SNAP} is obsolete`);
  assert(shop.has(SNAP));
});

test("inline snapshots work beside another tool's file", async () => {
  const shop = project({
    "a.test.js": 'test("a", () => expect(1).toMatchInlineSnapshot());',
    [SNAP]: 'exports["a 1"] = { total: 1 };',
  });
  assertNamedVerdicts(await shop.run(["-u"]), 1);
  assert.equal(shop.read(SNAP), 'exports["a 1"] = { total: 1 };');
});
