// Finds the fewest of many things that are enough to cause a failure.
import { Stopped } from "./lab.ts";

/** Up to this many, every smaller subset is tried. */
const MAX_EXHAUSTED = 6;

export interface Shrunk<T> {
  items: T[];
  isSmallest: boolean;
}

function* subsetsOf<T>(items: T[], size: number): Generator<T[]> {
  if (size === 0) return yield [];
  for (const [index, item] of items.entries())
    for (const rest of subsetsOf(items.slice(index + 1), size - 1)) yield [item, ...rest];
}

function* smallerThan<T>(items: T[]): Generator<T[]> {
  const sizes = items.length <= MAX_EXHAUSTED ? [...items.keys()].slice(1) : [1, items.length - 1];
  for (const size of sizes) {
    if (size < items.length - 1) yield* subsetsOf(items, size);
    else for (const item of items) yield items.filter((each) => each !== item);
  }
}

/**
 * `causes` must hold for all of `all`, and not for none. Bisecting finds the last item that is needed, then the last
 * before that one, and so on: each costs the logarithm of their number. Items keep their order.
 */
export async function shrink<T>(all: T[], causes: (items: T[]) => Promise<boolean>): Promise<Shrunk<T>> {
  const answers = new Map<string, boolean>();
  const positions = new Map(all.map((item, index) => [item, index]));
  let best = all;
  const ask = async (items: T[]): Promise<boolean> => {
    const key = items.map((item) => positions.get(item)).join();
    if (!answers.has(key)) answers.set(key, await causes(items));
    if (answers.get(key) && items.length < best.length) best = items;
    return answers.get(key)!;
  };
  try {
    const needed: T[] = [];
    for (let high = all.length; high > 0 && !(needed.length > 0 && (await ask([...needed]))); high--) {
      for (let low = 0; high - low > 1;) {
        const middle = (low + high) >> 1;
        if (await ask([...all.slice(0, middle), ...needed])) high = middle;
        else low = middle;
      }
      needed.unshift(all[high - 1]!);
    }
    // Some may only be needed by each other, as the two halves of a renaming are.
    for (let before: T[] | undefined; before !== best;) {
      before = best;
      for (const subset of smallerThan(best)) if (await ask(subset)) break;
    }
    return { items: best, isSmallest: true };
  } catch (error) {
    if (error instanceof Stopped) return { items: best, isSmallest: false };
    throw error;
  }
}
