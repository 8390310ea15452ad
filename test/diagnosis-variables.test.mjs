// --diagnose shows the variables at a throw.
import assert from "node:assert/strict";
import { test } from "node:test";
import { diagnosed, variablesOf } from "./support/diagnosis.mjs";
import { Project } from "./support/project.mjs";

const throwing = (body) => ({
  "work.js": `export function work() {\n${body}\nthrow new Error("stop");\n}`,
  "a.test.js": 'import { work } from "./work.js";\nit("works", () => work());',
});

test("a variable of a hot loop has its value", async () => {
  const found = await diagnosed({
    "sum.ts": `export function sum(rows: { id: number; cell?: { n: number } }[]) {
      let total = 0;
      for (const row of rows) total += row.cell!.n;
      return total;
    }`,
    "a.test.ts": `import { sum } from "./sum.ts";
      const rows = Array.from({ length: 200_000 }, (_, id) => (id === 199_999 ? { id } : { id, cell: { n: 1 } }));
      it("sums", () => sum(rows));`,
  });
  const { row, total, rows } = variablesOf(found);
  assert.deepEqual([row, total], ["{ id: 199999 }", "199999"]);
  assert(rows.length < 200, rows);
});

test("they are those of the throw that failed the test, not of one that was caught", async () => {
  const found = await diagnosed({
    "a.test.js": `function check(age) { throw new RangeError("too young"); }
      afterEach(() => { try { check(3); } catch {} });
      it("checks", () => { try { check(1); } catch {} check(2); });`,
  });
  assert.deepEqual(variablesOf(found), { age: "2" });
});

test("no getter, trap or hook runs", async () => {
  const found = await diagnosed(
    throwing(`const ran = () => process.getBuiltinModule("fs").writeFileSync("ran", "");
      const lazy = { get size() { ran(); }, get [Symbol.toStringTag]() { ran(); } };
      const trapped = { inner: new Proxy({}, { get: ran, ownKeys: ran, getPrototypeOf: ran }) };
      const custom = new (class Custom { [Symbol.for("nodejs.util.inspect.custom")]() { ran(); } })();`),
  );
  assert.deepEqual(variablesOf(found), {
    lazy: "{ size: [Getter] }",
    trapped: "{ inner: [Proxy] }",
    custom: "Custom {}",
  });
  assert(!found.project.has("ran"));
});

test("secrets and the environment are hidden, wherever they are", async () => {
  const body = `const apiKey = ["k", "12345678"].join("-");
    const request = { url: "/pay?key=" + apiKey, headers: new Map([["Authorization", "x"]]), retries: 2 };
    const env = { ...process.env };
    const address = process.env.SHOP_DATABASE;
    const author = "Ada";`;
  const found = await diagnosed(throwing(body), [], { SHOP_DATABASE: "db.shop.example" });
  assert.deepEqual(variablesOf(found), {
    apiKey: "[hidden]",
    request: "{ url: [hidden], headers: Map { 'Authorization' => [hidden] }, retries: 2 }",
    env: "[hidden]",
    address: "[hidden]",
    author: "'Ada'",
  });
});

test("so is a text that names its own secret", async () => {
  const body = `const init = { method: "POST", body: JSON.stringify({ user: "ada", password: "pw" }) };
    const form = "user=ada&api_key=k";
    const fields = [{ name: "token", value: "t" }, { name: "user", value: "ada" }];
    const remark = "author: Ada, passes=3";`;
  assert.deepEqual(variablesOf(await diagnosed(throwing(body))), {
    init: "{ method: 'POST', body: [hidden] }",
    form: "[hidden]",
    fields: "[ { name: 'token', value: [hidden] }, { name: 'user', value: 'ada' } ]",
    remark: "'author: Ada, passes=3'",
  });
});

test("a compiler's names give way to those of the source, under an installed Jest", async () => {
  const project = new Project({
    "package.json": '{ "scripts": { "test": "jest" } }',
    "babel.config.js": `const rename = { Function(path) { if (path.scope.hasOwnBinding("price")) path.scope.rename("price", "_price2"); } };
      module.exports = { plugins: [() => ({ visitor: rename })] };`,
    "a.test.js": 'function round(price) {\n  return price.toFixed(2);\n}\nit("rounds", () => round("12"));',
  });
  assert.deepEqual(variablesOf(await diagnosed(project.link("jest"))), { price: "'12'" });
});

test("they are shown for a throw while the file loads", async () => {
  const files = { ...throwing("const port = -1;"), "a.test.js": 'import { work } from "./work.js";\nwork();' };
  assert.deepEqual(variablesOf(await diagnosed(files)), { port: "-1" });
});
