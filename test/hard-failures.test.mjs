// Failures whose cause is not where they show: waits, late mocks, late handlers and swallowed errors.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { diagnosed } from "./support/diagnosis.mjs";
import { assertShows, reportOf, run } from "./support/project.mjs";
import { project } from "./support/vitest.mjs";

const outputOf = async (source, files = {}) => (await run({ "a.test.js": source, ...files }, ["--timeout=200"])).output;

describe("a timeout", () => {
  test("lists the timers of a fake clock, and does not advise more time", async () => {
    const output = await outputOf(`it("waits", async () => {
      vi.useFakeTimers();
      await new Promise((resolve) => setTimeout(resolve, 1500));
    });`);
    assertShows(output, "The clock is fake", "a timer due in 1,500 ms, from a.test.js:3");
    assert.doesNotMatch(output, /more time/);
  });

  test("knows the fake clock of an installed Jest", async () => {
    const source =
      'it("waits", () => (jest.useFakeTimers(), new Promise((resolve) => setInterval(resolve, 30))), 200);';
    const { output } = await project({ "package.json": { jest: {} }, "a.test.js": source })
      .link("jest")
      .run();
    assertShows(output, "an interval due in 30 ms");
  });

  test("knows the fake clock of node:test", async () => {
    const output = await outputOf(`import { test } from "node:test";
      test("waits", (t) => (t.mock.timers.enable(), new Promise((resolve) => setTimeout(resolve, 30))));`);
    assertShows(output, "The clock is fake");
  });

  test("lists what the test has started", async () => {
    const output = await outputOf('it("waits", () =>\n  new Promise((resolve) => setTimeout(resolve, 9000)));');
    assertShows(output, "a timer of 9,000 ms, from a.test.js:2", "more time");
  });

  test("says that done() was not called", async () => {
    assertShows(await outputOf('it("waits", (done) => {});'), "waiting for done() to be called");
  });

  test("is diagnosed as a response that was never ended, and not as a fixture that waits for the end", async () => {
    const { standstill } = await diagnosed(
      {
        "a.test.js": `import http from "node:http";
          import { once } from "node:events";
          test.extend({
            port: async ({}, use) => {
              const server = http.createServer((_, response) => response.write("part")).listen(0, "127.0.0.1");
              await once(server, "listening");
              await use(server.address().port);
              server.close().closeAllConnections();
            },
          })("asks", async ({ port }) => {
            await new Promise((resolve) => http.get({ host: "127.0.0.1", port, path: "/tea" }, (reply) => reply.on("end", resolve)));
          });`,
      },
      ["--timeout=500"],
    );
    assert.deepEqual(
      [standstill.awaits.map(({ location }) => location.line), standstill.responses],
      [[11], ["GET /tea"]],
    );
  });

  test("is diagnosed down to the promise that nothing settles", async () => {
    const { standstill } = await diagnosed(
      {
        "lock.js": `let queue = Promise.resolve();
          export async function acquire() {
            const earlier = queue;
            queue = new Promise(() => {});
            await earlier;
          }`,
        "a.test.js": `import { acquire } from "./lock.js";
          it("locks twice", async () => {
            await acquire();
            await acquire();
          });`,
      },
      ["--timeout=100"],
    );
    const lines = [...standstill.awaits, standstill.promise].map(({ location, text }) => `${location.line} ${text}`);
    assert.deepEqual(lines, ["4 await acquire();", "5 await earlier;", "4 queue = new Promise(() => {});"]);
  });
});

