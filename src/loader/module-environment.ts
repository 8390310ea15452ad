// What an ES module needs from whatever loads it.
import type { Context } from "node:vm";
import type { MaybePromise } from "../system/values.ts";
import type { DeferralPlan } from "./barrels/plan.ts";
import type { CompiledModule } from "./compiled-module.ts";
import type { EsModule } from "./es-module.ts";
import type { Importable } from "./foreign-module.ts";
import type { ImportRequest } from "./transform/types.ts";

/** How closely a module follows Node. */
export interface ModuleRules {
  /** As under a bundler: each import is awaited in turn, and a variable that is read too early is undefined. */
  isLikeBundler: boolean;
  /** It would run as an ES module, so a constant that is read too early throws, and built-in modules have fixed names. */
  isNative: boolean;
  /** Which imported names must exist. A compiler may leave those of types behind, which nothing reads. */
  requiredNames: "none" | "read" | "all";
  /** Nothing is excused, and the whole graph is linked before any of it runs. */
  isExact: boolean;
}

export type Importer = Pick<EsModule, "id" | "file" | "rules">;

/** Keeps track of what barrels have left for later. */
export interface Deferrals {
  planFor(module: EsModule): DeferralPlan | undefined;
  /** Called as the barrel starts to run, when the globals that it will find are known. */
  confirm(module: EsModule, plan: DeferralPlan): DeferralPlan | undefined;
  /** Runs a module that the barrel has left for later. */
  evaluate(module: EsModule, barrel: EsModule): void;
  afterBody(module: EsModule): void;
  /** Code can see the module from now on, whether it has run or not. */
  noteEarly(module: EsModule): void;
  /** Runs those of them that would have run by now if no barrel had left anything. */
  catchUp(): void;
}

export interface ModuleEnvironment {
  /** Without it, barrels load whole. */
  readonly barrels?: Deferrals;
  rulesFor(compiled: CompiledModule): ModuleRules;
  /** An ES module comes back unevaluated; anything else is evaluated first. */
  dependency(request: ImportRequest, importer: EsModule): MaybePromise<Importable>;
  /** The dependency only if it can be linked before it runs. */
  linkable(request: ImportRequest, importer: EsModule): Importable | undefined;
  importDynamically(specifier: unknown, importer: Importer, options?: unknown): Promise<unknown>;
  metaFor(module: EsModule): object;
  commonJsFor(module: EsModule): { module: { exports: unknown } };
  /** Where modules run, if not among the process's own globals. */
  readonly context?: Context;
  /** Once anything spies on a module, re-exports must follow their origin instead of being copies. */
  readonly forwardsLive: boolean;
  /** Stays the same while specifiers lead to the same code. Unset where a mock may come between. */
  readonly revision: number | undefined;
}
