import { assert, test } from "inquest";
import { totalOnThread } from "./billing.ts";

test("the thread adds up the items", async () => {
  const cents = await totalOnThread({ items: [{ price: 250, count: 2 }] });
  assert(cents === 500);
});

test("the thread refuses a count of 0", { panics: "must be 1 or more" }, () =>
  totalOnThread({ items: [{ price: 250, count: 0 }] }),
);
