// One evaluation of an ES module: its exports, its links to other modules, and its state.
import { chargedToModule, stopwatch } from "../system/stopwatch.ts";
import { type MaybePromise, isThenable } from "../system/values.ts";
import type { DeferralPlan } from "./barrels/plan.ts";
import type { CompiledModule } from "./compiled-module.ts";
import { exactNamespace } from "./exact-namespace.ts";
import { ForeignModule, type Importable } from "./foreign-module.ts";
import { type Linked, checkLinks, lookupsOf, resolveExport } from "./linking.ts";
import type { ModuleEnvironment, ModuleRules } from "./module-environment.ts";
import type { Turn } from "./node-order.ts";
import type { ModuleTables } from "./transform/types.ts";

const UNSET: PropertyDescriptor = { value: undefined, writable: true, enumerable: true, configurable: true };

function defineLive(holder: object, name: string, get: () => unknown): void {
  const set = (value: unknown): void => void Object.defineProperty(holder, name, { value, writable: true });
  Object.defineProperty(holder, name, { get, set, enumerable: true, configurable: true });
}

export class EsModule implements Linked, Importable {
  exports!: Record<string, unknown>;
  state: "linked" | "running" | "done" | "failed" = "linked";
  error: unknown;
  /** Set once it has turned out to have to wait. */
  completion: Promise<void> | undefined;
  /** Whether `require` has handed it out. */
  wasRequired = false;
  /** The dependencies that were found before anything ran. */
  preloaded: (Importable | undefined)[] | undefined;
  /** Its place in Node's order of evaluation, or in a bundler's the import that it is at. */
  turn: Turn | undefined;
  waitingFor: EsModule | undefined;
  /** How many of a barrel's imports have had their turn. */
  position = 0;
  readonly tables: ModuleTables;
  readonly rules: ModuleRules;
  /** An asynchronous module takes a moment to declare its exports, and only then can start at once. */
  readonly declared: unknown;
  readonly #steps: Generator | AsyncGenerator;
  readonly #dependencies: (Importable | undefined)[] = [];
  #receive: ((slot: number, value: unknown) => void) | undefined;
  /** Null for a module that is no barrel, and unset until that is asked. */
  #plan: DeferralPlan | null | undefined;
  #hasStarted = false;
  #isLinkedAhead = false;
  /** Names that were asked for before the dependency that has them was known. */
  #wanted: Set<string> | undefined;
  #liveForwards: Set<string> | undefined;
  #isExposed = false;
  #isComplete = false;
  #meta: object | undefined;
  #commonJs: { module: { exports: unknown } } | undefined;

  constructor(
    readonly id: string,
    readonly compiled: CompiledModule,
    readonly environment: ModuleEnvironment,
  ) {
    this.tables = compiled.transformed.tables!;
    this.rules = environment.rulesFor(compiled);
    const run = environment.context ? compiled.runIn(environment.context) : compiled.run;
    this.#steps = run(this);
    this.declared = this.#steps.next();
  }

  get file(): string {
    return this.compiled.options.file;
  }

  // What transformed code calls.

  declare(exports: Record<string, unknown>, receive?: (slot: number, value: unknown) => void): void {
    this.exports = exports;
    this.#receive = receive;
  }

  exportLive(exports: object, name: string, get: () => unknown): void {
    const getOrNothing = (): unknown => {
      try {
        return get();
      } catch {
        return undefined;
      }
    };
    defineLive(exports, name, this.rules.isLikeBundler ? getOrNothing : get);
  }

  nameDefault(declaration: object): void {
    Object.defineProperty(declaration, "name", { value: "default" });
  }

  /** Stands for an imported name that is assigned to. */
  readOnly(get: () => unknown): object {
    const set = (): never => {
      throw new TypeError("Assignment to constant variable.");
    };
    return Object.defineProperty({}, "value", { get, set });
  }

  import(specifier: unknown, options?: unknown): Promise<unknown> {
    return this.environment.importDynamically(specifier, this, options);
  }

