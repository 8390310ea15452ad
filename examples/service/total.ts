import type { Order } from "./store.ts";

/** It runs on a thread of its own, so it takes and gives plain data. */
export default function total(items: Order["items"]): number {
  if (items.some(({ count }) => count < 1)) throw new RangeError("A count must be 1 or more.");
  return items.reduce((sum, { price, count }) => sum + price * count, 0);
}
