import type { Location } from "../../system/call-site.ts";

/** From a position in the code that is being transformed to the user's file. */
export type Locate = (line: number, column: number) => Location;

export interface TypeScriptSettings {
  experimentalDecorators?: boolean;
  emitDecoratorMetadata?: boolean;
  strictNullChecks?: boolean;
  useDefineForClassFields?: boolean;
  verbatimModuleSyntax?: boolean;
  jsx?: string;
  jsxFactory?: string;
  jsxFragmentFactory?: string;
  jsxImportSource?: string;
}

/** Everything but the source that decides a transform's result. It is part of the cache key. */
export interface TransformOptions {
  file: string;
  /** Whether Node would take the file for an ES module, whatever its syntax. */
  isModule: boolean;
  isDependency: boolean;
  typescript: TypeScriptSettings;
  /** Prepares assertion statements to act as checks. */
  soften: boolean;
  breaksAtStart: boolean;
  /** Refuses what only a module's own rules forbid, such as an export that is not declared. */
  checksEarlyErrors?: boolean;
  /** An ES module goes without `require` and its kin. */
  lacksCommonJs?: boolean;
  nodeMajor: number;
  /** Set for what a project's tools made of the file: a checksum of the file, on which positions depend. */
  origin?: number;
  /** A checksum of the source map that the file came with, on which positions depend too. */
  inputMap?: number;
  /** The project's tools have moved what is to be moved, so no mock call is hoisted. */
  isFinal?: boolean;
  /** A variable that a script gets from an outer function, which `run` then is. */
  wrapperName?: string;
  /** Asks for the table of its functions. */
  listsFunctions?: boolean;
}

export interface ImportRequest {
  specifier: string;
  /** The names that the module's code reads. */
  names: string[];
  /** Those that it imports and never reads. */
  unreadNames?: string[];
  attributes?: Record<string, string>;
  /** The variables that receive the named, default and namespace forms of the dependency. */
  namedSlot?: number;
  defaultSlot?: number;
  namespaceSlots: number[];
  /** Evaluated before hoisted mock calls, which need it. */
  isEarly?: boolean;
}

/** A module's import and export tables, worked out once so that evaluating it again is cheap. */
export interface ModuleTables {
  imports: ImportRequest[];
  exports: string[];
  /** Those exports that are assigned to later. */
  mutableExports: string[];
  /** Those that `var` declares, which may be read early. */
  varExports?: string[];
  /** Second names of one variable, each with its first. */
  aliases?: [string, string][];
  /** The name here, the index of the import, and the name there; `null` for its namespace. */
  reexports: [string, number, string | null][];
  stars: number[];
  hasHoistedCalls: boolean;
  /** It has a top-level await. */
  isAsync?: boolean;
  /** One of the project's, whose statements only declare. */
  isInert?: boolean;
}

export const emptyTables = (): ModuleTables => ({
  imports: [],
  exports: [],
  mutableExports: [],
  reexports: [],
  stars: [],
  hasHoistedCalls: false,
});

/** The module's outline, and then each of its functions, as in `Unit`. */
export interface FunctionTable {
  ids: number[];
  entries: number[];
}

export interface Transformed {
  code: string;
  /** Absent for CommonJS. */
  tables?: ModuleTables;
  /** Specifiers in `require()` and `import()`. */
  requests: string[];
  /** Whether it also loads modules by names that are computed. */
  hasComputedRequests: boolean;
  functions?: FunctionTable;
  map?: string;
}

export interface SyntaxFault {
  fault: string;
  line: number;
  column: number;
}

/** The parameter through which transformed code reaches the loader. */
export const HOST = "__inquest_m";
