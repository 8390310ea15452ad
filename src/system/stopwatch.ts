// Divides a worker's time among accounts, for `--profile`. Each moment is charged to exactly one.
import { now } from "./clock.ts";

/** The account of a package is its name behind this. With no name, it is that of the project's own modules. */
export const IMPORTING = "importing ";

export type Phase = "starting" | "environment" | "compiling" | "linking" | "hooks" | "tests" | "cleaning up";

export type Account = Phase | `${typeof IMPORTING}${string}`;

export function packageOf(file: string): string {
  const name = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(file)?.[1];
  return name?.replace("\\", "/") ?? "";
}

class Stopwatch {
  /** For each package, the first import of it from outside. */
  importers = new Map<string, { importer: string; specifier: string }>();
  totals: Partial<Record<Account, number>> = {};
  #account: Account = "starting";
  #since = now();

  /** Returns the account that was running. */
  switchTo(account: Account): Account {
    const [before, time] = [this.#account, now()];
    this.totals[before] = (this.totals[before] ?? 0) + time - this.#since;
    [this.#account, this.#since] = [account, time];
    return before;
  }

  noteImport(id: string, importer: string, specifier: string): void {
    const name = packageOf(id);
    if (name && !this.importers.has(name) && name !== packageOf(importer))
      this.importers.set(name, { importer, specifier });
  }
}

/** Unset unless the run is profiled. */
export let stopwatch: Stopwatch | undefined;

export function useStopwatch(isOn: boolean): void {
  stopwatch = isOn ? new Stopwatch() : undefined;
}

export function chargedTo<T>(account: Account, work: () => T): T {
  const before = stopwatch?.switchTo(account);
  try {
    return work();
  } finally {
    if (before) stopwatch?.switchTo(before);
  }
}

/** For a module's own code. What it imports is charged apart. */
export const chargedToModule = <T>(file: string, work: () => T): T =>
  stopwatch ? chargedTo(`${IMPORTING}${packageOf(file)}`, work) : work();
