import { type IncomingMessage, type Server, createServer } from "node:http";
import { json } from "node:stream/consumers";
import { totalOnThread } from "./billing.ts";
import { charge } from "./payments.ts";
import type { Order, Store } from "./store.ts";

async function route(store: Store, request: IncomingMessage): Promise<[status: number, body: object]> {
  if (request.method === "POST" && request.url === "/orders")
    return [201, store.reserve((await json(request)) as Order["items"])];
  const order = store.find(Number(/^\/orders\/(\d+)\/payment$/.exec(request.url!)?.[1]));
  if (!order || request.method !== "POST") return [404, { error: "No such order" }];
  const payment = await charge(await totalOnThread(order));
  store.keep(order.id);
  return [200, payment];
}

export const createService = (store: Store): Server =>
  createServer(async (request, response) => {
    const [status, body] = await route(store, request).catch(() => [500, { error: "Try again" }] as const);
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
