import { crc32 } from "node:zlib";

/** Orders items by a hash of the seed and their key, so a subset keeps the order that it had in the whole. */
export function shuffled<T>(items: readonly T[], seed: number, keyOf: (item: T) => string): T[] {
  const rank = (item: T): number => {
    // CRC alone is linear, and would give related orders for related seeds.
    const mixed = Math.imul(crc32(keyOf(item)) ^ Math.imul(seed + 1, 0x9e3779b1), 0x85ebca6b);
    return Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35) >>> 0;
  };
  return items
    .map((item) => ({ item, rank: rank(item) }))
    .toSorted((a, b) => a.rank - b.rank)
    .map(({ item }) => item);
}
