export class Cart {
  readonly items: number[] = [];

  add(...prices: number[]): this {
    if (prices.some((price) => price < 0)) throw new RangeError("a price cannot be negative");
    this.items.push(...prices);
    return this;
  }
}

export const total = (cart: Cart): number => cart.items.reduce((sum, price) => sum + price, 0);
