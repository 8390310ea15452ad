import { once } from "node:events";
import { Worker } from "node:worker_threads";
import type { Order } from "./store.ts";

export async function totalOnThread({ items }: Pick<Order, "items">): Promise<number> {
  const thread = new Worker(new URL("./total-thread.ts", import.meta.url), { workerData: items });
  const [cents] = await once(thread, "message");
  return cents;
}
