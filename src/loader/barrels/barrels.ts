// The barrels of a test file's graph that have left imports for later.
import path from "node:path";
import { getOrCreate } from "../../system/values.ts";
import type { EsModule } from "../es-module.ts";
import { evaluate } from "../evaluation.ts";
import type { Deferrals } from "../module-environment.ts";
import type { Compiler } from "../compiler.ts";
import type { HookRegistry } from "../hooks/registry.ts";
import type { Instances } from "../instances.ts";
import type { MockRegistry } from "../mocks.ts";
import type { LoaderOptions } from "../options.ts";
import type { Resolver } from "../resolver.ts";
import { fileOf } from "../module-url.ts";
import type { DeferralPlan } from "./plan.ts";
import type { DeferralPlans } from "./plans.ts";

/** What decides whether a barrel may wait, and the modules that it has left. */
export interface BarrelsHost {
  readonly options: Pick<LoaderOptions, "loadsWholeBarrels">;
  readonly compiler: Pick<Compiler, "revision" | "diskVersion">;
  readonly resolver: Pick<Resolver, "toolchain">;
  readonly hooks: Pick<HookRegistry, "appliesTo">;
  readonly mocks: Pick<MockRegistry, "ids">;
  readonly instances: Pick<Instances, "stateOf" | "holds" | "load">;
  isLikeBundler(): boolean;
  noteFile(file: string): void;
}

export class Barrels implements Deferrals {
  /** Cleared under coverage, where each statement of the project that would have run must count. */
  defersOwn = true;
  readonly #plans = new Map<string, DeferralPlans>();
  #plannedAt = "";
  #open: [EsModule, DeferralPlan][] = [];
  /** Those of them that have patches, which are looked at after every module. */
  #patched: [EsModule, DeferralPlan][] = [];
  /** Modules that code can see although they have not run. */
  readonly #early = new Set<EsModule>();

  constructor(
    private readonly host: BarrelsHost,
    private readonly createPlans: (mode: string) => DeferralPlans,
  ) {}

  reset(): void {
    this.#open = [];
    this.#patched = [];
    this.#early.clear();
  }

  #currentPlans(): DeferralPlans {
    const { compiler, resolver } = this.host;
    const version = `${compiler.revision} ${compiler.diskVersion}`;
    if (version !== this.#plannedAt) this.#plans.clear();
    this.#plannedAt = version;
    const mode = `${resolver.toolchain?.variant} ${this.host.isLikeBundler()}`;
    return getOrCreate(this.#plans, mode, () => this.createPlans(mode));
  }

  planFor(module: EsModule): DeferralPlan | undefined {
    const { options, hooks, mocks } = this.host;
    const { isDependency } = module.compiled.options;
    if (options.loadsWholeBarrels || hooks.appliesTo("import") || !(isDependency || this.defersOwn)) return undefined;
    const plan = this.#currentPlans().of(module.compiled);
    // A mock's factory runs when the import is met.
    if (!plan || mocks.ids.some((id) => plan.reach.has(id))) return undefined;
    if (!isDependency) for (const id of plan.reach.keys()) if (path.isAbsolute(id)) this.host.noteFile(fileOf(id));
    this.#open.push([module, plan]);
    if (plan.patches.length > 0) this.#patched.push([module, plan]);
    return plan;
  }

  /** What was imported before a module is mocked keeps the real one. */
  beforeMocking(ids: string[]): void {
    for (const [barrel, { reach }] of this.#open) if (ids.some((id) => reach.has(id))) barrel.stopDeferring();
  }

  evaluate(module: EsModule): void {
    evaluate(module);
    this.#applyPatches();
  }

  #applyPatches(): void {
    const { instances } = this.host;
    for (const [barrel, { patches, reach }] of this.#patched) {
      for (const [patched, patcher] of patches) {
        const isDue = instances.stateOf(patched) === "done" && reach.get(patcher)! < barrel.position;
        if (isDue && (instances.stateOf(patcher) ?? "linked") === "linked" && instances.holds(barrel))
          evaluate(instances.load(patcher, barrel) as EsModule);
      }
    }
  }

  noteEarly(module: EsModule): void {
    this.#early.add(module);
  }

  catchUp(): void {
    if (this.#open.length === 0) return;
    this.#applyPatches();
    for (const module of this.#early) {
      const isOverdue = ([barrel, { reach }]: [EsModule, DeferralPlan]): boolean =>
        (reach.get(module.id) ?? Infinity) < barrel.position && this.host.instances.holds(barrel);
      if (module.state === "linked" && !this.#open.some(isOverdue)) continue;
      this.#early.delete(module);
      if (module.state === "linked") evaluate(module);
    }
  }
}
