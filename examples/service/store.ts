export interface Order {
  id: number;
  items: { price: number; count: number }[];
  expiresAt: number;
}

export const RESERVATION_MS = 15 * 60_000;

/** Orders that are dropped unless they are paid in time. */
export class Store {
  readonly #orders = new Map<number, Order>();
  readonly #expiries = new Map<number, NodeJS.Timeout>();
  #lastId = 0;

  reserve(items: Order["items"]): Order {
    const order = { id: ++this.#lastId, items, expiresAt: Date.now() + RESERVATION_MS };
    this.#orders.set(order.id, order);
    this.#expiries.set(
      order.id,
      setTimeout(() => this.#orders.delete(order.id), RESERVATION_MS),
    );
    return order;
  }

  find(id: number): Order | undefined {
    return this.#orders.get(id);
  }

  keep(id: number): void {
    clearTimeout(this.#expiries.get(id));
  }

  close(): void {
    for (const timer of this.#expiries.values()) clearTimeout(timer);
  }
}
