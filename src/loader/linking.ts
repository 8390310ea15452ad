// Follows an exported name to the variable behind it, as the language defines, and refuses names that lead nowhere.
import { getOrCreate } from "../system/values.ts";
import { nearest } from "../system/words.ts";
import type { Importable } from "./foreign-module.ts";
import { locateRequest, placed } from "./load-error.ts";
import type { ModuleTables } from "./transform/types.ts";

/** What linking needs to know of a module. */
export type Exporter = Pick<Importable, "isOpen" | "adviceOnMissing" | "provides" | "names">;

/** An ES module, whose exports are known without running it. */
export interface Linked extends Exporter {
  readonly file: string;
  readonly tables: ModuleTables;
  originAt(index: number): Exporter | undefined;
  /** The imports of `export *` that may have the name. */
  starsFor(name: string): number[];
}

interface Lookups {
  own: Set<string>;
  mutable: Set<string>;
  aliases: Map<string, string>;
  reexports: Map<string, [request: number, name: string | null]>;
}

const lookupsByTables = new WeakMap<ModuleTables, Lookups>();

export function lookupsOf(tables: ModuleTables): Lookups {
  let lookups = lookupsByTables.get(tables);
  if (lookups) return lookups;
  lookups = {
    own: new Set(tables.exports),
    mutable: new Set(tables.mutableExports),
    aliases: new Map(tables.aliases),
    reexports: new Map(tables.reexports.map(([name, request, source]) => [name, [request, source]])),
  };
  lookupsByTables.set(tables, lookups);
  return lookups;
}

/** A `name` of null stands for the module's namespace. */
export interface Binding {
  module: Exporter;
  name: string | null;
}

/** It is unknown behind a module that may have any name, or that has not been found yet. */
type Resolution = Binding | "missing" | "ambiguous" | "unknown";

const isLinked = (module: Exporter): module is Linked => "tables" in module;

export function resolveExport(module: Exporter | undefined, name: string, seen?: Map<Exporter, string[]>): Resolution {
  if (!module || module.isOpen) return "unknown";
  if (!isLinked(module)) return module.provides(name) ? { module, name } : "missing";
  const { own, aliases, reexports } = lookupsOf(module.tables);
  if (own.has(name)) return { module, name: aliases.get(name) ?? name };
  const reexport = reexports.get(name);
  if (!reexport && (name === "default" || module.tables.stars.length === 0)) return "missing";
  const asked = getOrCreate((seen ??= new Map()), module, (): string[] => []);
  if (asked.includes(name)) return "missing";
  asked.push(name);
  if (reexport) {
    const origin = module.originAt(reexport[0]);
    if (reexport[1] !== null) return resolveExport(origin, reexport[1], seen);
    return origin ? { module: origin, name: null } : "unknown";
  }
  let found: Resolution = "missing";
  for (const request of module.starsFor(name)) {
    const next = resolveExport(module.originAt(request), name, seen);
    if (next === "ambiguous") return next;
    if (typeof found !== "object") found = next === "missing" ? found : next;
    else if (typeof next === "object" && (next.module !== found.module || next.name !== found.name)) return "ambiguous";
  }
  return found;
}

/** Every name that the module might export, which includes the ambiguous ones. */
export function exportedNames(module: Exporter | undefined, seen = new Set<Exporter>()): string[] {
  if (!module || seen.size === seen.add(module).size) return [];
  if (!isLinked(module)) return module.names();
  const { exports, reexports, stars } = module.tables;
  const starred = stars.flatMap((request) => exportedNames(module.originAt(request), seen));
  return [
    ...new Set([...exports, ...reexports.map(([name]) => name), ...starred.filter((name) => name !== "default")]),
  ];
}

function refusal(specifier: string, name: string, origin: Exporter, isAmbiguous: boolean): string {
  const opening = `The requested module '${specifier}'`;
  if (isAmbiguous)
    return `${opening} contains conflicting star exports for name '${name}'. Export one of them by name.`;
  const others = exportedNames(origin).filter((each) => each !== name);
  const similar = nearest(name, others);
  const advice = origin.adviceOnMissing?.(name) ?? (similar && `The nearest is '${similar}'.`);
  return `${opening} does not provide an export named '${name}'.${advice ? ` ${advice}` : ""}`;
}

/** Throws for the first name that the module reads, or with `checksAll` mentions, and that cannot be linked. */
export function checkLinks(module: Linked, checksAll: boolean): void {
  const { imports, reexports } = module.tables;
  const check = (index: number, name: string): void => {
    const origin = module.originAt(index);
    const resolution = resolveExport(origin, name);
    if (resolution !== "missing" && resolution !== "ambiguous") return;
    const { specifier } = imports[index]!;
    const isAmbiguous = resolution === "ambiguous";
    throw placed(
      new SyntaxError(refusal(specifier, name, origin!, isAmbiguous)),
      isAmbiguous ? "Ambiguous export" : "Missing export",
      locateRequest(module.file, specifier),
    );
  };
  for (const [index, { names, unreadNames = [] }] of imports.entries())
    for (const name of checksAll ? [...names, ...unreadNames] : names) check(index, name);
  for (const [, index, name] of checksAll ? reexports : []) if (name !== null) check(index, name);
}
