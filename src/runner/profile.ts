// Where the time of a run went, summed over its workers.
import type { Location } from "../explain/failure.ts";
import { type Account, IMPORTING, type Phase } from "../system/stopwatch.ts";

/** What pulls a package in: an import of the project's, or another package. */
export type Origin = { location: Location } | { through: string };

export interface FileProfile {
  totals: Partial<Record<Account, number>>;
  cpuMs: number;
  origins: Record<string, Origin>;
}

export interface RunProfile {
  phases: Partial<Record<Phase, number>>;
  /** The time of each one's own code, slowest first. The project's modules have an empty name. */
  packages: { name: string; ms: number; files: number; origin?: Origin }[];
  /** From the start of the command until the first file was handed out. */
  parentStartMs: number;
  parentCpuMs: number;
  workersCpuMs: number;
}

export class ProfileSum {
  readonly #phases: RunProfile["phases"] = {};
  readonly #packages = new Map<string, { ms: number; files: number }>();
  readonly #origins = new Map<string, Origin>();
  readonly #cpuBefore: NodeJS.CpuUsage | undefined;
  #workersCpuMs = 0;

  /** A later run of a command does not count what the earlier ones cost. */
  constructor(
    private readonly parentStartMs: number,
    isOneOfMany: boolean,
  ) {
    this.#cpuBefore = isOneOfMany ? process.cpuUsage() : undefined;
  }

  add({ totals, cpuMs, origins }: FileProfile): void {
    this.#workersCpuMs += cpuMs;
    for (const [account, ms = 0] of Object.entries(totals)) {
      const name = account.slice(IMPORTING.length);
      const known = this.#packages.get(name) ?? { ms: 0, files: 0 };
      if (account.startsWith(IMPORTING)) this.#packages.set(name, { ms: known.ms + ms, files: known.files + 1 });
      else this.#phases[account as Phase] = (this.#phases[account as Phase] ?? 0) + ms;
    }
    for (const [name, origin] of Object.entries(origins))
      if (!("location" in (this.#origins.get(name) ?? {}))) this.#origins.set(name, origin);
  }

  get profile(): RunProfile {
    const { user, system } = process.cpuUsage(this.#cpuBefore);
    const packages = [...this.#packages].map(([name, sums]) => ({ name, ...sums, origin: this.#origins.get(name) }));
    return {
      phases: this.#phases,
      packages: packages.toSorted((a, b) => b.ms - a.ms),
      parentStartMs: this.parentStartMs,
      parentCpuMs: (user + system) / 1000,
      workersCpuMs: this.#workersCpuMs,
    };
  }
}