  get meta(): object {
    return (this.#meta ??= this.environment.metaFor(this));
  }

  commonJs(): object {
    return (this.#commonJs ??= this.environment.commonJsFor(this));
  }

  // What importers call.

  /** Set for a file that imports as a module but exports through `module.exports`. */
  get commonJsModule(): { exports: unknown } | undefined {
    const { exports, reexports, stars } = this.tables;
    return this.#commonJs && exports.length + reexports.length + stars.length === 0 ? this.#commonJs.module : undefined;
  }

  get importable(): Importable {
    const module = this.commonJsModule;
    return module ? new ForeignModule(module.exports, "babel") : this;
  }

  get isOpen(): boolean {
    return this.commonJsModule !== undefined;
  }

  originAt(index: number): Importable | undefined {
    const known = this.#dependencies[index] ?? this.preloaded?.[index];
    const isUnmet = this.defers(index) || (this.state === "linked" && !this.preloaded && !this.tables.hasHoistedCalls);
    return known ?? (isUnmet ? this.linkableAt(index) : undefined);
  }

  starsFor(name: string): number[] {
    const plan = this.#barrel;
    if (!plan) return this.tables.stars;
    const having = plan.stars.get(name);
    return this.tables.stars.filter((index) => !plan.deferred.has(index) || having?.includes(index));
  }

  provides(name: string, seen?: Set<Importable>): boolean {
    const { own, reexports } = lookupsOf(this.tables);
    return own.has(name) || reexports.has(name) || this.#starProviding(name, seen) !== undefined;
  }

  #starProviding(name: string, seen?: Set<Importable>): number | undefined {
    if (this.tables.stars.length === 0 || name === "default" || seen?.has(this)) return undefined;
    const visited = (seen ?? new Set<Importable>()).add(this);
    return this.starsFor(name).find(
      (index) => this.defers(index) || this.#dependencies[index]?.provides(name, visited),
    );
  }

  isFixed(name: string): boolean {
    const isLive =
      (this.tables.mutableExports.length > 0 && lookupsOf(this.tables).mutable.has(name)) ||
      this.#liveForwards?.has(name);
    return this.state === "done" && !isLive && !this.environment.forwardsLive;
  }

  /** Re-exports are filled in when they are asked for, so a barrel costs only what is used of it. */
  holderOf(name: string): Record<string, unknown> {
    if (!Object.hasOwn(this.exports, name)) this.#fillIn(name);
    return this.exports;
  }

  #fillIn(name: string): void {
    if (this.#isLinkedAhead && this.preloaded && this.#forwardExactly(name)) return;
    const reexport = lookupsOf(this.tables).reexports.get(name);
    const index = reexport ? reexport[0] : this.#starProviding(name);
    const origin = index === undefined ? undefined : this.#needed(index);
    if (!origin) return void (this.#wanted ??= new Set()).add(name);
    this.#forward(name, origin, reexport ? reexport[1] : name);
  }

  /** Follows a name to its one variable, through cycles and past other stars. Returns false if that cannot be told. */
  #forwardExactly(name: string): boolean {
    const binding = resolveExport(this, name);
    if (typeof binding === "object") {
      // The way there may have led past an import that was left for later.
      if (binding.module instanceof EsModule && binding.module.state === "linked") binding.module.linkAhead();
      this.#forward(name, binding.module as Importable, binding.name);
    } else if (binding === "ambiguous") delete this.exports[name];
    return binding !== "unknown";
  }

  #forward(name: string, origin: Importable, originName: string | null): void {
    // Claiming the name first ends the search when re-exports form a cycle. Assigning is quicker, where it is the same.
    if (name in this.exports) Object.defineProperty(this.exports, name, UNSET);
    else this.exports[name] = undefined;
    if (originName === null) return void (this.exports[name] = this.#namespaceOf(origin));
    const holder = origin.holderOf(originName);
    if (origin.isFixed(originName)) return void (this.exports[name] = holder[originName]);
    (this.#liveForwards ??= new Set()).add(name);
    defineLive(this.exports, name, () => holder[originName]);
  }

  /** Makes every re-export again, for when `forwardsLive` has changed. */
  refreshForwards(): void {
    const { own } = lookupsOf(this.tables);
    for (const name of Object.keys(this.exports))
      if (!own.has(name) && !this.#liveForwards?.has(name)) this.#fillIn(name);
  }

  #fillInStars(): void {
    const { own, reexports } = lookupsOf(this.tables);
    const met = new Set<string>();
    for (const request of this.tables.stars) {
      const origin = this.#needed(request);
      for (const name of origin?.names() ?? []) {
        if (name === "default" || own.has(name) || reexports.has(name)) continue;
        const mayClash = this.preloaded && (this.#isLinkedAhead || met.size === met.add(name).size);
        if (mayClash && this.#forwardExactly(name)) continue;
        if (!Object.hasOwn(this.exports, name)) this.#forward(name, origin!, name);
      }
    }
  }

  /** Names that were asked for early have their place among the keys all the same. */
  #putInOrder(): void {
    const { own } = lookupsOf(this.tables);
    const starred = this.tables.stars.flatMap((index) => this.#dependencies[index]?.names() ?? []);
    for (const name of new Set([...this.tables.reexports.map(([each]) => each), ...starred])) {
      const descriptor = own.has(name) ? undefined : Object.getOwnPropertyDescriptor(this.exports, name);
      if (descriptor && Reflect.deleteProperty(this.exports, name))
        Object.defineProperty(this.exports, name, descriptor);
    }
  }

  names(): string[] {
    if (!this.#isComplete) {
      // Also ends the search when stars form a cycle.
      this.#isComplete = true;
      const wasAsked = !this.#isExposed && Object.keys(this.exports).length > this.tables.exports.length;
      for (const [name] of this.tables.reexports) this.holderOf(name);
      if (this.tables.stars.length > 0) this.#fillInStars();
      if (wasAsked) this.#putInOrder();
      this.#isComplete =
        this.state === "done" && this.tables.stars.every((request) => this.#isSettled(this.#dependencies[request]));
    }
    return Object.keys(this.exports);
  }

  #isSettled(dependency: Importable | undefined): boolean {
    return !(dependency instanceof EsModule) || dependency.#isComplete;
  }

  namespace(): object {
    if (!this.#isComplete && this.tables.reexports.length + this.tables.stars.length > 0) this.names();
    if (!this.#isExposed)
      Object.setPrototypeOf(Object.defineProperty(this.exports, Symbol.toStringTag, { value: "Module" }), null);
    this.#isExposed = true;
    return this.exports;
  }

  /** Dependencies get the plain object, which is quicker to read, and which they have no reason to write to. */
  #namespaceOf(dependency: Importable): object {
    return this.rules.isExact && !this.compiled.options.isDependency
      ? exactNamespace(dependency)
      : dependency.namespace();
  }

  // Imports that a barrel leaves until one of their names is asked for.

  get #barrel(): DeferralPlan | null {
    if (this.#plan !== undefined) return this.#plan;
    const { reexports, stars } = this.tables;
    return (this.#plan = (reexports.length + stars.length > 0 && this.environment.barrels?.planFor(this)) || null);
  }

  defers(index: number): boolean {
    return this.#barrel?.deferred.has(index) === true;
  }

  #needed(index: number): Importable | undefined {
    if (this.#dependencies[index] || !this.defers(index)) return this.#dependencies[index];
    const dependency = this.environment.dependency(this.tables.imports[index]!, this) as EsModule;
    this.#dependencies[index] = dependency;
    if (index < this.position) this.environment.barrels!.evaluate(dependency, this);
    else if (dependency.state === "linked") dependency.linkAhead();
    return (this.#dependencies[index] = dependency.importable);
  }

  stopDeferring(): void {
    for (const index of this.#barrel?.deferred ?? []) if (index < this.position) this.#needed(index);
    this.#plan = null;
  }

  #advanceTo(position: number): void {
    this.position = position;
    this.environment.barrels!.catchUp();
  }

  // Linking, and the steps of evaluation.

  start(): void {
    this.state = "running";
    if (this.#barrel) this.#plan = this.environment.barrels!.confirm(this, this.#barrel) ?? null;
  }

  dependencyAt(index: number): MaybePromise<Importable> {
    if (this.#plan) this.#advanceTo(index);
    const known = this.preloaded?.[index];
    const stands = known instanceof EsModule && (this.rules.isExact || this.environment.revision !== undefined);
    return stands ? known : this.environment.dependency(this.tables.imports[index]!, this);
  }

  link(index: number, dependency: Importable): void {
    this.#dependencies[index] = dependency;
    const { names, namedSlot, defaultSlot, namespaceSlots } = this.tables.imports[index]!;
    for (const name of names) this.#receive!(name === "default" ? defaultSlot! : namedSlot!, dependency.holderOf(name));
    for (const slot of namespaceSlots) this.#receive!(slot, this.#namespaceOf(dependency));
  }

  /** The fault of a dependency that does not load is reported when its turn comes. */
  linkableAt(index: number): Importable | undefined {
    try {
      return this.environment.linkable(this.tables.imports[index]!, this);
    } catch {
      return undefined;
    }
  }

  #guardEarlyReads(): void {
    const { exports, mutableExports, varExports } = this.tables;
    for (const name of exports) {
      if (mutableExports.includes(name) || varExports?.includes(name) || this.exports[name] !== undefined) continue;
      defineLive(this.exports, name, () => {
        throw new ReferenceError(`Cannot access '${name}' before initialization`);
      });
    }
  }

  /** In a cycle, code runs that may use imports which come later. They are linked early, as Node would have. */
  linkAhead(): void {
    const links: [EsModule, number][] = [];
    const modules = new Set<EsModule>(this.#isLinkedAhead ? [] : [this]);
    for (const module of modules) {
      module.#isLinkedAhead = true;
      this.environment.barrels?.noteEarly(module);
      if (module.rules.isNative && !module.#hasStarted) module.#guardEarlyReads();
      for (const index of module.tables.imports.keys()) {
        if (module.#dependencies[index] || module.defers(index)) continue;
        const dependency = module.preloaded ? module.preloaded[index] : module.linkableAt(index);
        if (!dependency) continue;
        module.#dependencies[index] = dependency;
        links.push([module, index]);
        if (dependency instanceof EsModule && dependency.state !== "done" && !dependency.#isLinkedAhead)
          modules.add(dependency);
      }
    }
    for (const [module, index] of links) module.link(index, module.#dependencies[index]!);
    for (const module of modules) module.#catchUp();
    this.environment.barrels?.catchUp();
  }

  #catchUp(): void {
    const wanted = this.#wanted;
    this.#wanted = undefined;
    for (const name of wanted ?? []) this.holderOf(name);
    if (this.#isExposed) this.namespace();
  }

  checkLinks(): void {
    const { compiled, environment, rules } = this;
    if (rules.requiredNames === "none") return;
    const { revision } = environment;
    if (revision !== undefined && compiled.linkedAt === revision) return;
    checkLinks(this, rules.requiredNames === "all");
    compiled.linkedAt = revision;
  }

  /** Runs the hoisted calls if they are still to run, and otherwise the body. */
  step(): MaybePromise<unknown> {
    this.#catchUp();
    this.#hasStarted = true;
    // With no profile to keep, stacks are spared two frames for each module.
    const step = stopwatch ? chargedToModule(this.file, () => this.#steps.next()) : this.#steps.next();
    // It may be a promise of another context.
    return isThenable(step) && !(step instanceof Promise) ? Promise.resolve(step) : step;
  }

  runBody(): MaybePromise<unknown> {
    if (this.#plan) this.#advanceTo(Infinity);
    // It may have imported, past a barrel, something that the rest of the barrel adds to.
    else if (!this.compiled.options.isDependency) this.environment.barrels?.catchUp();
    this.checkLinks();
    const step = this.step();
    this.environment.barrels?.afterBody(this);
    return step;
  }
}
