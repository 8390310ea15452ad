import assert from "node:assert/strict";
import { test } from "node:test";
import { Project, assertNamedVerdicts, assertShows, reportOf } from "./support/project.mjs";

// The values are in a module of their own, so that the source lines in a report cannot show them.
const DATA = `exports.rows = Array.from({ length: 300 }, (_, id) => ({ id, name: "item-" + id, price: id === 217 ? 4321 : 10 }));
exports.receipt = "Corner Shop, 12 Market Street\\n2 x green tea, loose leaf\\nTotal:\\u00a044.10";
exports.stock = { have: 61, need: 71, names: ["tea", "rice"] };
exports.cases = [{ input: "1.5kg", isValid: true }];
exports.load = () => {
  throw new Error("cannot load", { cause: new AggregateError([new Error("disk is full")]) });
};
exports.submit = (send) => {
  const order = { state: "drafted" };
  send(order);
  order.state = "archived";
};
exports.queue = () => [{ to: "grace" }];`;

const IMPORTS = 'const { rows, receipt, stock, cases, load, submit, queue } = require("./data.cjs");';

/** The body of a failing test, then what its report shows. */
const WITH_EXPECT = {
  operands: ["expect(stock.have > stock.need).toBe(true);", "61 > 71"],
  "a table's row": ["expect(Number.isInteger(cases[0].input)).toBe(cases[0].isValid);", "'1.5kg'"],
  "an awaited claim": ["expect(await stock.names.includes(stock.have)).toBe(true);", "includes(61)"],
  every: ["expect(rows.every((row) => row.price < 99)).toBeTruthy();", "rows[217]", "4321"],
  "a length": ["expect(stock.names.length).toBe(3);", "'rice'"],
  toHaveLength: ["expect(stock.names).toHaveLength(3);", "'rice'"],
  "a phrase": ['expect(receipt).toContain("Total: 44");', "U+00A0"],
  "an unwanted phrase": ["expect(receipt).not.toMatch(/loose/);", "found at index 45"],
  stringContaining: ['expect([receipt]).toEqual([expect.stringContaining("3 x green tea")]);', /< +2 x green/],
  "a pattern": ["expect(receipt).toMatch(/Total: /);", "\\u00a044.10"],
  "an element": ['expect(rows).toContainEqual({ id: 217, name: "item-217", price: 9 });', "[217] of 300", "4321"],
  arrayContaining: [
    "expect(rows).toEqual(expect.arrayContaining([expect.objectContaining({ id: 217, price: 9 })]));",
    /< +price: 4321/,
    /^ +name: 'item-217',$/m,
  ],
  toMatchObject: ["expect(stock).toMatchObject({ have: expect.any(Number), need: 1 });", /^ +have: 61,$/m, /< +need/],
  "the nearest call": [
    "const save = spy();\nrows.forEach((row) => save(row));\nexpect(save).toHaveBeenCalledWith({ ...rows[217], price: 9 });",
    "218 of 300",
    "4321",
  ],
  "a changed argument": [
    "const send = spy();\nsend.mockReset();\nsubmit(send);\nexpect(send).toHaveBeenLastCalledWith({});",
    /passed as:\s+\{ state: 'drafted' \}/,
  ],
  "a cause": ["expect(load).not.toThrow();", "disk is full"],
  "a rejection's cause": ["await expect(Promise.resolve().then(load)).rejects.toThrow(TypeError);", "disk is full"],
  "an unwanted rejection": ["await expect(Promise.resolve().then(load)).resolves.toBe(1);", "disk is full"],
  "a later change": [
    "const mails = queue();\ntry {\n  expect(mails).toEqual([]);\n} finally {\n  mails[0].to = 0;\n}",
    "grace",
  ],
  "sets in a pattern": ["expect({ ids: new Set([61]) }).toEqual(expect.objectContaining({ ids: new Set() }));", "Set"],
  "maps in a pattern": ["expect([new Map([[1, 2]])]).toEqual(expect.arrayContaining([new Map([[1, 3]])]));", "Map"],
};

