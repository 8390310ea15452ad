import Module from "node:module";
import { describe, test } from "node:test";
import { assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

const HEAD = `
  import assert from "node:assert/strict";
  import Module, { createRequire, register } from "node:module";
  import { test } from "node:test";`;
const SHOP = { "rate.js": "export default 1;", "fixed.js": "export default 3;" };
const REDIRECT =
  'export const resolve = (name, context, next) => next(name.replace("./rate.js", "./fixed.js"), context);';
const USES_RATE = `${HEAD}\nimport rate from "./rate.js";\ntest("redirected", () => assert.equal(rate, 3));`;

const runScript = (script, files, args) =>
  run({ "package.json": JSON.stringify({ type: "module", scripts: { test: script } }), ...SHOP, ...files }, args);
const withHooks = (hooks, body, files) =>
  runScript("node --test", {
    "hooks.js": hooks,
    "a.test.js": `${HEAD}\nregister("./hooks.js", import.meta.url, { data: 7 });\n${body}`,
    ...files,
  });

describe("loader hooks", { concurrency: 2 }, () => {
  test("a load hook makes a module of another kind of file", async () => {
    const hooks = `
      export async function load(url, context, next) {
        if (!url.endsWith(".note")) return next(url);
        const { source } = await next(url, { format: "module" });
        return { format: "module", source: "export default " + JSON.stringify(String(source)) };
      }`;
    const body = 'test("reads", async () => assert.equal((await import("./a.note")).default, "milk"));';
    assertNamedVerdicts(await withHooks(hooks, body, { "a.note": "milk" }), 1);
  });

  test("hooks serve a module that has no file, from what initialize was given", async () => {
    const hooks = `
      let given;
      export const initialize = (data) => { given = data; };
      export const resolve = (name, context, next) => (name === "answer" ? { url: "virtual:answer", shortCircuit: true } : next(name));
      export const load = (url, context, next) =>
        url === "virtual:answer" ? { format: "module", source: "export default " + given, shortCircuit: true } : next(url);`;
    const body = 'test("serves", async () => assert.equal((await import("answer")).default, 7));';
    assertNamedVerdicts(await withHooks(hooks, body), 1);
  });

  test("what a hook throws rejects the import, with its code", async () => {
    const hooks = 'export function resolve() { throw Object.assign(new Error("banned"), { code: "BANNED" }); }';
    const body = 'test("rejects", () => assert.rejects(import("./rate.js"), { message: "banned", code: "BANNED" }));';
    assertNamedVerdicts(await withHooks(hooks, body), 1);
  });

  test("a hook that neither goes on nor says so is an error", async () => {
    const result = await withHooks(
      'export const resolve = () => ({ url: "node:fs" });',
      'test("fails", () => import("x"));',
    );
    assertNamedVerdicts(result, 1);
    assertShows(result.output, "shortCircuit");
  });

  test("they end with their file", async () => {
    const files = {
      "hooks.js": REDIRECT,
      "a.test.js": `${HEAD}\nregister("./hooks.js", import.meta.url);\ntest("registers", () => {});`,
      "b.test.js": `${HEAD}\ntest("is plain", async () => assert.equal((await import("./rate.js")).default, 1));`,
    };
    assertNamedVerdicts(await runScript("node --test", files, ["--workers", "1"]), 2);
  });

  const registering = 'import { register } from "node:module";\nregister("./hooks.js", import.meta.url);';
  for (const script of [
    "node --import ./register.js --test",
    "node --loader ./hooks.js --test",
    "NODE_OPTIONS='--import ./register.js' node --test",
  ]) {
    test(`they apply from the start under: ${script}`, async () => {
      const files = { "hooks.js": REDIRECT, "register.js": registering, "a.test.js": USES_RATE };
      assertNamedVerdicts(await runScript(script, files), 1);
    });
  }

  test("registerHooks reaches import and require, until it is undone", { skip: !Module.registerHooks }, async () => {
    const body = `${HEAD}
      const hooks = Module.registerHooks({ resolve: (name, context, next) => next(name.replace("./rate.js", "./fixed.js"), context) });
      test("imports", async () => assert.equal((await import("./rate.js")).default, 3));
      test("requires", () => assert.equal(createRequire(import.meta.url)("./rate.js").default, 3));
      test("is undone", async () => (hooks.deregister(), assert.equal((await import("./rate.js")).default, 1)));`;
    assertNamedVerdicts(await runScript("node --test", { "a.test.js": body }), 3);
  });
});

describe("a TypeScript file as a child", { concurrency: 2 }, () => {
  const head = `
    import { fork, spawnSync } from "node:child_process";
    import { once } from "node:events";
    import { Worker } from "node:worker_threads";`;
  const withChild = (child, body) =>
    run({ "seven.ts": "export enum Lucky { Seven = 7 }", "child.ts": child, "a.test.ts": `${head}\n${body}` });

  test("gets its arguments and its channel", async () => {
    const child = 'import { Lucky } from "./seven";\nprocess.send!([Lucky.Seven, process.argv[2]]);';
    const body =
      'test("forks", async () => expect((await once(fork("child.ts", ["x"]), "message"))[0]).toEqual([7, "x"]));';
    assertNamedVerdicts(await withChild(child, body), 1);
  });

  test("exits with 1 if it throws after a top-level await", async () => {
    const body =
      'test("sees it", async () => expect((await once(fork("child.ts", { silent: true }), "exit"))[0]).toBe(1));';
    assertNamedVerdicts(await withChild('await 0;\nthrow new Error("late" as string);', body), 1);
  });

  test("hands its error to the thread's owner", async () => {
    const body =
      'test("sees it", async () => expect((await once(new Worker("./child.ts"), "error"))[0].message).toBe("no"));';
    assertNamedVerdicts(await withChild('throw new Error("no" as string);', body), 1);
  });

  test("inherits the loader through execArgv where the script names tsx", async () => {
    const body = `${head}
      test("spawns", () => expect(spawnSync(process.execPath, [...process.execArgv, "child.ts"]).status).toBe(7));`;
    const files = { "child.ts": "enum Lucky { Seven = 7 }\nprocess.exitCode = Lucky.Seven;", "a.test.ts": body };
    assertNamedVerdicts(await runScript("node --import tsx --test a.test.ts", files), 1);
  });
});
