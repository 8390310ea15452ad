// Named locks: files that have one in common do not run at the same time.
import { defer, getOrCreate } from "../system/values.ts";
import type { Target } from "./project.ts";

export class Locks {
  readonly #held = new Set<string>();
  readonly #names = new Map<Target, string[]>();
  #released = defer();

  constructor(private readonly locksOf: (target: Target) => string[]) {}

  #of(target: Target): string[] {
    return getOrCreate(this.#names, target, () => this.locksOf(target));
  }

  /**
   * Takes the next files from the list. One with a lock goes alone, and as early as it can, since those run one after
   * the other.
   */
  takeFrom(waiting: Target[], count: number): Target[] {
    const isLocked = (target: Target): boolean => this.#of(target).length > 0;
    const ready = waiting.find((each) => isLocked(each) && !this.#of(each).some((name) => this.#held.has(name)));
    const free = waiting.filter((each) => !isLocked(each));
    const taken = ready ? [ready] : free.length > 0 ? free.slice(0, count) : [waiting[0]!];
    for (const each of taken) waiting.splice(waiting.indexOf(each), 1);
    return taken;
  }

  /** All of the locks are taken at once, so no two files can wait for each other. */
  async holding(targets: Target[], work: () => Promise<void>): Promise<void> {
    const names = targets.flatMap((target) => this.#of(target));
    while (names.some((name) => this.#held.has(name))) await this.#released.promise;
    for (const name of names) this.#held.add(name);
    await work();
    for (const name of names) this.#held.delete(name);
    this.#released.resolve();
    this.#released = defer();
  }
}
