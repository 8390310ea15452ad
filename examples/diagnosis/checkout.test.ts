import { assert, test } from "inquest";
import { rates, withTax } from "./prices.ts";

test("an empty cart is free", () => {
  assert(withTax(0) === 0);
});

test("no tax abroad", () => {
  rates.standard = 0;
  assert(withTax(50) === 50);
});

test("books have the reduced rate", () => {
  assert(rates.reduced === 0.05);
});

test("tax at home", () => {
  assert(withTax(100) === 120);
});
