// Runs a module and what it imports, in the order that its rules ask for.
import { noop } from "../system/values.ts";
import { evaluateInTurn } from "./bundler-order.ts";
import { EsModule } from "./es-module.ts";
import type { Importable } from "./foreign-module.ts";
import { evaluateAsInNode } from "./node-order.ts";

/** Hoisted calls may mock a module's imports, so those cannot be found ahead. */
const isToLoad = (module: Importable | undefined): module is EsModule =>
  module instanceof EsModule && module.state === "linked" && !module.preloaded && !module.tables.hasHoistedCalls;

/** Finds the part of the graph that is new. Where the rules are exact, a fault anywhere keeps all of it from running. */
function preload(root: EsModule): EsModule[] {
  const found: EsModule[] = [];
  const load = (module: EsModule): void => {
    const { tables, rules, environment } = module;
    const preloaded: EsModule["preloaded"] = (module.preloaded = []);
    found.push(module);
    for (let index = 0; index < tables.imports.length; index++) {
      if (module.defers(index)) continue;
      const dependency = rules.isExact
        ? environment.linkable(tables.imports[index]!, module)
        : module.linkableAt(index);
      preloaded[index] = dependency;
      if (isToLoad(dependency)) load(dependency);
    }
  };
  try {
    load(root);
    for (const module of found.toReversed()) if (module.rules.isExact) module.checkLinks();
    return found;
  } catch (error) {
    for (const module of found) module.preloaded = undefined;
    throw error;
  }
}

/** Returns a promise only if the module, or one that it imports, has to wait. */
export function evaluate(module: EsModule): Promise<void> | undefined {
  if (module.rules.isLikeBundler || module.tables.hasHoistedCalls) return evaluateInTurn(module);
  const starting = isToLoad(module) ? preload(module).filter(({ tables }) => tables.isAsync) : [];
  // Either way is one step long, so that imports settle in the order of their modules.
  if (starting.length === 0) return evaluateAsInNode(module)?.then(noop);
  return Promise.all(starting.map(({ declared }) => declared)).then(() => evaluateAsInNode(module));
}
