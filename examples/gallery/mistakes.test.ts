import { assert, equal, expect, test } from "inquest";

const isInStock = async (item: string) => item === "rice";

test("a comparison that nothing looks at", () => {
  equal({ total: 25 }, { total: 30 });
});

test("a forgotten await", () => {
  assert(isInStock("tea"));
});

test("expect with no matcher", () => {
  expect([1, 2].includes(3));
});
