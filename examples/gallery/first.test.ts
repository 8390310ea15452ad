import { assert, check, equal, test } from "inquest";
import { Cart, total } from "../basics/cart.ts";

const order = (city: string) => ({ id: 1042, customer: "Ada Lovelace", city, paid: true });

test("applies the discount", () => {
  const cart = new Cart().add(20, 5);
  check(equal(order("London"), order("Londres")));
  assert(cart.items.length > 0 && total(cart) === 30 && cart.items[0] === 20);
});