const WITH_OTHERS = {
  every: ["assert(rows.every((row) => row.price < 99));", "rows[217]", "4321"],
  some: ["nodeAssert(!rows.some((row) => row.price > 99));", "the callback is true for", "rows[217]"],
  endsWith: ['assert(receipt.endsWith("Total: 44.10"));', "U+00A0"],
  includes: ["assert(rows.includes({ ...rows[217] }));", "[217] of 300", "not the same object"],
  contains: ["assertThat(rows, m.contains(m.like({ id: 217, price: 9 })));", "[217].price is 4321"],
  throws: ['assertThat(load, m.throws("cannot save"));', "disk is full"],
  returns: ["assertThat(load, m.returns());", "disk is full"],
  "node:assert's operands": ["nodeAssert.strictEqual(stock.have > stock.need, true);", "61 > 71"],
  "node:assert's throws": ["nodeAssert.throws(load, TypeError);", "disk is full"],
  "node:assert's later change": [
    "const mails = queue();\ntry {\n  nodeAssert.deepStrictEqual(mails, []);\n} finally {\n  mails[0].to = 0;\n}",
    "grace",
  ],
  "chai's operands": ["chai.expect(stock.have > stock.need).to.be.true;", "61 > 71"],
  "chai's include": ["chai.expect(rows).to.deep.include({ ...rows[217], price: 9 });", "4321"],
  "chai's lengthOf": ["chai.expect(rows).to.have.lengthOf(2);", "item-3"],
  "chai's throw": ["chai.expect(load).to.not.throw();", "disk is full"],
  "a reader": ["await assertThat(new Blob([receipt]), m.readsAs(new Response('Corner')));", "44.10"],
  "a command": [
    'const exit = (code) => m.command(process.execPath, ["-e", `process.exit(${code})`]);\nawait assertThat(exit(stock.have), m.exitCode(exit(0)));',
    "is 61",
  ],
  "a plain error with two sides": [
    'throw Object.assign(new Error("body"), { actual: stock, expected: { ...stock, need: 1 }, showDiff: true });',
    /< +need: 71/,
  ],
};

const DIALECTS = {
  Vitest: { header: 'import { expect, test, vi } from "vitest";\nconst spy = vi.fn;', failures: WITH_EXPECT },
  "the bundled Jest": { header: "const spy = jest.fn;", runner: "jest", failures: WITH_EXPECT },
  "an installed Jest": { header: "const spy = jest.fn;", runner: "jest", links: ["jest"], failures: WITH_EXPECT },
  "Inquest, node:assert and chai": {
    header: `import { assert, assertThat, test } from "inquest";
import * as m from "inquest/matchers";
import nodeAssert from "node:assert";
import * as chai from "chai";`,
    links: ["chai"],
    failures: WITH_OTHERS,
  },
};

for (const [dialect, { header, runner, links = [], failures }] of Object.entries(DIALECTS)) {
  test(`failures show their cause under ${dialect}`, async (t) => {
    const tests = Object.entries(failures).map(
      ([name, [body]]) => `test("fails: ${name}.", async () => {\n${body}\n});`,
    );
    const project = new Project({
      "package.json": JSON.stringify(runner ? { scripts: { test: runner }, jest: {} } : {}),
      "data.cjs": DATA,
      "a.test.js": [header, IMPORTS, ...tests].join("\n"),
    });
    const result = await project.link(...links).run();
    assertNamedVerdicts(result, tests.length);
    for (const [name, [, ...shown]] of Object.entries(failures))
      await t.test(name, () => assertShows(reportOf(result, `fails: ${name}.`), ...shown));
    assert.doesNotMatch(result.output, /__inquest|\$\$typeof|dist[\\/]/);
  });
}
