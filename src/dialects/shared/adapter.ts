// What a dialect adds to a worker.
import type { Toolchain } from "../../loader/toolchain.ts";
import type { WorkerSettings } from "../../runner/settings.ts";
import type { Adapter } from "../../worker/adapter.ts";
import type { FileContext } from "../../worker/run/file-context.ts";
import type { Conventions } from "../../api/conventions.ts";
import type { Declarations } from "../../api/suites/types.ts";
import type { Style } from "../../api/suites/style.ts";

export interface DialectAdapter {
  /** Served in every project, as a file may be written for another runner than its neighbours. */
  modules: Record<string, () => unknown>;
  /** Served in its own projects only. */
  modulesFor?(settings: WorkerSettings): Record<string, () => unknown>;
  /** How the global `test` and the hooks behave. */
  style: Style;
  /** The globals beyond `test`, `describe`, the hooks and `expect`. */
  globals(api: Declarations): object;
  /** Whether the project goes without any globals. */
  hidesGlobals?(settings: WorkerSettings): boolean;
  /** Called once in each worker. */
  install?(settings: WorkerSettings): void;
  conventionsFor?(settings: WorkerSettings): Partial<Conventions>;
  createToolchain?(settings: WorkerSettings): Toolchain | undefined;
  metaFor?(id: string): object | undefined;
  /** Takes the place of Inquest's own jsdom and happy-dom. */
  openEnvironment?(file: FileContext, adopt: () => void): Promise<void>;
  /** Runs before the set-up files. */
  prepare?(file: FileContext): void | Promise<void>;
  /** Given the exports of each set-up file, in every project. */
  onSetup?(file: FileContext, exports: object): Promise<void>;
  declare?: Adapter["declare"];
  /** For a project whose files Inquest's loader does not run: declares their tests. */
  loaderFor?(settings: WorkerSettings): Adapter["load"];
}

/** Getters, because `expect` is made anew after a file has extended it. */
export function withGetters<T extends object>(values: T, getters: Record<string, () => unknown>): T {
  for (const [key, get] of Object.entries(getters)) {
    const set = function (this: object, value: unknown): void {
      Object.defineProperty(this, key, { value, writable: true, enumerable: true, configurable: true });
    };
    Object.defineProperty(values, key, { get, set, enumerable: true, configurable: true });
  }
  return values;
}
