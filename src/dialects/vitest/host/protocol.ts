// What the parent and the process that holds the project's Vitest tell each other.
import type { Failure } from "../../../explain/failure.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import type { FileChange, Foreign, SetUpResult } from "../../shared/config/project.ts";
import type { Installed } from "../../shared/installed.ts";
import type { Question } from "../questions.ts";
import type { Resolved } from "../resolved.ts";

export const POLL_MS = 500;

export interface Opening {
  installed: Installed;
  flags: Foreign;
  args: string[];
  /** How long a plugin's hook may take; 0 for no limit. */
  timeout: number;
}

/** A project is named, or unset for the root. */
export interface HostMethods {
  open(opening: Opening): Promise<Resolved>;
  answer(project: string | undefined, question: Question): Promise<unknown>;
  setUp(project: string | undefined): Promise<SetUpResult>;
  tearDown(project: string | undefined): Promise<NamedFailure[]>;
  sort(project: string | undefined, files: string[]): Promise<string[]>;
  update(changes: FileChange[]): Promise<void>;
}

export interface Call {
  id: number;
  method: keyof HostMethods;
  args: unknown[];
}

export type Return = { id: number } & ({ result: unknown } | { failure: Failure; message: string });

/** The host keeps the hook that it is in on this descriptor, where the parent can read it even if the host is stuck. */
export const STATUS_DESCRIPTOR = 4;
export const STATUS_BYTES = 1024;

export const overdueMessage = (activity: string, timeout: number): string =>
  `${activity} did not finish within ${timeout / 1000} s. If it needs longer, raise --timeout above that.`;
