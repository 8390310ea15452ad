// A module's imports and exports as the parser lists them, which costs a fraction of reading its tree.
import { getOrCreate } from "../../system/values.ts";
import { parse } from "./syntax.ts";
import { type ImportRequest, type ModuleTables, emptyTables } from "./types.ts";

/** The parser's list says nothing of top-level await, attributes, or an export of no names. */
const NEEDS_TREE = /\bawait\b|["']\s*(?:with|assert)\s*\{|\bexport\s*\{\s*\}\s*from\b/;

/** A string with nothing in it that could be code, as the value of a property or an argument. */
const PLAIN_TEXT = /([:,(] ?)(["'])[\w .,+-]*\2(?=[,)]|\s*\})/g;
const QUOTED_NAME = /\bexport\s*\{[^}]*["']/;
const MAX_SHAPE = 4000;

const byShape = new Map<string, ModuleTables | undefined>();

/**
 * The tables serve to follow the graph, not to run it. Gives nothing where they might be wrong.
 * Generated modules, such as thousands of icons, differ only in their data, and are parsed once for all.
 */
export function skim(file: string, source: string): ModuleTables | undefined {
  if (source.length > MAX_SHAPE || QUOTED_NAME.test(source)) return tablesOf(file, source);
  const shape = source.replace(PLAIN_TEXT, "$1$2$2");
  return getOrCreate(byShape, shape, () => tablesOf(file, source));
}

function tablesOf(file: string, source: string): ModuleTables | undefined {
  if (NEEDS_TREE.test(source)) return undefined;
  const { hasModuleSyntax, staticImports, staticExports } = parse(file, source, {
    lang: "js",
    sourceType: "module",
  }).module;
  if (!hasModuleSyntax) return undefined;
  const exported = staticExports.flatMap(({ entries }) => entries);
  const tables = emptyTables();
  const indices = new Map<string, number>();
  const indexOf = (specifier: string): number =>
    getOrCreate(indices, specifier, () => tables.imports.push({ specifier, names: [], namespaceSlots: [] }) - 1);
  const requests = [...staticImports, ...exported].flatMap(({ moduleRequest }) => moduleRequest ?? []);
  for (const { value } of requests.toSorted((a, b) => a.start - b.start)) indexOf(value);
  for (const { moduleRequest, entries } of staticImports) {
    const request: ImportRequest = tables.imports[indexOf(moduleRequest.value)]!;
    for (const { importName } of entries) {
      if (importName.kind === "NamespaceObject") request.namespaceSlots.push(0);
      else request.names.push(importName.name ?? "default");
    }
  }
  for (const { moduleRequest, importName, exportName } of exported) {
    const name = exportName.name ?? "default";
    if (!moduleRequest) tables.exports.push(name);
    else if (importName.kind === "AllButDefault") tables.stars.push(indexOf(moduleRequest.value));
    else tables.reexports.push([name, indexOf(moduleRequest.value), importName.name]);
  }
  return tables;
}
