import type { Toolchain } from "../loader/toolchain.ts";
import type { WorkerSettings } from "../runner/settings.ts";
import type { FileContext } from "./run/file-context.ts";

/** What a project's dialect adds to a worker. */
export interface Adapter {
  /** Modules to serve by name. */
  served: Record<string, () => unknown>;
  toolchain?: Toolchain;
  /** More properties for a module's `import.meta`. */
  metaFor?(id: string): object | undefined;
  /** Sets the globals that stay for the life of the worker. */
  install(): void;
  /** Runs before a file loads. `adopt` accepts the process's present state as clean. */
  prepare(file: FileContext, adopt: () => void): Promise<void>;
  /** Given the exports of each set-up file. */
  onSetup(file: FileContext, exports: object): Promise<void>;
  /** Takes the place of the plain import of the test file. */
  declare?(file: FileContext): Promise<void>;
  /** Declares the file's tests in its own way, in place of `prepare`, the set-up files and the import. */
  load?(file: FileContext, adopt: () => void): void | Promise<void>;
}

export interface Adapters {
  /** Loads what every adapter needs, while the parent is still finding files. */
  warmUp(): void;
  adapterFor(settings: WorkerSettings): Adapter;
}
