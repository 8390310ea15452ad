// The project's own resolver and compiler, where a dialect has them. Inquest's steps come after theirs.
import type { RequestKind } from "./resolver.ts";
import type { TransformOptions } from "./transform/types.ts";
import type { Input } from "../inputs/record.ts";

/** What a project's tools made of a module: JavaScript, as an ES module or as CommonJS. */
export interface Compilation {
  code: string;
  /** The map from `code` to the file. It is only asked for when a position is needed. */
  map(): string | undefined;
  /** What else went into it. */
  inputs: Input[];
}

export interface Toolchain {
  /** Names the way in which modules are compiled now, as one project may have several. */
  variant: string;
  /** Where it looks for bare specifiers, beside `node_modules`. */
  moduleFolders?: string[];
  /** Gives an id, or nothing to leave the specifier to Inquest's resolver. */
  resolve(specifier: string, importer: string, kind: RequestKind): string | undefined;
  /** Whether it makes a module of something that Inquest would load as data or as an asset. */
  takes(id: string): boolean;
  /** Gives nothing to leave the module to Inquest's compiler. */
  compile(id: string, source: string, isModule: boolean): Compilation | undefined;
  /** For tools with rules of their own for how a file is evaluated. `isModule` is Node's opinion. */
  formatOf?(id: string, isModule: boolean): Pick<TransformOptions, "isModule" | "isFinal" | "wrapperName">;
  /** Files may have changed. */
  forget(): void;
}

/** Puts a question to the project's tools, which live outside the worker, and waits for the answer. */
export type Ask = (question: object) => unknown;
