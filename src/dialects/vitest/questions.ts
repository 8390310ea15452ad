// What a worker asks of a Vitest project's tools.
import type { Location } from "../../system/call-site.ts";
import type { Input } from "../../inputs/record.ts";

/** A call of one of the functions in the configuration. */
export interface FunctionCall {
  type: "call";
  name: "resolveSnapshotPath" | "onUnhandledError" | "onConsoleLog";
  args: unknown[];
}

/** `variant` is the name of one of Vite's environments: `client` for a DOM, and otherwise `ssr`. */
export type ModuleQuestion =
  | { type: "resolve"; variant: string; specifier: string; importer: string }
  | { type: "compile" | "map"; variant: string; id: string; stamp: string };

export type VitestQuestion = ModuleQuestion | FunctionCall | { type: "type-tests"; file: string };

export interface Resolution {
  id: string;
  /** Whether Vitest would compile it, and not leave it to Node. */
  isInlined: boolean;
}

export interface Fault {
  fault: string;
  location?: Location;
}

export interface CompiledByVite {
  code: string;
  inputs: Input[];
  /** Its imports, resolved ahead to save a round trip for each. Null leaves one to Inquest's resolver. */
  imports: [specifier: string, Resolution | null][];
}

/** As the host gives it. A worker only gets the map when it asks. */
export interface Compilation extends CompiledByVite {
  map: string | null;
}

export const isFault = (answer: unknown): answer is Fault =>
  typeof answer === "object" && answer !== null && "fault" in answer;
