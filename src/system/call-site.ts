import path from "node:path";
import { fileURLToPath } from "node:url";

export interface Location {
  file: string;
  /** Lines and columns start at 1. */
  line: number;
  column: number;
}

const { captureStackTrace } = Error;
const OWN_FOLDER = __dirname + path.sep;

export const isOwnFile = (file: string): boolean => file.startsWith(OWN_FOLDER);

export const toFilePath = (name: string): string => (name.startsWith("file:") ? fileURLToPath(name) : name);

/** A stack that V8 formats only when somebody reads it. */
export interface Trace {
  stack?: string;
}

class OwnTrace implements Trace {
  declare stack?: string;
}

export const isOwnTrace = (holder: object): boolean => holder instanceof OwnTrace;

/** `above` leaves out a function and all that it called, which saves the cost of their frames. */
export function captureTrace(limit: number, above: Function = captureTrace): Trace {
  const trace = new OwnTrace();
  const before = Error.stackTraceLimit;
  Reflect.set(Error, "stackTraceLimit", limit);
  captureStackTrace(trace, above);
  Reflect.set(Error, "stackTraceLimit", before);
  return trace;
}

/** The files on the current stack, innermost first. */
export function callingFiles(): string[] {
  const before = Object.getOwnPropertyDescriptor(Error, "prepareStackTrace");
  Reflect.set(Error, "prepareStackTrace", (_: Error, sites: NodeJS.CallSite[]) => sites);
  const sites: unknown = captureTrace(30).stack;
  if (before) Reflect.defineProperty(Error, "prepareStackTrace", before);
  else Reflect.deleteProperty(Error, "prepareStackTrace");
  return Array.isArray(sites) ? sites.map((site: NodeJS.CallSite) => toFilePath(site.getFileName() ?? "")) : [];
}

/** The file whose code called into Inquest. */
export function callerFile(): string | undefined {
  return callingFiles().find((file) => path.isAbsolute(file) && !isOwnFile(file));
}
