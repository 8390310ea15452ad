import assert from "node:assert/strict";
import { test } from "node:test";
import { assertNamedVerdicts, assertShows, run } from "./support/project.mjs";

test("an error names the code that the user wrote", async () => {
  const result = await run({
    "shop.js": "export const stock = 5;\nexport default { cart: () => ({}) };",
    "a.test.js": `import { assert, expect, test } from "inquest";
import shop, { stock } from "./shop.js";

test("the program sees it so", () => {
  const store = { shop };
  expect(() => assert(store.shop.cart().total() > 0)).toThrow("store.shop.cart().total is not a function");
});
test("fails on an import", () => {
  stock();
});
test("fails on a default import", () => {
  shop.close();
});
test("fails on a spread", () => {
  assert([...stock].length > 0);
});
test("fails within expect", () => {
  expect(shop.cart().isEmpty()).toBe(true);
});`,
  });
  assertNamedVerdicts(result, 5);
  assertShows(result.output, " stock is not a function", " shop.close is not a", " stock is not iterable");
  assertShows(result.output, " shop.cart().isEmpty is not a function");
  assert.doesNotMatch(result.output, /__inquest/);
});

test("a function's text runs where there is no runtime", async () => {
  const result = await run(
    {
      "a.test.js": `import { once } from "node:events";
import { test } from "node:test";
import { Worker } from "node:worker_threads";

async function total(sizes) {
  const { default: assert } = await import("node:assert");
  assert(sizes.slice().every((size) => size > 0));
  assert.equal(sizes.length > 0, true);
  return sizes[0] + sizes[1];
}
const inWorker = (sizes) => once(new Worker(\`(\${total})([\${sizes}]).then(process.exit)\`, { eval: true }), "exit");

test("holds", async () => {
  if ((await inWorker([3, 4]))[0] !== 7) throw new Error("wrong answer");
});
test("throws", async () => {
  const error = await inWorker([-1]).catch((error) => error);
  if (error.code !== "ERR_ASSERTION") throw error;
});`,
    },
    ["--soft"],
  );
  assertNamedVerdicts(result, 2);
});

test("an assertion that passed keeps nothing alive", async () => {
  const result = await run(
    {
      "a.test.js": `import { assert, check, equal, expect, test } from "inquest";
import { setTimeout as sleep } from "node:timers/promises";

test("is collected", async () => {
  let entry = { size: 1 };
  const reference = new WeakRef(entry);
  assert(!equal(entry, {}));
  if (!check([entry].every((each) => each.size > 0))) return;
  expect(entry.size > 0).toBe(true);
  entry = undefined;
  await sleep(10);
  gc();
  assert(reference.deref() === undefined);
});`,
    },
    [],
    { NODE_OPTIONS: "--expose-gc" },
  );
  assertNamedVerdicts(result, 1);
});

test("code without semicolons or braces means what it did", async () => {
  const result = await run({
    "a.test.js": `import { assert, check, expect, test } from "inquest"

test("statements stay apart", async () => {
  const box = { list: [1] }
  assert(box.list.includes(1))
  const size = box.list.length
  import("node:path")
  check(size) && assert(size)
  if (size > 1) assert(box.list.at(9))
  else expect(box.list.length).toBe(1)
  for (const n of box.list) expect(n > 0).toBe(true)
  const holds = (n = check(box.list.at(0))) => check(box.list.includes(1)) && n
  assert(holds() === true)
})`,
  });
  assertNamedVerdicts(result, 1);
});

test("coverage counts no statement that rewriting has added", async () => {
  const { output } = await run(
    {
      "first.js": `import assert from "node:assert";
export function first(box) {
  assert(box.list.includes(1));
  return box.list[0];
}`,
      "a.test.js": 'import { first } from "./first.js";\ntest("runs", () => void first({ list: [1] }));',
    },
    ["--coverage"],
  );
  assertShows(output, /first\.js +\| +100 \| +100 \| +100/);
});