describe("a mock that came too late", () => {
  const MODULES = {
    "rate.js": "export const rate = () => 1;",
    "price.js": 'import { rate } from "./rate.js";\nexport const price = () => rate();',
  };

  test("names the module that a set-up file has loaded", async () => {
    const source = `import { vi } from "inquest";\nimport { price } from "./price.js";
      vi.mock("./rate.js");\nit("is mocked", () => expect(price()).toBe(undefined));`;
    const { output } = await run({ ...MODULES, "a.test.js": source, "setup.js": 'import "./price.js";' }, [
      "--setup=setup.js",
    ]);
    assertShows(output, 'The mock of "./rate.js" came too late for price.js,');
  });

  test("is not blamed if it came in time, or the module was loaded anew", async () => {
    const output = await outputOf(
      `import { vi } from "inquest";\nimport "./price.js";\nvi.mock("./rate.js");
      it("fails", () => expect(1).toBe(2));
      it("fails too", async () => {
        vi.doMock("./rate.js");
        vi.resetModules();
        expect((await import("./price.js")).price()).toBe(3);
      });`,
      MODULES,
    );
    assertShows(output, "2 failed");
    assert.doesNotMatch(output, /too late/);
  });

  test("is found under an installed Jest", async () => {
    const { output } = await project({
      "package.json": { jest: {} },
      "rate.js": "exports.rate = () => 1;",
      "price.js": 'const { rate } = require("./rate");\nexports.price = () => rate();',
      "a.test.js": `const { price } = require("./price");
        it("is mocked", () => (jest.doMock("./rate"), expect(price()).toBe(undefined)));`,
    })
      .link("jest")
      .run();
    assertShows(output, "came too late for price.js");
  });
});

test("only a rejection that gets a handler afterwards is called late", async () => {
  const result = await run({
    "a.test.js": `const pause = () => new Promise((resolve) => setTimeout(resolve, 10));
      it("handles", async () => { const lease = Promise.reject(new Error("a")); await pause(); await lease.catch(() => {}); });
      it("forgets", async () => { Promise.reject(new Error("b")); await pause(); });`,
  });
  assertShows(reportOf(result, "handles"), "handler too late");
  assert.doesNotMatch(reportOf(result, "forgets") + result.output.replace(/FAIL[^]*/, ""), /too late|Warning/);
});

test("a missing window points to the setting, even while the file loads", async () => {
  assertShows(await outputOf("window.scrollTo(0, 0);"), "jsdom", '"environment"');
});

describe("the diagnosis shows an error", () => {
  const caughtIn = async (body, claim = "expect(await handle()).toBe(200);") => {
    const { caught = [] } = await diagnosed({
      "handler.js": `export async function handle(request = { password: "hunter2-secret" }) {\n${body}\n}`,
      "a.test.js": `import { handle } from "./handler.js";\nit("answers", async () => { ${claim} });`,
    });
    return caught;
  };

  test("that the project has caught from a rejection of Node's", async () => {
    const [error] = await caughtIn(
      'try { await process.getBuiltinModule("fs").promises.readFile("absent.json"); }\ncatch (error) { return 500; }',
    );
    assert.deepEqual([error.summary.slice(0, 13), error.caughtAt.line], ["Error: ENOENT", 3]);
  });

  test("that was swallowed, with the variables there and without secrets", async () => {
    const [error, another] = await caughtIn("try { request.user.id; } catch {}\nreturn 401;");
    assert.deepEqual([error.thrownAt.line, error.caughtAt, another], [2, undefined, undefined]);
    assertShows(error.variables[0].value, "[hidden]");
  });

  test("that was replaced by another, but not the failure itself", async () => {
    const caught = await caughtIn('try { JSON.parse("{"); } catch { throw new Error("Bad request"); }');
    assert.deepEqual(
      caught.map(({ summary }) => summary.split(":")[0]),
      ["SyntaxError"],
    );
  });

  test("only if there was one", async () => {
    assert.deepEqual(await caughtIn("try { request.id = 1; } catch { /* fine */ }\nreturn 404;"), []);
  });
});

test("a test that passed on retry is diagnosed, and still passes", async () => {
  const { status, output } = await run(
    {
      "a.test.js":
        'let isWarm = false;\nit("reads", () => { const was = isWarm; isWarm = true; expect(was).toBe(true); });',
    },
    ["--retry=1", "--diagnose"],
  );
  assert.equal(status, 0, output);
  assertShows(output, "FLAKY a.test.js › reads", "was = false");
});
