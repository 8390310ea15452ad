// What a module imports, from the parser's record of it.
import { parse } from "./syntax.ts";

/** The specifiers of the imports and re-exports of compiled code. It throws if that does not parse. */
export function specifiersIn(file: string, code: string): string[] {
  const { staticImports, staticExports } = parse(file, code, { lang: "js", sourceType: "module" }).module;
  const statements = [...staticImports, ...staticExports.flatMap(({ entries }) => entries)];
  return [...new Set(statements.flatMap(({ moduleRequest }) => moduleRequest?.value ?? []))];
}

/** The specifiers from which a source gets any of these local names. It throws if that does not parse. */
export function specifiersBinding(file: string, source: string, names: ReadonlySet<string>): string[] {
  const lang = /\.[cm]?tsx?$/.test(file) ? undefined : "jsx";
  return parse(file, source, { lang, sourceType: "module" })
    .module.staticImports.filter(({ entries }) => entries.some(({ localName }) => names.has(localName.value)))
    .map(({ moduleRequest }) => moduleRequest.value);
}
