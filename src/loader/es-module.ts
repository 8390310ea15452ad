// One evaluation of an ES module: its exports, its links to other modules, and its state.
import type { Context } from "node:vm";
import { type MaybePromise, andThen, isThenable } from "../system/values.ts";
import { nearest } from "../system/words.ts";
import type { CompiledModule } from "./compiled-module.ts";
import { ForeignModule, type Importable } from "./foreign-module.ts";
import { locateRequest, placed } from "./load-error.ts";
import type { ImportRequest, ModuleTables } from "./transform/types.ts";

export interface ModuleEnvironment {
  /** An ES module comes back unevaluated; anything else is evaluated first. */
  dependency(specifier: string, importer: EsModule): MaybePromise<Importable>;
  /** The dependency only if it is an ES module, which can be linked before it runs. */
  linkable(specifier: string, importer: EsModule): EsModule | undefined;
  importDynamically(specifier: unknown, importer: string): Promise<unknown>;
  metaFor(module: EsModule): object;
  commonJsFor(module: EsModule): { module: { exports: unknown } };
  requiresExports(module: EsModule): boolean;
  /** Where modules run, if not among the process's own globals. */
  readonly context?: Context;
  /** Once anything spies on a module, re-exports must follow their origin instead of being copies. */
  readonly forwardsLive: boolean;
  /** In a cycle, a variable that is read before its declaration is undefined, as under a bundler. */
  readonly toleratesEarlyReads: boolean;
}

interface Lookups {
  own: Set<string>;
  mutable: Set<string>;
  reexports: Map<string, [request: number, name: string | null]>;
}

const lookupsByTables = new WeakMap<ModuleTables, Lookups>();

function lookupsOf(tables: ModuleTables): Lookups {
  let lookups = lookupsByTables.get(tables);
  if (!lookups) {
    const reexports: Lookups["reexports"] = new Map(
      tables.reexports.map(([name, request, source]) => [name, [request, source]]),
    );
    lookupsByTables.set(
      tables,
      (lookups = { own: new Set(tables.exports), mutable: new Set(tables.mutableExports), reexports }),
    );
  }
  return lookups;
}

function defineLive(holder: object, name: string, get: () => unknown): void {
  const set = (value: unknown): void => void Object.defineProperty(holder, name, { value, writable: true });
  Object.defineProperty(holder, name, { get, set, enumerable: true, configurable: true });
}

