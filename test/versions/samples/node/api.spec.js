const assert = require("node:assert");
const nodeTest = require("node:test");
const { fact, names, major } = require("./notes.cjs");

const { describe, test } = nodeTest;

describe("a suite", (suite) => {
  names("a suite's context", suite);
  test("lists the API", async (t) => {
    const lists = { describe, t, "t.assert": t.assert, "t.mock": t.mock, "t.mock.timers": t.mock.timers };
    const { snapshot, assert: registry } = nodeTest;
    const all = { ...lists, require: nodeTest, import: await import("node:test"), snapshot, assert: registry };
    for (const [list, owner] of Object.entries(all)) if (owner) names(list, owner);
    fact("names", () => [t.name, t.fullName]);
  });
});
test("fails", () => assert.equal(1, 2));
test("is skipped", { skip: true }, () => {});
test("has a subtest", (t) => t.test("inside", () => {}));
test("asserts on calls", { skip: major < 24 }, (t) => {
  const [used, unused] = [t.mock.fn(), t.mock.fn()];
  used(1);
  used({ a: 2 });
  const claims = [["called"], ["callCount", 2], ["callCount", 0], ["nthCalledWith", 1, 1], ["nthCalledWith", 1, "1"]];
  for (const [name, ...args] of [...claims, ["nthCalledWith", 0], ["lastCalledWith", { a: 2 }], ["lastCalledWith"]])
    for (const [which, fn] of Object.entries({ used, unused, plain: () => {} }))
      fact(`${name} of ${which} with ${JSON.stringify(args)}`, () => t.assert[name](fn, ...args));
});
test("runs other files", async () => {
  // With this set, Node takes the call for a recursion.
  delete process.env.NODE_TEST_CONTEXT;
  const events = await nodeTest.run({ files: [require.resolve("./inner.js")] }).toArray();
  const ended = events.filter(({ type }) => type === "test:pass" || type === "test:fail");
  fact("an inner run", () => ended.map(({ type, data }) => [type, data.name]));
  const { tap } = require("node:test/reporters");
  fact("a reporter", () => typeof tap);
});
describe("a suite that has passed so far", (suite) => {
  test("asks it", () => void (major >= 24 && fact("passed", () => suite.passed)));
});
