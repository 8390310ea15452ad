// All that a test file, a tool or a cached result was made from. It is plain data.

/**
 * What was asked, and so what has to stay the same.
 * - `module`: the text of a file that was loaded.
 * - `content`: the bytes of a file that was read.
 * - `setting`: the same, for a file that a process reads once and remembers.
 * - `presence`: whether a path is a file, a folder or nothing.
 * - `size`: that, a file's size, and whether it may be executed.
 * - `times`: when a file was last modified.
 * - `link`: where a path leads.
 * - `listing`: the names in a folder.
 * - `namesakes`: the entries beside a path that answer to its name, whatever their endings.
 * - `search`: a regular expression for paths that were searched for. One that comes or goes counts.
 * - `trigger`: a regular expression for paths of which any change counts.
 * - `variable`: one variable of the environment.
 * - `variables`: the `names` or the `values` of all of them, apart from those that differ from one shell to the next.
 * - `record`: the inputs of another record, which the cache holds under this name.
 * - `fact`: something about the run, such as Node's version.
 */
export type InputKind = PathKind | "search" | "trigger" | "variable" | "variables" | "record" | "fact";

export type PathKind =
  | "module"
  | "content"
  | "setting"
  | "presence"
  | "size"
  | "times"
  | "link"
  | "listing"
  | "namesakes";

export interface Input {
  kind: InputKind;
  name: string;
  fingerprint: string;
  /** The file's times and size when the fingerprint was taken. While they hold, it need not be read again. */
  stamp?: string;
}

/** A fingerprint that equals no other. */
export const UNKNOWN = "?";

/** What can leave a record incomplete, as the end of a sentence that begins with what the record is of. */
export const BLIND_SPOTS = {
  program: "starts a program",
  thread: "starts a thread",
  native: "uses native code",
  peer: "talks to a peer that it did not start",
  opening: "starts a program, or talks to a peer, to resolve the configuration",
  death: "lost its worker",
  handed: "runs under its own runner",
  load: "has a module that did not load",
  preload: "preloads code that reads files",
  types: "checks types",
  limit: "uses more paths than can be followed",
  unrun: "has not been seen to run",
} as const;

export type BlindSpot = keyof typeof BLIND_SPOTS;

/** Code out of sight, which may read and write any file. */
export const isOutsider = (spot: BlindSpot): boolean =>
  /^(?:program|thread|native|peer|preload|opening|death|handed)$/.test(spot);

export interface InputRecord {
  inputs: Input[];
  /** If there is one, the inputs are not all, and any change counts. */
  blindSpots: BlindSpot[];
}

export interface Recording extends InputRecord {
  /** What was written or removed, with the fingerprint of the content that was left there. */
  writes: [path: string, fingerprint: string][];
}

export const keyOfInput = ({ kind, name }: Pick<Input, "kind" | "name">): string => `${kind} ${name}`;

export const isPathKind = (kind: InputKind): kind is PathKind =>
  !/^(?:search|trigger|variables?|record|fact)$/.test(kind);

export const joinRecords = (...records: InputRecord[]): InputRecord => ({
  inputs: records.flatMap(({ inputs }) => inputs),
  blindSpots: [...new Set(records.flatMap(({ blindSpots }) => blindSpots))],
});
