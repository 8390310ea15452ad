import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { assert, test as base, expect, vi } from "inquest";
import { charge } from "./payments.ts";
import { createService } from "./routes.ts";
import { Store } from "./store.ts";

vi.mock("./payments.ts");

type Post = (path: string, body?: unknown) => Promise<Response>;

const test = base.extend<{ store: Store; post: Post }>({
  store: async ({ onTestFinished }, use) => {
    const store = new Store();
    onTestFinished(() => store.close());
    await use(store);
  },
  post: async ({ store }, use) => {
    const server = createService(store).listen(0, "127.0.0.1");
    await once(server, "listening");
    const { port } = server.address() as AddressInfo;
    await use((path, body) => fetch(`http://127.0.0.1:${port}${path}`, { method: "POST", body: JSON.stringify(body) }));
    server.close().closeAllConnections();
  },
});

const TEA = { price: 250, count: 2 };

test("an order is reserved", async ({ post, store }) => {
  const response = await post("/orders", [TEA]);
  assert(response.status === 201);
  expect(store.find(1)?.items).toEqual([TEA]);
});

test("a payment charges the total", async ({ post, store }) => {
  vi.mocked(charge).mockResolvedValue({ receipt: "R-1" });
  const response = await post(`/orders/${store.reserve([TEA]).id}/payment`);
  expect(await response.json()).toEqual({ receipt: "R-1" });
  expect(charge).toHaveBeenLastCalledWith(500);
});

test("an unknown order cannot be paid", async ({ post }) => {
  const response = await post("/orders/7/payment");
  assert(response.status === 404);
});
