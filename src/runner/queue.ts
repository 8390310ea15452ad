// The files that wait for a worker.
import { getOrCreate } from "../system/values.ts";
import type { Lane } from "./pool.ts";
import type { RunnerProject, Target } from "./project.ts";

export interface Queue {
  readonly length: number;
  hasWorkFor(lane: Lane): boolean;
  /** At most `count` files, all of one project. */
  take(lane: Lane, count: number): Target[];
  putBack(targets: Target[]): void;
}

/** Any lane takes any file. */
class OpenQueue implements Queue {
  length: number;
  readonly #waiting = new Map<RunnerProject, Target[]>();

  constructor(
    targets: Target[],
    private readonly lanes: Lane[],
  ) {
    this.length = targets.length;
    for (const target of targets) getOrCreate(this.#waiting, target.project, () => []).push(target);
  }

  hasWorkFor(): boolean {
    return this.length > 0;
  }

  /** Changing projects costs a new worker. So a lane stays with its own, and then prefers one that no other has. */
  take(lane: Lane, count: number): Target[] {
    const open = [...this.#waiting].filter(([, targets]) => targets.length > 0);
    const [, targets] =
      open.find(([project]) => project === lane.project) ??
      open.find(([project]) => !this.lanes.some((other) => other.project === project)) ??
      open.reduce((most, each) => (each[1].length > most[1].length ? each : most));
    const taken = targets.splice(0, count);
    this.length -= taken.length;
    return taken;
  }

  putBack(targets: Target[]): void {
    if (targets[0]) this.#waiting.get(targets[0].project)!.unshift(...targets);
    this.length += targets.length;
  }
}

/** Files that are pinned to one process get a new one to themselves. Where lanes are too few, processes take turns. */
class PinnedQueue implements Queue {
  length: number;
  readonly #processes = new Map<string, { lane: Lane; waiting: Target[] }>();
  readonly #current = new Map<Lane, Target[]>();

  constructor(targets: Target[], lanes: Lane[]) {
    this.length = targets.length;
    for (const target of targets) {
      const { worker, process } = target.pin!;
      const lane = lanes[(worker - 1) % lanes.length]!;
      getOrCreate(this.#processes, process, () => ({ lane, waiting: [] as Target[] })).waiting.push(target);
    }
  }

  #nextFor(lane: Lane): Target[] | undefined {
    for (const each of this.#processes.values()) if (each.lane === lane && each.waiting.length > 0) return each.waiting;
    return undefined;
  }

  hasWorkFor(lane: Lane): boolean {
    return this.#nextFor(lane) !== undefined;
  }

  take(lane: Lane, count: number): Target[] {
    const waiting = this.#nextFor(lane)!;
    if ((this.#current.get(lane) ?? waiting) !== waiting) lane.retire();
    this.#current.set(lane, waiting);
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
export const queueOf = (targets: Target[], lanes: Lane[]): Queue =>
  targets[0]?.pin ? new PinnedQueue(targets, lanes) : new OpenQueue(targets, lanes);
