import type { LoaderOptions } from "../loader/options.ts";

export const DIALECTS = ["inquest", "vitest", "jest", "mocha", "node"] as const;
export const ISOLATIONS = ["modules", "process", "none"] as const;
export const ENVIRONMENTS = ["node", "jsdom", "happy-dom"] as const;

export type Dialect = (typeof DIALECTS)[number];
export type Isolation = (typeof ISOLATIONS)[number];
export type Environment = (typeof ENVIRONMENTS)[number];

/** Settings that only another runner's configuration can make. */
export interface CompatSettings {
  resetModules?: boolean;
  fakeTimers?: Record<string, unknown>;
  snapshotFormat?: Record<string, unknown>;
  snapshotSerializers?: string[];
  /** Global values, as JavaScript expressions by dotted name. */
  define?: Record<string, string>;
  /** What global set-up has provided to Vitest's `inject`. */
  provided?: Record<string, unknown>;
  /** Folders whose `__mocks__` stand in for packages. */
  mockRoots?: string[];
}

/** What a worker needs to know. It is plain data, sent with each file. */
export interface WorkerSettings {
  loader: LoaderOptions;
  dialect: Dialect;
  isolate: Isolation;
  setup: string[];
  env: Record<string, string>;
  environment: Environment;
  environmentOptions: Record<string, unknown>;
  /** Unset, each dialect has its own default. Zero turns a limit off. */
  timeout?: number;
  hookTimeout?: number;
  loadTimeout: number;
  ignoresTimeouts: boolean;
  retry: number;
  maxConcurrency: number;
  namePattern?: string;
  tagExpression?: string;
  seed?: number;
  failOnLeaks: boolean;
  forbidOnly: boolean;
  allowsEmptyFiles: boolean;
  updateSnapshots: "all" | "new" | "none";
  clearMocks: boolean;
  resetMocks: boolean;
  restoreMocks: boolean;
  unstubEnvs: boolean;
  unstubGlobals: boolean;
  collectsCoverage: boolean;
  reportsModules: boolean;
  listsOnly: boolean;
  inspectPort?: number;
  compat: CompatSettings;
}
