import { assert, assertThat, check, describe, equal, expect, test } from "inquest";
import { each, gt, len, like } from "inquest/matchers";
import { Cart, total } from "./cart.ts";

describe("cart", () => {
  test("adds up its items", () => {
    const cart = new Cart().add(20, 5);
    assert(total(cart) === 25);
    check(equal(cart.items, [20, 5]));
  });

  test.each([
    [[], 0],
    [[1, 2], 3],
  ])("totals %j as %i", (prices, sum) => {
    expect(total(new Cart().add(...prices))).toBe(sum);
  });

  test("holds only positive prices", () => {
    assertThat(new Cart().add(3, 4), like({ items: each(gt(0)).and(len(2)) }));
  });

  test("refuses a negative price", { panics: RangeError }, () => {
    new Cart().add(-1);
  });
});
