// What a project's own tool does not count, taken out of a file's coverage so that its thresholds mean the same.
import type { FileCoverageData } from "istanbul-lib-coverage";

/** Vite leaves these as they are, comments and all. */
const UNCOMPILED = /\.[cm]?js$/;
const WHOLE_LINE_COMMENTS = /^[ \t]*(?:\/\/.*|\/\*(?:(?!\*\/)[^])*\*\/)/gm;

/** `mapped` are the lines that the compiled code's map names, if it has one. */
export function dropEmptyLines(data: FileCoverageData, source: string, mapped: Set<number> | undefined): void {
  const isCompiled = !UNCOMPILED.test(data.path);
  const code = isCompiled ? source.replace(WHOLE_LINE_COMMENTS, (comment) => comment.replace(/.+/g, "")) : source;
  const lines = code.split("\n");
  for (const [id, { start }] of Object.entries(data.statementMap)) {
    if (lines[start.line - 1]?.trim() && (!isCompiled || (mapped?.has(start.line) ?? true))) continue;
    delete data.statementMap[id];
    delete data.s[id];
  }
}

/** V8 lists the module's own function first. */
export function dropModuleBranch({ branchMap, b }: FileCoverageData): void {
  delete branchMap[0];
  delete b[0];
}

export function dropImplicitElse({ branchMap, b }: FileCoverageData): void {
  for (const [id, { type, locations }] of Object.entries(branchMap)) {
    if (type !== "if" || locations.length < 2 || locations[1]!.start.line !== undefined) continue;
    locations.pop();
    b[id]!.pop();
  }
}
