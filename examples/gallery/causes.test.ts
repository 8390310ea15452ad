import { assert, equal, expect, test } from "inquest";
import { vi } from "vitest";

const rows = Array.from({ length: 300 }, (_, id) => ({ id, price: id === 217 ? -5 : 10 }));

class Money {
  readonly #cents: number;

  constructor(cents: number) {
    this.#cents = cents;
  }

  toString(): string {
    return (this.#cents / 100).toFixed(2);
  }
}

test("the element that broke every", () => {
  assert(rows.every((row) => row.price > 0));
});

test("the nearest element", () => {
  expect(rows).toContainEqual({ id: 217, price: 5 });
});

test("a phrase that is nearly there", () => {
  const receipt = "Corner Shop\n2 x green tea\nTotal: 1\u00a0000 kr";
  expect(receipt).toContain("1 000 kr");
});

test("the operands of a claim", () => {
  const [stock, ordered] = [3, 4];
  expect(stock >= ordered).toBe(true);
});

test("an argument that changed after the call", () => {
  const send = vi.fn();
  const order = { state: "drafted" };
  send(order);
  order.state = "archived";
  expect(send).toHaveBeenCalledWith({ state: "drafted" });
});

test("private fields", () => {
  assert(equal(new Money(1999), new Money(2499)));
});
