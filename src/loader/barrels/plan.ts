// Finds the imports of a barrel that can wait until one of their names is asked for, with no change to any result.
import path from "node:path";
import { isDependency } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import type { ModuleTables } from "../transform/types.ts";
import type { DeclaredEffects } from "./declared-effects.ts";
import type { Outline, Target } from "./outlines.ts";

/** Imports go by their index in the barrel's tables. */
export interface DeferralPlan {
  deferred: Set<number>;
  /** For each name behind a deferred `export *`, the imports that have it. */
  stars: Map<string, number[]>;
  /** Each module below the barrel, with the first import that leads to it. */
  reach: Map<string, number>;
  /** Modules that add to the exports of another, and so must run if that one does. */
  patches: [patched: string, patcher: string][];
}

const passedOn = ({ reexports, stars }: ModuleTables): Set<number> =>
  new Set([...reexports.map(([, index]) => index), ...stars]);

const isRead = ({ imports }: ModuleTables, index: number): boolean =>
  imports[index]!.names.length + imports[index]!.namespaceSlots.length > 0;

/** The imports that serve only to export their names again. */
export const reexportsOnly = (tables: ModuleTables): number[] =>
  [...passedOn(tables)].filter((index) => !isRead(tables, index));

/**
 * Walks the graph in the order of evaluation. An import must run in its turn if it is the first to reach an effect,
 * or a cycle, whose outcome depends on where it is entered. Later ones find those done.
 */
class Walk {
  readonly reach = new Map<string, number>();
  readonly needed = new Set<number>();
  readonly patches: DeferralPlan["patches"] = [];
  readonly #stack = new Set<string>();

  constructor(
    private readonly barrel: Outline,
    private readonly effects: DeclaredEffects,
  ) {}

  #hasEffect(importer: Outline, index: number, { id, outline }: Target, isNew: boolean): boolean {
    if (!path.isAbsolute(id)) return isNew && !id.startsWith("node:");
    if (!isDependency(importer.file)) {
      // A package is not followed from here, so a name that it lacks only shows if the importer runs.
      const isUnchecked = isDependency(id) && importer.rules.requiredNames !== "none";
      return isUnchecked || (isNew && !outline?.tables.isInert);
    }
    const effect = this.effects.of(id);
    if (effect !== "undeclared") return effect === "listed" && isNew;
    // As with a bundler, what a module uses goes with it, but not what it imports for the effect alone.
    const { tables } = importer;
    const isUsed = isRead(tables, index) || tables.imports[index]!.unreadNames || passedOn(tables).has(index);
    return importer === this.barrel || !isUsed;
  }

  /** Throws unless all of it can be loaded at any time, without waiting. */
  visit(outline: Outline, through?: number): void {
    const { file, tables } = outline;
    if (tables.isAsync || tables.hasHoistedCalls) throw new Error(`${file} cannot be loaded on demand.`);
    this.#stack.add(file);
    for (const [index, target] of outline.targets().entries()) {
      const [first, isNew] = [through ?? index, !this.reach.has(target.id)];
      if (target.id === this.barrel.file) throw new Error("The barrel is part of a cycle.");
      if (this.#stack.has(target.id) || this.#hasEffect(outline, index, target, isNew)) this.needed.add(first);
      if (outline.patched().includes(tables.imports[index]!.specifier)) {
        if (target.outline && outline !== this.barrel) this.patches.push([target.id, file]);
        else this.needed.add(first);
      }
      if (isNew) this.reach.set(target.id, first);
      if (isNew && target.outline) this.visit(target.outline, first);
    }
    outline.checkLinks();
    this.#stack.delete(file);
  }
}

/** Where anything below the barrel is amiss, nothing is deferred, and loading it reports the fault. */
export function planDeferrals(barrel: Outline, effects: DeclaredEffects): DeferralPlan {
  const walk = new Walk(barrel, effects);
  const result: DeferralPlan = { deferred: new Set(), stars: new Map(), reach: walk.reach, patches: walk.patches };
  try {
    walk.visit(barrel);
  } catch {
    return result;
  }
  const stars = new Set(barrel.tables.stars);
  for (const index of reexportsOnly(barrel.tables)) {
    const { outline } = barrel.targets()[index]!;
    if (walk.needed.has(index) || !outline || (stars.has(index) && !outline.isClosed())) continue;
    result.deferred.add(index);
    for (const name of stars.has(index) ? outline.names() : []) getOrCreate(result.stars, name, () => []).push(index);
  }
  return result;
}
