// Where the shared parts of the adapters differ by project. Each file has those of its project's adapter.
import { type FileContext, currentFile, currentFileIfAny } from "../worker/run/file-context.ts";
import type { ExpectAdapter, PollOptions } from "./expect/types.ts";
import type * as Spy from "./mocking/spy-library.ts";

export interface Conventions {
  /** Between the names in `currentTestName`. */
  nameSeparator: string;
  /** That of a snapshot file which does not exist yet. */
  snapshotFormat: "jest" | "vitest";
  snapshotPathOf?(file: string): string;
  adaptExpect?: ExpectAdapter;
  /** Takes the place of the bundled ones. */
  loadSpies?(file: FileContext): typeof Spy;
  /** Advancing timers that are not faked only gets a warning. */
  toleratesRealTimers: boolean;
  domUrl: string;
}

export const DEFAULT_CONVENTIONS: Readonly<Conventions> = {
  nameSeparator: " > ",
  snapshotFormat: "vitest",
  toleratesRealTimers: false,
  domUrl: "http://localhost:3000/",
};

const conventionsSlot = (): { conventions: Readonly<Conventions> } => ({ conventions: DEFAULT_CONVENTIONS });

export function adoptConventions(file: FileContext, conventions: Readonly<Conventions>): void {
  file.state(conventionsSlot).conventions = conventions;
}

export const conventionsOf = (file = currentFileIfAny()): Readonly<Conventions> =>
  file?.state(conventionsSlot).conventions ?? DEFAULT_CONVENTIONS;

/** Settings that only another runner's configuration can make. A dialect may have more. */
export interface CompatSettings {
  projectName?: string;
  fakeTimers?: Record<string, unknown>;
  snapshotFormat?: Record<string, unknown>;
  snapshotSerializers?: string[];
  /** In a run that may write no snapshot, an obsolete one fails its file. */
  failsOnObsoleteSnapshots?: boolean;
  /** Global values, as JavaScript expressions by dotted name. */
  define?: Record<string, string>;
  /** What global set-up has provided to `inject`. */
  provided?: Record<string, unknown>;
  /** Folders whose `__mocks__` stand in for packages. */
  mockRoots?: string[];
  hookOrder?: "stack" | "list" | "parallel";
  /** Options that a test gets from its tags, the strongest last. */
  tagOptions?: { name: string }[];
  /** A tag that `tagOptions` lacks is an error. */
  hasStrictTags?: boolean;
  /** A test's context has its task under the name that Vitest gave it before version 1. */
  hasTaskAsMeta?: boolean;
  requiresAssertions?: boolean;
  poll?: PollOptions;
  chaiConfig?: { truncateThreshold?: number };
}

export const compatOf = <T extends CompatSettings = CompatSettings>(file = currentFile()): T =>
  file.settings.compat as T;
