// What plugins and add-ons count on in a Vitest project.
import { test } from "node:test";
import { Project, assertNamedVerdicts } from "./support/project.mjs";

const run = (source, files, ...packages) =>
  new Project({
    "package.json": '{ "type": "module", "scripts": { "test": "vitest run" } }',
    "a.test.js": `import { Snapshots, expect, test, vi } from "vitest";\n${source}`,
    ...files,
  })
    .link("vitest", "vite", ...packages)
    .run();

test("what a plugin assigns to import.meta.env stays in its module, and what the source assigns is shared", async () => {
  const result = await run(
    `import "./src/set.js";
    test("keeps the database", () => expect(process.env.DATABASE).toBe("scratch"));
    test("shares the mode", () => expect([import.meta.env.SHOP, process.env.SHOP]).toEqual(["open", "open"]));`,
    {
      "src/set.js": 'import.meta.env.SHOP = "open";',
      "vitest.config.js": `const transform = (code, id) => id.includes("/src/") ? 'import.meta.env.DATABASE = "real";' + code : null;
        export default { plugins: [{ name: "seed", transform }], test: { env: { DATABASE: "scratch" } } };`,
    },
  );
  assertNamedVerdicts(result, 2);
});

test("a plugin that is given to chai reaches expect", async () => {
  const source = `import { use } from "chai";
    use(({ Assertion }) => Assertion.addProperty("even", function () { this.assert(this._obj % 2 === 0, "odd"); }));
    test("is even", () => expect(2).to.be.even);
    test("fails as odd", () => expect(3).to.be.even);`;
  assertNamedVerdicts(await run(source, {}, "chai"), 2);
});

test("mocks of @vitest/spy are among those of vi", async () => {
  const source = `import { fn } from "@vitest/spy";
    test("is cleared", () => { const mock = fn(); mock(); vi.clearAllMocks(); expect(mock).not.toHaveBeenCalled(); });`;
  assertNamedVerdicts(await run(source, {}, "@vitest/spy"), 1);
});

test("a matcher can be built on Snapshots", async () => {
  const source = `expect.extend({ toShout(text, stored) { return Snapshots.toMatchInlineSnapshot.call(this, text.toUpperCase(), stored); } });
    test("matches", () => expect("a").toShout('"A"'));
    test("fails to match", () => expect("b").toShout('"A"'));`;
  assertNamedVerdicts(await run(source), 2);
});

test("the console does not write through a spy on standard output", async () => {
  const source = `test("is not spied on", () => {
    const write = vi.spyOn(process.stdout, "write");
    console.log("formatting");
    expect(write).not.toHaveBeenCalled();
  });`;
  assertNamedVerdicts(await run(source), 1);
});

test("each web worker has a scope of its own", async () => {
  const result = await run(
    `import "@vitest/web-worker";
    const ask = (worker, data) => new Promise((resolve) => { worker.onmessage = (event) => resolve(event.data); worker.postMessage(data); });
    test("counts apart", async () => {
      const [first, second] = ["first", "second"].map((name) => new Worker(new URL("./count.js", import.meta.url), { name }));
      expect([await ask(first, 1), await ask(first, 2), await ask(second, 5)]).toEqual(["first 1", "first 3", "second 5"]);
      expect(globalThis.onmessage).toBeUndefined();
    });`,
    {
      "count.js":
        "let sum = 0;\nself.addEventListener('message', async ({ data }) => { await null; postMessage(`${self.name} ${(sum += data)}`); });",
      "node_modules/@vitest/web-worker/package.json": '{ "type": "module", "main": "dist/index.js" }',
      "node_modules/@vitest/web-worker/dist/index.js": 'import "vitest/runtime";',
    },
  );
  assertNamedVerdicts(result, 1);
});

test("vi.when answers by the arguments, the last answer first", async () => {
  const source = `test("answers", async () => {
    const rateOf = vi.fn(() => "usual");
    vi.when(rateOf).calledWith(expect.any(Number)).thenResolve("later").thenReturnOnce("once");
    expect([rateOf(1), await rateOf(2), rateOf("x")]).toEqual(["once", "later", "usual"]);
  });`;
  assertNamedVerdicts(await run(source), 1);
});