export class EsModule implements Importable {
  exports!: Record<string, unknown>;
  state: "linked" | "running" | "done" | "failed" = "linked";
  /** Whether `require` has handed it out. */
  wasRequired = false;
  readonly #tables: ModuleTables;
  readonly #steps: Generator | AsyncGenerator;
  readonly #dependencies: (Importable | undefined)[] = [];
  #receive: ((slot: number, value: unknown) => void) | undefined;
  #error: unknown;
  #completion: Promise<void> | undefined;
  #waitingFor: EsModule | undefined;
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
    private readonly environment: ModuleEnvironment,
  ) {
    this.#tables = compiled.transformed.tables!;
    const run = environment.context ? compiled.runIn(environment.context) : compiled.run;
    this.#steps = run(this);
    void this.#steps.next();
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
    defineLive(exports, name, this.environment.toleratesEarlyReads ? getOrNothing : get);
  }

  nameDefault(declaration: object): void {
    Object.defineProperty(declaration, "name", { value: "default" });
  }

  import(specifier: unknown): Promise<unknown> {
    return this.environment.importDynamically(specifier, this.file);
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
    const { exports, reexports, stars } = this.#tables;
    return this.#commonJs && exports.length + reexports.length + stars.length === 0 ? this.#commonJs.module : undefined;
  }

  get importable(): Importable {
    const module = this.commonJsModule;
    return module ? new ForeignModule(module.exports, "babel") : this;
  }

  provides(name: string, seen?: Set<Importable>): boolean {
    const { own, reexports } = lookupsOf(this.#tables);
    return own.has(name) || reexports.has(name) || this.#starProviding(name, seen) !== undefined;
  }

  #starProviding(name: string, seen?: Set<Importable>): Importable | undefined {
    const { stars } = this.#tables;
    if (stars.length === 0 || name === "default" || seen?.has(this)) return undefined;
    const visited = (seen ?? new Set<Importable>()).add(this);
    for (const request of stars)
      if (this.#dependencies[request]?.provides(name, visited)) return this.#dependencies[request];
    return undefined;
  }

  isFixed(name: string): boolean {
    const isLive =
      (this.#tables.mutableExports.length > 0 && lookupsOf(this.#tables).mutable.has(name)) ||
      this.#liveForwards?.has(name);
    return this.state === "done" && !isLive && !this.environment.forwardsLive;
  }

  /** Re-exports are filled in when they are asked for, so a barrel costs only what is used of it. */
  holderOf(name: string): Record<string, unknown> {
    if (!Object.hasOwn(this.exports, name)) this.#fillIn(name);
    return this.exports;
  }

  #fillIn(name: string): void {
    const reexport = lookupsOf(this.#tables).reexports.get(name);
    const origin = reexport ? this.#dependencies[reexport[0]] : this.#starProviding(name);
    if (!origin) return void (this.#wanted ??= new Set()).add(name);
    // Claiming the name first ends the search when re-exports form a cycle.
    Object.defineProperty(this.exports, name, {
      value: undefined,
      writable: true,
      enumerable: true,
      configurable: true,
    });
    if (reexport?.[1] === null) this.exports[name] = origin.namespace();
    else this.#forward(name, origin, reexport?.[1] ?? name);
  }

  #forward(name: string, origin: Importable, originName: string): void {
    const holder = origin.holderOf(originName);
    if (origin.isFixed(originName)) return void (this.exports[name] = holder[originName]);
    (this.#liveForwards ??= new Set()).add(name);
    defineLive(this.exports, name, () => holder[originName]);
  }

  /** Makes every re-export again, for when `forwardsLive` has changed. */
  refreshForwards(): void {
    const { own } = lookupsOf(this.#tables);
    for (const name of Object.keys(this.exports))
      if (!own.has(name) && !this.#liveForwards?.has(name)) this.#fillIn(name);
  }

  names(): string[] {
    if (!this.#isComplete) {
      // Also ends the search when stars form a cycle.
      this.#isComplete = true;
      const { exports } = this;
      for (const [name] of this.#tables.reexports) this.holderOf(name);
      for (const request of this.#tables.stars) {
        const origin = this.#dependencies[request];
        for (const name of origin?.names() ?? [])
          if (name !== "default" && !Object.hasOwn(exports, name)) this.#forward(name, origin!, name);
      }
      this.#isComplete =
        this.state === "done" && this.#tables.stars.every((request) => this.#isSettled(this.#dependencies[request]));
    }
    return Object.keys(this.exports);
  }

  #isSettled(dependency: Importable | undefined): boolean {
    return !(dependency instanceof EsModule) || dependency.#isComplete;
  }

  namespace(): object {
    if (!this.#isComplete && this.#tables.reexports.length + this.#tables.stars.length > 0) this.names();
    if (!this.#isExposed)
      Object.setPrototypeOf(Object.defineProperty(this.exports, Symbol.toStringTag, { value: "Module" }), null);
    this.#isExposed = true;
    return this.exports;
  }

  // Linking and evaluation.

  #link(index: number, dependency: Importable): void {
    this.#dependencies[index] = dependency;
    const { names, namedSlot, defaultSlot, namespaceSlots } = this.#tables.imports[index]!;
    for (const name of names) this.#receive!(name === "default" ? defaultSlot! : namedSlot!, dependency.holderOf(name));
    for (const slot of namespaceSlots) this.#receive!(slot, dependency.namespace());
  }

  /** In a cycle, code runs that may use imports which come later. They are linked early, as Node would have. */
  #linkAhead(): void {
    if (this.#isLinkedAhead) return;
    this.#isLinkedAhead = true;
    for (const [index, { specifier }] of this.#tables.imports.entries()) {
      const dependency = this.#dependencies[index] ? undefined : this.environment.linkable(specifier, this);
      if (!dependency) continue;
      this.#dependencies[index] = dependency;
      if (dependency.state === "linked") dependency.#linkAhead();
      this.#link(index, dependency);
    }
    this.#catchUp();
  }

  #catchUp(): void {
    const wanted = this.#wanted;
    this.#wanted = undefined;
    for (const name of wanted ?? []) this.holderOf(name);
    if (this.#isExposed) this.namespace();
  }

  #checkExports({ names, specifier }: ImportRequest, dependency: EsModule): void {
    const missing =
      dependency.state === "done" ? names.find((name) => !Object.hasOwn(dependency.exports, name)) : undefined;
    if (missing === undefined || !this.environment.requiresExports(this)) return;
    const similar = nearest(missing, dependency.names());
    const message = `'${specifier}' has no export named '${missing}'.${similar ? ` The nearest is '${similar}'.` : ""}`;
    throw placed(new SyntaxError(message), "Missing export", locateRequest(this.file, specifier));
  }

  #adopt(index: number, dependency: Importable): MaybePromise<void> {
    if (!(dependency instanceof EsModule)) return this.#link(index, dependency);
    this.#waitingFor = dependency;
    const completion = dependency.evaluate(this);
    return completion ? completion.then(() => this.#adopted(index, dependency)) : this.#adopted(index, dependency);
  }

  #adopted(index: number, dependency: EsModule): void {
    this.#waitingFor = undefined;
    const { importable } = dependency;
    this.#link(index, importable);
    if (importable === dependency) this.#checkExports(this.#tables.imports[index]!, dependency);
  }

  /** Stays synchronous for as long as the dependencies do, which `require` and speed both need. */
  #importFrom(start: number, onlyEarly: boolean): MaybePromise<void> {
    const { imports } = this.#tables;
    for (let index = start; index < imports.length; index++) {
      if (onlyEarly && !imports[index]!.isEarly) continue;
      const found = this.environment.dependency(imports[index]!.specifier, this);
      const pending =
        found instanceof Promise
          ? found.then((dependency) => this.#adopt(index, dependency))
          : this.#adopt(index, found);
      if (pending) return pending.then(() => this.#importFrom(index + 1, onlyEarly));
    }
  }

  #step(): MaybePromise<unknown> {
    this.#catchUp();
    const step = this.#steps.next();
    // It may be a promise of another context.
    return isThenable(step) ? Promise.resolve(step) : step;
  }

  #run(): MaybePromise<unknown> {
    const hoisted = this.#tables.hasHoistedCalls ? andThen(this.#importFrom(0, true), () => this.#step()) : undefined;
    return andThen(
      andThen(hoisted, () => this.#importFrom(0, false)),
      () => this.#step(),
    );
  }

  #fail(error: unknown): never {
    this.state = "failed";
    throw (this.#error = error);
  }

  /** Returns a promise only if the module, or one that it imports, has to wait. */
  evaluate(requester?: EsModule): Promise<void> | undefined {
    if (this.state === "done") return undefined;
    if (this.state === "failed") throw this.#error;
    if (this.state === "running") {
      const chain: EsModule[] = [this];
      for (let next = this.#waitingFor; next && !chain.includes(next); next = next.#waitingFor) chain.push(next);
      if (this.#completion && !(requester && chain.includes(requester))) return this.#completion;
      for (const module of chain) module.#linkAhead();
      return undefined;
    }
    this.state = "running";
    try {
      const result = this.#run();
      if (!(result instanceof Promise)) return void (this.state = "done");
      return (this.#completion = result.then(
        () => void (this.state = "done"),
        (error) => this.#fail(error),
      ));
    } catch (error) {
      return this.#fail(error);
    }
  }
}
