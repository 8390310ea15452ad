import { assert, beforeEach, test, vi } from "inquest";
import { RESERVATION_MS, Store } from "./store.ts";

beforeEach(() => {
  vi.useFakeTimers();
  return () => vi.useRealTimers();
});

test("an order that is not paid expires", () => {
  const store = new Store();
  const { id } = store.reserve([]);
  vi.advanceTimersByTime(RESERVATION_MS - 1);
  assert(store.find(id) !== undefined);
  vi.advanceTimersByTime(1);
  assert(store.find(id) === undefined);
});

test("an order that is kept stays", () => {
  const store = new Store();
  const order = store.reserve([]);
  store.keep(order.id);
  vi.runAllTimers();
  assert(store.find(order.id) === order);
});
