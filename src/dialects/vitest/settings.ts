// What a Vitest project's workers are told.
import type { CompatSettings } from "../../api/conventions.ts";
import type { Installed } from "../../project/installed.ts";

/** The bundled @vitest packages are of this major version, and its rules apply where Vitest is not installed. */
export const BUNDLED_MAJOR = 4;

export interface VitestSettings extends CompatSettings {
  /** Only set where the settings are Vitest's own, and it is installed. */
  installed?: Installed;
  root?: string;
  /** Every module of the project goes through Vite, not only those that Inquest cannot compile. */
  usesVite?: boolean;
  /** The console does not write through `process.stdout`. */
  hasOwnConsole?: boolean;
  hidesGlobals?: boolean;
  /** How much of a value goes into a title, since version 5. */
  titleValueLength?: number;
  /** Its files are checked for types, not run. */
  holdsTypeTests?: boolean;
  /** Pairs of a glob, as a regular expression, and a name. */
  environmentsByGlob?: [RegExp, string][];
  variantsByGlob?: [RegExp, string][];
  /** The configuration has a function for this, which the parent calls. */
  asks?: { snapshotPath: boolean; unhandledError: boolean; log: boolean };
  ignoresUnhandledErrors?: boolean;
  /** Options that every test starts with. */
  defaults?: { concurrent?: boolean; shuffle?: boolean; repeats?: number; retry?: object };
}

export const majorOf = ({ installed }: VitestSettings): number => installed?.major ?? BUNDLED_MAJOR;
