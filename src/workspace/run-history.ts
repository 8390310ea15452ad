// What earlier runs have shown about each file. It orders and selects files, and never stands in for a result.
import type { FileOutcome } from "../runner/file-job.ts";
import { type Target, targetKey } from "../runner/project.ts";

import { hasFailed } from "../runner/verdict.ts";
import { readCache, writeCache } from "../system/cache.ts";

/** Files that are quicker than this keep their order by name. */
const LONG_MS = 150;

export interface FileHistory {
  durationMs: number;
  hasFailed: boolean;
}

export class RunHistory {
  readonly #files: Map<string, FileHistory>;

  constructor(private readonly root: string) {
    this.#files = new Map(JSON.parse(readCache(this.#key, "")?.toString() ?? "[]"));
  }

  get #key(): string {
    return `${this.root}/history`;
  }

  of(target: Target): FileHistory | undefined {
    return this.#files.get(targetKey(target));
  }

  /** A run of some of a file's tests can show that it fails, but not that it passes. */
  record(target: Target, { result, isComplete }: FileOutcome, isPartial: boolean): void {
    const [file, before] = [targetKey(target), this.of(target)];
    if (!isComplete || isPartial)
      return void this.#files.set(file, {
        durationMs: 0,
        ...before,
        hasFailed: hasFailed(result) || (before?.hasFailed ?? !isComplete),
      });

    this.#files.set(file, { durationMs: Math.round(result.durationMs), hasFailed: hasFailed(result) });
  }

  /** A long file that starts last would leave the other workers idle. */
  longestFirst<T extends Target>(targets: T[]): T[] {
    const weight = (target: T): number => Math.max(LONG_MS, this.of(target)?.durationMs ?? 0);
    return targets.toSorted((a, b) => weight(b) - weight(a));
  }

  save(): void {
    writeCache(this.#key, "", JSON.stringify([...this.#files]));
  }
}
