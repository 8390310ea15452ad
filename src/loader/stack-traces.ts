import { isOwnTrace } from "../system/call-site.ts";
import type { Compiler } from "./compiler.ts";

function formatSite(site: NodeJS.CallSite, compiler: Compiler, isForUser: boolean): string {
  const text = String(site);
  const [file, line, column] = [site.getFileName(), site.getLineNumber(), site.getColumnNumber()];
  const compiled = file ? compiler.loaded(file) : undefined;
  if (!compiled || line === null || column === null) return text;
  if (isForUser && compiled.marks) compiled.marks.isRead = true;
  try {
    const original = compiled.originalPosition(line, column);
    return text.replace(`${file}:${line}:${column}`, () => `${original.file}:${original.line}:${original.column}`);
  } catch {
    return text;
  }
}

/** Makes every `error.stack` name positions in the original files. */
export function mapStackTraces(compiler: Compiler): void {
  // Node's own function puts the error's code in the first line.
  const heading = Error.prepareStackTrace ?? ((error: Error): string => Error.prototype.toString.call(error));
  Error.prepareStackTrace = (error, sites): string =>
    [heading(error, []), ...sites.map((site) => formatSite(site, compiler, !isOwnTrace(error)))].join("\n    at ");
}
