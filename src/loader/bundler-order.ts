// Evaluates a graph as Vite's module runner and Babel's output do: each import to its end, then the next.
import { type MaybePromise, andThen } from "../system/values.ts";
import { EsModule } from "./es-module.ts";
import type { Importable } from "./foreign-module.ts";

function adopt(module: EsModule, index: number, dependency: Importable): MaybePromise<void> {
  if (!(dependency instanceof EsModule)) return module.link(index, dependency);
  module.waitingFor = dependency;
  const completion = evaluateInTurn(dependency, module);
  return completion ? completion.then(() => adopted(module, index, dependency)) : adopted(module, index, dependency);
}

function adopted(module: EsModule, index: number, dependency: EsModule): void {
  module.waitingFor = undefined;
  module.link(index, dependency.importable);
}

/** Stays synchronous for as long as the dependencies do, which `require` and speed both need. */
function importFrom(module: EsModule, start: number, onlyEarly: boolean): MaybePromise<void> {
  const { imports } = module.tables;
  for (let index = start; index < imports.length; index++) {
    if ((onlyEarly && !imports[index]!.isEarly) || module.defers(index)) continue;
    const found = module.dependencyAt(index);
    const pending =
      found instanceof Promise
        ? found.then((dependency) => adopt(module, index, dependency))
        : adopt(module, index, found);
    if (pending) return pending.then(() => importFrom(module, index + 1, onlyEarly));
  }
}

function run(module: EsModule): MaybePromise<unknown> {
  const hoisted = module.tables.hasHoistedCalls ? andThen(importFrom(module, 0, true), () => module.step()) : undefined;
  return andThen(
    andThen(hoisted, () => importFrom(module, 0, false)),
    () => module.runBody(),
  );
}

function fail(module: EsModule, error: unknown): never {
  module.state = "failed";
  throw (module.error = error);
}

/** Returns a promise only if the module, or one that it imports, has to wait. */
export function evaluateInTurn(module: EsModule, requester?: EsModule): Promise<void> | undefined {
  if (module.state === "done") return undefined;
  if (module.state === "failed") throw module.error;
  if (module.state === "running") {
    const chain = [module];
    for (let next = module.waitingFor; next && !chain.includes(next); next = next.waitingFor) chain.push(next);
    if (module.completion && !(requester && chain.includes(requester))) return module.completion;
    for (const each of chain) each.linkAhead();
    return undefined;
  }
  module.start();
  try {
    const result = run(module);
    if (!(result instanceof Promise)) return void (module.state = "done");
    return (module.completion = result.then(
      () => void (module.state = "done"),
      (error) => fail(module, error),
    ));
  } catch (error) {
    return fail(module, error);
  }
}
