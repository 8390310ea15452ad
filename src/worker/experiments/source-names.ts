// What the source calls a variable that a compiler may have renamed or made up.
import type { Debugger } from "node:inspector";
import type { CompiledModule } from "../../loader/compiled-module.ts";
import { lazy } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";

const wordPattern = lazy(() => /[\p{ID_Start}$_][\p{ID_Continue}$]*/gu);

export const wordsOf = (text: string): Set<string> => new Set(text.match(wordPattern()));

/** Follows the variable's first use in its scope through the source map. */
function wordAtFirstUse(
  name: string,
  { startLocation }: Debugger.Scope,
  compiled: CompiledModule,
  source: string,
): string | undefined {
  const use = new RegExp(`(?<![\\w$.])${escapeRegExp(name)}(?![\\w$])`, "g");
  const lines = compiled.transformed.code.split("\n");
  use.lastIndex = startLocation?.columnNumber ?? 0;
  for (let index = Math.max(0, startLocation?.lineNumber ?? 0); index < lines.length; index++) {
    const column = use.exec(lines[index]!)?.index;
    if (column === undefined) continue;
    const original = compiled.sourceOfCode(index + 1, column + 1);
    const rest = source.split(/\r\n|[\n\r]/)[original.line - 1]?.slice(original.column - 1) ?? "";
    const [word] = rest.match(wordPattern()) ?? [];
    return word !== undefined && rest.startsWith(word) ? word : undefined;
  }
  return undefined;
}

/** Gives nothing for a compiler's own variable. */
export function sourceNameOf(
  name: string,
  scope: Debugger.Scope,
  compiled: CompiledModule,
  source: string,
): string | undefined {
  const isMinified = compiled.mode.inputMap !== undefined && name.length <= 2;
  if (!isMinified && wordsOf(source).has(name)) return name;
  const word = wordAtFirstUse(name, scope, compiled, source);
  // Other compilers keep a name within its new one, as in `_order` and `order2`.
  return word !== undefined && (isMinified || name.replace(/^_|[_$]?\d+$/g, "") === word) ? word : undefined;
}
