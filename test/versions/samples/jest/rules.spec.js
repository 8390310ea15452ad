const { fact, names, major } = require("./notes.cjs");

jest.mock("./cart");
jest.mock("os", () => ({ isMock: true }));

test("lists the API", () => {
  const lists = { jest, expect, test, describe, matchers: expect(1), "@jest/globals": require("@jest/globals") };
  for (const [list, owner] of Object.entries({ ...lists, "test.concurrent": test.concurrent })) names(list, owner);
  names("test.only", test.only);
  names("test.skip", test.skip);
});

test("fails", () => expect(1).toBe(2));
test.todo("is to do");
test.each([["text", { a: 1 }]])("row %# %s %p", () => {});
test.each([{ name: "text" }])("row $name", () => {});
test("takes done and returns a promise", async (done) => done());

describe("hooks", () => {
  const order = [];
  for (const name of ["a", "b"]) {
    beforeEach(() => void order.push(name));
    afterEach(() => void order.push(`after ${name}`));
  }
  test("run", () => {});
  test("have an order", () => fact("order of hooks", () => order));
});

test("mocks", () => {
  fact("automock", () => [require("./cart").total(), require("./cart").prices]);
  fact("a mock of a built-in module", () => require("os").isMock);
  if (major >= 28) fact("by its other name", () => require("node:os").isMock);
  fact("genMockFromModule", () => typeof jest.genMockFromModule);
  fact("a mock's calls", () => {
    const mock = jest.fn();
    return (mock(1), mock.mock.calls);
  });
});

test("fake timers", () => {
  const kinds = major < 28 ? [undefined, "legacy", "modern"] : [undefined, { legacyFakeTimers: true }];
  for (const kind of kinds) {
    const ring = jest.fn();
    jest.useFakeTimers(kind);
    const isLegacy = jest.isMockFunction(setTimeout);
    setTimeout(ring, 100);
    jest.advanceTimersByTime(100);
    jest.useRealTimers();
    fact(`timers of ${JSON.stringify(kind)}`, () => [isLegacy, ring.mock.calls.length]);
  }
});

test("the environment and the set-up", () => {
  fact("set-up", () => [global.setupFiles, global.setupFilesAfterEnv, global.fromEnvironment]);
});

describe("snapshots", () => {
  test("are stored", () => {
    fact("name of the test", () => expect.getState().currentTestName);
    expect({ text: 'a "b"', list: [new Error("a")] }).toMatchSnapshot();
    expect(1).toMatchInlineSnapshot(`1`);
  });
});
