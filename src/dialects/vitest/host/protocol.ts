// What the parent and the process that holds the project's Vitest tell each other.
import type { ToolHost } from "../../shared/host/client.ts";
import type { NamedFailure } from "../../../runner/events.ts";
import type { Foreign, SetUpResult } from "../../../project/definition.ts";
import type { Installed } from "../../../project/installed.ts";
import type { VitestQuestion } from "../questions.ts";
import type { Resolved } from "../resolved.ts";
import type { PathChange } from "../../../inputs/affects.ts";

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
  answer(project: string | undefined, question: VitestQuestion): Promise<unknown>;
  setUp(project: string | undefined): Promise<SetUpResult>;
  tearDown(project: string | undefined): Promise<NamedFailure[]>;
  sort(project: string | undefined, files: string[]): Promise<string[]>;
  update(changes: PathChange[]): Promise<void>;
}

export type ViteHost = ToolHost<HostMethods>;
