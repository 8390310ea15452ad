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
import type { Input } from "../../inputs/record.ts";
import { isDependency } from "../../system/files.ts";
import { GlobalState } from "./global-state.ts";
import type { PackagePlan } from "./proofs.ts";
import { Trial } from "./trial.ts";

/** What decides whether a barrel may wait, and the modules that it has left. */
export interface BarrelsHost {
  readonly options: Pick<LoaderOptions, "loadsWholeBarrels">;
  readonly compiler: Pick<Compiler, "revision" | "diskVersion">;
  readonly resolver: Pick<Resolver, "toolchain">;
  readonly hooks: Pick<HookRegistry, "appliesTo">;
  readonly mocks: Pick<MockRegistry, "ids">;
  readonly instances: Pick<Instances, "stateOf" | "holds" | "load">;
  isLikeBundler(): boolean;
  /** Those that the graph has asked for so far. */
  readonly files: ReadonlySet<string>;
  noteFile(file: string): void;
}

function withVariables(variables: [string, string | undefined][], work: () => void): void {
  const put = ([name, value]: [string, string | undefined]): unknown =>
    value === undefined ? delete process.env[name] : (process.env[name] = value);
  const stubbed = variables.filter(([name, value]) => process.env[name] !== value);
  const stubs = stubbed.map(([name]): [string, string | undefined] => [name, process.env[name]]);
  stubbed.forEach(put);
  try {
    work();
  } finally {
    stubs.forEach(put);
  }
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
  /** What the plans and proofs in use were made from. */
  readonly inputs = new Set<Input>();
  /** As each barrel of a package found them. What it has left for later is to find the same. */
  readonly #surroundings = new Map<EsModule, { globals?: GlobalState; variables: [string, string | undefined][] }>();
  /** By module, the barrels that are to run whole once it does. */
  readonly #fragile = new Map<string, EsModule[]>();
  /** Barrels that are loading whole, and what ends their proof. */
  readonly #onTrial = new Map<EsModule, () => void>();
  #trial: Trial | undefined;
  #isRestored = false;
  /** Unset whenever the project's code may have run. */
  #globals: GlobalState | undefined;
  /** Looking is slow, and the modules that run late, one after the other, are proven to add none. */
  #areGlobalsChecked = false;

  constructor(
    private readonly host: BarrelsHost,
    private readonly createPlans: (mode: string) => DeferralPlans,
  ) {}

  reset(): void {
    this.#open = [];
    this.#patched = [];
    for (const each of [this.#early, this.inputs, this.#surroundings, this.#fragile]) each.clear();
    this.#endTrial();
    this.#globals = undefined;
  }

  #endTrial(): void {
    this.#trial?.end();
    this.#trial = undefined;
    this.#onTrial.clear();
  }

  #presentGlobals(): GlobalState {
    if (this.#globals && (this.#areGlobalsChecked ||= this.#globals.seemsCurrent)) return this.#globals;
    void Promise.resolve().then(() => (this.#globals = undefined));
    return (this.#globals = new GlobalState());
  }

  /** For a package without a proof it gives nothing, and the barrel loads whole under watch. */
  confirm(module: EsModule, plan: DeferralPlan | PackagePlan): DeferralPlan | undefined {
    if (!("key" in plan)) return plan;
    const [{ proofs }, globals] = [this.#currentPlans(), this.#presentGlobals()];
    // What is left out of a trial would go unproven.
    const proven = this.#trial ? undefined : proofs.of(plan, globals.signature);
    if (!proven) {
      const [trial, known] = [(this.#trial ??= new Trial()), this.host.files.size];
      const loadedSince = (): string[] => [...this.host.files].slice(known).filter(isDependency);
      this.#onTrial.set(module, () => proofs.add(plan, globals.signature, trial, loadedSince()));
      return undefined;
    }
    if (proven.patches.length > 0) this.#patched.push([module, proven]);
    for (const input of proven.inputs) this.inputs.add(input);
    for (const id of proven.fragile) getOrCreate(this.#fragile, id, () => []).push(module);
    this.#surroundings.set(module, { variables: proven.variables.map(([name]) => [name, process.env[name]]) });
    return proven;
  }

  afterBody(module: EsModule): void {
    if (!this.#isRestored) this.#areGlobalsChecked = false;
    if (!module.compiled.options.isDependency) this.#globals = undefined;
    const surroundings = this.#surroundings.get(module);
    // What the barrel has run in its turn may have added some, on which the rest relies.
    if (surroundings) surroundings.globals = this.#presentGlobals();
    if (!this.#trial) return;
    this.#trial.after(module);
    const conclude = this.#onTrial.get(module);
    if (!conclude) return;
    conclude();
    this.#onTrial.delete(module);
    if (this.#onTrial.size === 0) this.#endTrial();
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
    const isOfPackage = module.compiled.options.isDependency;
    if (options.loadsWholeBarrels || hooks.appliesTo("import") || !(isOfPackage || this.defersOwn)) return undefined;
    const plan = this.#currentPlans().of(module.compiled);
    // A mock's factory runs when the import is met.
    if (!plan || mocks.ids.some((id) => plan.reach.has(id))) return undefined;
    if (!isOfPackage) for (const id of plan.reach.keys()) if (path.isAbsolute(id)) this.host.noteFile(fileOf(id));
    this.#open.push([module, plan]);

    return plan;
  }

  /** What was imported before a module is mocked keeps the real one. */
  beforeMocking(ids: string[]): void {
    for (const [barrel, { reach }] of this.#open) if (ids.some((id) => reach.has(id))) barrel.stopDeferring();
  }

  evaluate(module: EsModule, barrel: EsModule): void {
    const run = (): void => (evaluate(module), this.#applyPatches());
    const { globals, variables } = this.#surroundings.get(barrel) ?? {};
    if (!globals || module.state !== "linked" || this.#isRestored) return run();
    this.#isRestored = true;
    try {
      globals.restoredFrom(this.#presentGlobals(), () => withVariables(variables!, run));
    } finally {
      this.#isRestored = false;
    }
  }

  #applyPatches(): void {
    const { instances } = this.host;
    for (const [id, barrels] of this.#fragile) {
      const due = instances.stateOf(id) === "done" ? barrels.filter(({ position }) => position === Infinity) : [];
      if (due.length === barrels.length) this.#fragile.delete(id);
      for (const barrel of due) if (instances.holds(barrel)) barrel.stopDeferring();
    }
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
    if (!this.#isRestored) this.#areGlobalsChecked = false;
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
