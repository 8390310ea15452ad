import { type FailureOrigin, textSection } from "../explain/failure.ts";
import { codeFrame, locationOf } from "../explain/stack.ts";
import { attachExplanation } from "../explain/thrown.ts";
import type { Location } from "../system/call-site.ts";
import { readTextIfPresent } from "../system/files.ts";
import { messageOf } from "../system/values.ts";
import { escapeRegExp } from "../system/words.ts";

/** Points an error at a place in the user's source, which no stack frame names. */
export function placed<E extends Error>(error: E, title: string, location: Location, origin?: FailureOrigin): E {
  const { message } = error;
  error.stack = `${error.name}: ${message}\n    at ${location.file}:${location.line}:${location.column}`;
  attachExplanation(error, () => ({
    kind: "load",
    origin,
    title,
    location,
    sections: [textSection(message), ...codeFrame(location)],
  }));
  return error;
}

export const syntaxError = (fault: string, location: Location): Error =>
  placed(new SyntaxError(fault), "Syntax error", location);

export function locationAt(file: string, source: string, offset: number): Location {
  const lines = source.slice(0, Math.max(0, offset)).split(/\r\n?|\n/);
  return { file, line: lines.length, column: lines.at(-1)!.length + 1 };
}

/** Where a file spells a specifier. Searching on failure spares every module a table of positions. */
export function locateRequest(file: string, specifier: string): Location {
  const source = readTextIfPresent(file) ?? "";
  const quoted = `["'\`]${escapeRegExp(specifier)}["'\`]`;
  const offset = source.search(
    new RegExp(`(?<=^(?!\\s*(?://|\\*|import type)).*(?:from|import|require)\\s*\\(?\\s*)${quoted}`, "m"),
  );
  return locationAt(file, source, offset >= 0 ? offset : source.search(new RegExp(quoted)));
}

const isPath = (specifier: string): boolean => /^[./]|^[A-Za-z]:[\\/]/.test(specifier);
const originOfMissing = (specifier: string): FailureOrigin | undefined =>
  isPath(specifier) ? undefined : "missing-package";

function missingMessage(specifier: string, reason?: string): string {
  const advice = isPath(specifier)
    ? "Check the path, which starts at the importing file."
    : "Check the name, and that the package is installed.";
  const detail = reason && !reason.startsWith("Cannot find module") ? ` ${reason}.` : "";
  return `Cannot find module '${specifier}'.${detail} ${advice}`;
}

export function missingModule(specifier: string, importer: string, reason: string | undefined): Error {
  const error = Object.assign(new Error(missingMessage(specifier, reason)), { code: "ERR_MODULE_NOT_FOUND" });
  return placed(error, "Missing module", locateRequest(importer, specifier), originOfMissing(specifier));
}

/** The error of a failed `require` stays Node's own, since code catches and inspects it. */
export function explainedAsMissing(error: unknown, specifier: string): unknown {
  if (!messageOf(error).startsWith(`Cannot find module '${specifier}'`)) return error;
  attachExplanation(error as object, () => {
    const location = locationOf(error as Error);
    return {
      kind: "load",
      origin: originOfMissing(specifier),
      title: "Missing module",
      sections: [textSection(missingMessage(specifier)), ...(location ? codeFrame(location) : [])],
    };
  });
  return error;
}
