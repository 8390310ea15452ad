import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Cart, prices, total } from "./cart.js";
import notes from "./notes.cjs";

const { fact, major } = notes;
vi.mock("./cart.js");

test("fails", () => expect(1).toBe(2));
test.todo("is to do");
test.each([
  ["text", -0, { a: 1 }],
  ["x".repeat(60), 1.5, [1, 2]],
])("row %# %$ %s %f %o %% $0", () => {});
test.each([{ name: "text", é: 1, long: "y".repeat(60), deep: { list: [1, "a"] } }])("$name $é $long $deep", () => {});
test.each([[{ a: "z".repeat(60) }, "b", 2n, new Map([[1, 2]])]])("values %j %o %d %s", () => {});

describe("hooks", () => {
  const order = [];
  for (const name of ["a", "b"]) {
    beforeEach(async () => (order.push(`${name} begins`), await null, void order.push(`${name} ends`)));
    afterEach(() => void order.push(`after ${name}`));
  }
  test("run", () => {});
  test("have an order", () => fact("order of hooks", () => order));
});

const shared = vi.fn();
test("calls a mock", () => void shared());
test("spies", () => {
  fact("calls of the test before", () => shared.mock.calls.length);
  fact("name of a mock", () => vi.fn().getMockName());
  fact("after mockReset", () => {
    const mock = vi.fn(() => 1);
    return (mock.mockReset(), mock());
  });
  fact("after restoreAllMocks", () => {
    const mock = vi.fn().mockReturnValue(1);
    return (vi.restoreAllMocks(), mock());
  });
  fact("order of calls", () => typeof (shared(), shared.mock.invocationCallOrder[0]));
  fact("automock", () => [total(), prices, vi.isMockFunction(new Cart().add), new Cart().size]);
});

test("fake timers", () => {
  const owners = { performance: globalThis, queueMicrotask: globalThis, setImmediate: globalThis, Intl: globalThis };
  const all = Object.entries({ ...owners, nextTick: process, hrtime: process });
  const before = all.map(([name, owner]) => owner[name]);
  vi.useFakeTimers();
  const faked = all.filter(([name, owner], index) => owner[name] !== before[index]).map(([name]) => name);
  vi.useRealTimers();
  fact("faked", () => faked);
});

test("errors", () => {
  const throwing = () => {
    throw new TypeError("a");
  };
  fact("errors of two classes", () => void expect(new TypeError("a")).toEqual(new Error("a")));
  fact("thrown error of another class", () => void expect(throwing).toThrow(new Error("a")));
  fact("empty message", () => void expect(throwing).toThrow(""));
});

describe("snapshots", () => {
  test("are stored", () => {
    fact("name of the test", () => expect.getState().currentTestName.replace(/^.*?spec.js > /, ""));
    expect({ text: 'a "b"', error: new Error("a"), mock: vi.fn() }).toMatchSnapshot();
    expect(() => JSON.parse.call(null, { toString: () => expect.fail("b") })).toThrowErrorMatchingSnapshot();
  });
});

test("variables", () => {
  const { MODE, DEV, PROD, SSR, BASE_URL } = import.meta.env;
  fact("import.meta.env", () => [MODE, Boolean(DEV), Boolean(PROD), Boolean(SSR), BASE_URL]);
  fact("process.env", () => [process.env.VITEST, process.env.TEST, process.env.NODE_ENV]);
  fact("variables of CommonJS", () => [typeof __dirname, typeof require]);
});

if (major >= 4) {
  test("is tagged", { tags: ["slow"] }, ({ task }) => fact("tags", () => [task.tags, task.timeout]));
}

if (major >= 5)
  test("takes a time as Temporal has it", () => {
    vi.setSystemTime(Temporal.Instant.fromEpochMilliseconds(5000));
    fact("time", () => [Date.now(), Temporal.Now.instant().epochMilliseconds]);
    vi.useRealTimers();
  });

if (major >= 5)
  test("vi.when", () => {
    const mock = vi.fn();
    const chain = vi.when(mock).calledWith(1).thenReturnOnce("a").thenReturn("b", { times: 1 });
    fact("answers", () => [mock(1), mock(2), mock(1), mock(1)]);
    expect(chain).toHaveBeenExhausted();
  });
