// The files that wait for a worker.
import { getOrCreate } from "../system/values.ts";
import type { Locks } from "./locks.ts";
import type { Slot } from "./pool.ts";
import type { RunnerProject, Target } from "./project.ts";

export interface Queue {
  readonly length: number;
  hasWorkFor(slot: Slot): boolean;
  /** At most `count` files, all of one project. */
  take(slot: Slot, count: number): Target[];
  putBack(targets: Target[]): void;
}

/** Any slot takes any file. */
class OpenQueue implements Queue {
  length: number;
  readonly #waiting = new Map<RunnerProject, Target[]>();

  constructor(
    targets: Target[],
    private readonly slots: Slot[],
    private readonly locks: Locks | undefined,
  ) {
    this.length = targets.length;
    for (const target of targets) getOrCreate(this.#waiting, target.project, () => []).push(target);
  }

  hasWorkFor(): boolean {
    return this.length > 0;
  }

  /** Changing projects may cost a new worker. So a slot stays with its own, and then prefers one that no other has. */
  take(slot: Slot, count: number): Target[] {
    const open = [...this.#waiting].filter(([, targets]) => targets.length > 0);
    const untaken = open.filter(([project]) => !this.slots.some((other) => other.project === project));
    const [, targets] =
      open.find(([project]) => project === slot.project) ??
      untaken.find(([{ workerKind }]) => workerKind !== undefined && workerKind === slot.project?.workerKind) ??
      untaken[0] ??
      open.reduce((most, each) => (each[1].length > most[1].length ? each : most));
    const taken = this.locks?.takeFrom(targets, count) ?? targets.splice(0, count);
    this.length -= taken.length;
    return taken;
  }

  putBack(targets: Target[]): void {
    if (targets[0]) this.#waiting.get(targets[0].project)!.unshift(...targets);
    this.length += targets.length;
  }
}

/** Files that are pinned to one process get a new one to themselves. Where slots are too few, processes take turns. */
class PinnedQueue implements Queue {
  length: number;
  readonly #processes = new Map<string, { slot: Slot; waiting: Target[] }>();
  readonly #current = new Map<Slot, Target[]>();

  constructor(targets: Target[], slots: Slot[]) {
    this.length = targets.length;
    for (const target of targets) {
      const { worker, process } = target.pin!;
      const slot = slots[(worker - 1) % slots.length]!;
      getOrCreate(this.#processes, process, () => ({ slot, waiting: [] as Target[] })).waiting.push(target);
    }
  }

  #nextFor(slot: Slot): Target[] | undefined {
    for (const each of this.#processes.values()) if (each.slot === slot && each.waiting.length > 0) return each.waiting;
    return undefined;
  }

  hasWorkFor(slot: Slot): boolean {
    return this.#nextFor(slot) !== undefined;
  }

  take(slot: Slot, count: number): Target[] {
    const waiting = this.#nextFor(slot)!;
    if ((this.#current.get(slot) ?? waiting) !== waiting) slot.retire();
    this.#current.set(slot, waiting);
    const taken = waiting.splice(0, count);
    this.length -= taken.length;
    return taken;
  }

  putBack(targets: Target[]): void {
    if (targets[0]) this.#processes.get(targets[0].pin!.process)!.waiting.unshift(...targets);
    this.length += targets.length;
  }
}

/** Either all of the files are pinned, or none is. */
export const queueOf = (targets: Target[], slots: Slot[], locks: Locks | undefined): Queue =>
  targets[0]?.pin ? new PinnedQueue(targets, slots) : new OpenQueue(targets, slots, locks);
