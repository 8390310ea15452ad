// What the parent, the workers and the process that holds the project's Jest tell each other.
import type { NamedFailure } from "../../../runner/events.ts";
import type { Foreign, SetUpResult } from "../../../project/definition.ts";
import type { Installed } from "../../../project/installed.ts";
import type { ResolvedSettings } from "../parent/translate.ts";
import type { PathChange } from "../../../inputs/affects.ts";
import type { Input } from "../../../inputs/record.ts";

export interface Opening {
  installed: Installed;
  args: string[];
  /** Where the script of a wrapper such as react-scripts may be. */
  scripts: string[] | undefined;
}

/** What Jest finds by name anywhere under a project's roots. */
export interface Listing {
  mocks: Record<string, string>;
  packages: Record<string, string>;
}

export interface Resolved extends ResolvedSettings {
  file: string | undefined;
  inputs: string[];
  variables: Record<string, string>;
  /** Node was started with --experimental-vm-modules. */
  usesEsm: boolean;
}

/** What a worker knows of its project's Jest. */
export interface JestSettings {
  installed: Installed;
  global: Foreign;
  config: Foreign;
  listing: Listing;
  usesEsm: boolean;
  prefersOwnCompiler: boolean;
}

export type JestQuestion =
  | { type: "transform"; file: string; stamp: string; isModule: boolean }
  | { type: "snapshot-path"; file: string }
  | { type: "test-path"; file: string }
  | { type: "format"; file: string; text: string };

/** Nothing where the project has no Prettier. */
export type Formatted = { text: string; indentation: string } | { fault: string } | undefined;

export type Transformed = { code: string; mapFile?: string; inputs: Input[] } | { fault: string };

/** A project is given by its index, which is unset for the configuration around several. */
export interface HostMethods {
  open(opening: Opening): Promise<Resolved>;
  answer(project: number, question: JestQuestion): Promise<unknown>;
  setUp(project: number | undefined): Promise<SetUpResult>;
  tearDown(project: number | undefined): Promise<NamedFailure[]>;
  sort(project: number, files: string[]): Promise<string[]>;
  update(changes: PathChange[]): Promise<void>;
}
