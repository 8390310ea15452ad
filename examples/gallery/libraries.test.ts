import assert from "node:assert/strict";
import { expect, test } from "inquest";

const dog = (age: number) => ({ name: "Rex", age, tricks: ["sit", "roll over"] });

test("node:assert", () => {
  const { age } = dog(7);
  assert(age > 10);
});

test("node:assert's methods", () => {
  assert.deepEqual(dog(7), dog(8));
});

test("expect", () => {
  expect(dog(7)).toEqual({ ...dog(8), name: expect.any(String) });
});
