export type BundleName =
  | "launcher"
  | "cli"
  | "ci"
  | "worker"
  | "library"
  | "transform"
  | "expect"
  | "spy"
  | "snapshot"
  | "fake-timers"
  | "coverage"
  | "html-report"
  | "watcher"
  | "vite-host"
  | "jest-host"
  | "compilers-host"
  | "own-reporters"
  | "copy-runner"
  | "yaml";

/** The interface of `entries/boot.ts`, which every bundle receives as `inquestBoot`. */
export interface Boot {
  /** Evaluates a bundle anew on each call; it is compiled once. */
  load<T>(name: BundleName): T;
  /** Stores V8's compiled code for the bundles that had none, so that the next start skips compiling. */
  saveCompiledCode(): void;
  /** Long runs and short ones start V8 with different flags, and must not evict each other's compiled code. */
  keyForCompiledCode(key: string): string;
  /** True while Inquest loads a dependency of its own, which must bypass the loader's hooks. */
  readonly isLoadingOwnCode: boolean;
  /** Leaves to Node all that `work` loads. */
  asOwnCode<T>(work: () => T): T;
  /** Loads a package from Inquest's own installation. */
  requireOwn<T>(name: string): T;
  /** Leaves to Node all that is loaded until `load` settles. No code of a test may run meanwhile. */
  loadOutsideGraph<T>(load: () => Promise<T>): Promise<T>;
  /** Undoes a test's stubs of the file system while `work` runs. The `fs` of Inquest's own code does so by itself. */
  withRealFiles<T>(work: () => T): T;
  /** Called with the native side of `fs` before a test gets hold of it. */
  rememberBinding(binding: Record<string, unknown>): void;
  importNatively<T = Record<string, any>>(url: string): Promise<T>;
}

declare const inquestBoot: Boot;

export const boot: Boot = inquestBoot;
