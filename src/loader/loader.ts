// The module graph of one test file. `reset` starts a fresh one, and keeps only what was compiled.
import path from "node:path";
import { setImmediate } from "../system/clock.ts";
import { isDependency } from "../system/files.ts";
import { type MaybePromise, andThen } from "../system/values.ts";
import { Barrels } from "./barrels/barrels.ts";
import { DeferralPlans } from "./barrels/plans.ts";
import {
  type CommonJsModule,
  Module,
  createModule,
  installCommonJsHooks,
  requireFor,
  setMainModule,
} from "./commonjs.ts";
import type { CompiledModule } from "./compiled-module.ts";
import { Compiler } from "./compiler.ts";
import { EsModule } from "./es-module.ts";
import type { Importer, ModuleEnvironment, ModuleRules } from "./module-environment.ts";
import { evaluate } from "./evaluation.ts";
import { exactNamespace } from "./exact-namespace.ts";
import type { Importable } from "./foreign-module.ts";
import { HookedModules, type MadeModule } from "./hooks/hooked-modules.ts";
import { HookRegistry } from "./hooks/registry.ts";
import { createImportMeta, importMetaEnv } from "./import-meta.ts";
import { type Request, refuseAsNode, requestOf } from "./import-rules.ts";
import { Instances } from "./instances.ts";
import { missingModule } from "./load-error.ts";
import { type MockDefinition, MockRegistry } from "./mocks.ts";
import { LIKE_BUNDLER, rulesOf } from "./module-rules.ts";
import type { LoaderOptions } from "./options.ts";
import { Requires } from "./requires.ts";
import { type RequestKind, Resolver, fileOf } from "./resolver.ts";
import { mapStackTraces } from "./stack-traces.ts";
import type { Toolchain } from "./toolchain.ts";

export interface LoaderHost {
  /** Modules that Inquest provides by name, such as `inquest` and `vitest`. */
  served: Record<string, () => unknown>;
  /** The same, but dependencies get the real thing. */
  servedToProject?: Record<string, () => unknown>;
  toolchain?: Toolchain;
  /** More properties for a module's `import.meta`. */
  metaFor?(id: string): object | undefined;
  beforeBuiltin?(name: string): void;
  onBuiltin?(name: string, exports: unknown): void;
  onMock?(specifier: string, importer: string, isSet: boolean): void;
  warn?(message: string): void;
}

const loadBuiltin = Module._load;
const HAS_META_MAIN = /^(?:2[4-9]|[3-9]\d|22\.(?:1[89]|[2-9]\d))\./.test(process.versions.node);

/** For what Inquest itself asks for. */
const lenientImporter = (file: string): Importer => ({ id: file, file, rules: LIKE_BUNDLER });

export class Loader implements ModuleEnvironment {
  readonly resolver: Resolver;
  readonly compiler: Compiler;
  readonly hooks: HookRegistry;
  readonly instances: Instances = new Instances(this, this);
  readonly requires: Requires = new Requires(this);
  readonly barrels: Barrels = new Barrels(this, (mode) => new DeferralPlans(this, mode));
  mocks = new MockRegistry();
  /** Every file that the graph has asked for, even one that then failed to compile. */
  files = new Set<string>();
  hasMissedModule = false;
  readonly served: Map<string, () => unknown>;
  readonly #pendingImports = new Set<Promise<unknown>>();
  readonly hooked: HookedModules;

  /** Takes over `require` for the whole process. */
  constructor(
    readonly options: LoaderOptions,
    private readonly host: LoaderHost,
  ) {
    this.served = new Map(Object.entries({ ...host.served, ...host.servedToProject }));
    const isServed = (name: string, importer: string): boolean =>
      this.served.has(name) && (Object.hasOwn(host.served, name) || !isDependency(importer));
    this.resolver = new Resolver(options, {
      isServed,
      isExact: (importer) => this.#importerAt(importer).rules.isExact,
      warn: host.warn,
      toolchain: host.toolchain,
    });
    this.hooks = new HookRegistry(options, this.resolver);
    this.hooked = new HookedModules(this.hooks, options.root);
    this.compiler = new Compiler(options, this.resolver, host.warn);
    mapStackTraces(this.compiler);
    if (!options.leavesRequireAlone) installCommonJsHooks(this.requires);
  }

  reset(): void {
    if (!this.options.leavesRequireAlone) this.resetModules(false);
    this.forgetMocks();
    this.barrels.reset();
    setMainModule();
    this.files = new Set();
    this.#pendingImports.clear();
    this.hasMissedModule = this.instances.forwardsLive = false;
  }

  noteFile(file: string): void {
    this.files.add(file);
  }

  noteMissedModule(): void {
    this.hasMissedModule = true;
  }

  serves(id: string): boolean {
    return this.served.has(id);
  }

  forgetMocks(): void {
    this.mocks = new MockRegistry();
  }

  /** Forgets the evaluated modules, and returns a function that brings them back. */
  resetModules(keepsDependencies = this.options.leavesDependenciesToNode): () => void {
    return this.instances.reset(keepsDependencies === true);
  }

  prepareForSpy(object: unknown): void {
    this.instances.prepareForSpy(object);
  }

  /** A module that does not exist can still be mocked, under the path or name that it would have. */
  #mockId(specifier: string, importer: string, kind: RequestKind): string {
    return (
      this.resolver.resolve(specifier, importer, kind) ??
      (specifier.startsWith(".") ? path.resolve(path.dirname(importer), specifier) : specifier)
    );
  }

  mock(specifier: string, importer: string, definition: MockDefinition | undefined): void {
    const ids = [this.#mockId(specifier, importer, "import"), this.#mockId(specifier, importer, "require")];
    if (definition) this.barrels.beforeMocking(ids);
    this.mocks.set(ids, definition);
    this.host.onMock?.(specifier, importer, definition !== undefined);
  }

  isMocked(specifier: string, importer: string): boolean {
    return this.mockOf(specifier, importer, "require") !== undefined;
  }

  /** Whether a module counts as the project's: its own, or one of a dependency that only a compiler makes loadable. */
  #isCompiledAsOwn(id: string): boolean {
    const compiled = isDependency(id) ? this.compiler.loaded(id) : undefined;
    if (!compiled) return !isDependency(id);
    return compiled.mode.compilation !== undefined || !(compiled.options.isModule && /\.m?js$/.test(id));
  }

  mockOf(specifier: string, importer: string, kind: RequestKind): MockDefinition | undefined {
    if (this.mocks.isEmpty) return undefined;
    if (this.options.leavesDependenciesToNode && (kind === "require" || !this.#isCompiledAsOwn(importer)))
      return undefined;
    return this.mocks.find(this.#mockId(specifier, importer, kind));
  }

  // ES modules.

  get forwardsLive(): boolean {
    return this.instances.forwardsLive;
  }

  get revision(): number | undefined {
    return this.mocks.isEmpty && !this.hooks.appliesTo("import") ? this.compiler.revision : undefined;
  }

  rulesFor(compiled: CompiledModule): ModuleRules {
    return this.isLikeBundler() ? LIKE_BUNDLER : rulesOf(compiled, this.options);
  }

  #importerAt(file: string): Importer {
    const compiled = this.compiler.loaded(file);
    return compiled ? { id: file, file, rules: this.rulesFor(compiled) } : lenientImporter(file);
  }

  resolveOrThrow(specifier: string, importer: string): string {
    const id = this.resolver.resolve(specifier, importer, "import");
    if (id !== undefined) return id;
    this.hasMissedModule = true;
    throw missingModule(specifier, importer, this.resolver.lastFailure);
  }

  /** A test file that imports a runner's mocking API was written for its rules, whatever the project's dialect. */
  isLikeBundler(): boolean {
    if (this.options.likeBundler) return true;
    const imports = this.compiler.loaded(this.compiler.entry ?? "")?.transformed.tables?.imports;
    return imports?.some(({ isEarly }) => isEarly) === true;
  }

  /** A module that Inquest serves, or one of Node's by its `node:` name. */
  provided(id: string): unknown {
    if (this.served.has(id)) return this.served.get(id)!();
    this.host.beforeBuiltin?.(id.slice("node:".length));
    const exports = loadBuiltin(id, undefined);
    this.host.onBuiltin?.(id.slice("node:".length), exports);
    return exports;
  }

  isHooked(specifier: string, kind: RequestKind): boolean {
    return this.hooks.appliesTo(kind) && !this.served.has(specifier);
  }

  #idOf(request: Request, importer: Importer): string {
    if (this.isHooked(request.specifier, "import")) return this.hooked.resolveOnce(request, importer);
    const id = this.resolveOrThrow(request.specifier, importer.file);
    if (importer.rules.isExact) refuseAsNode(id, request, importer.file);
    return id;
  }

  dependency(request: Request, importer: Importer): MaybePromise<Importable> {
    const mock = this.mockOf(request.specifier, importer.file, "import");
    return mock ? this.mocks.instantiate(mock) : this.instances.load(this.#idOf(request, importer), importer);
  }

  linkable(request: Request, importer: Importer): Importable | undefined {
    if (this.mockOf(request.specifier, importer.file, "import")) return undefined;
    return this.instances.unevaluated(this.#idOf(request, importer), importer);
  }

  #namespaceOf(found: MaybePromise<Importable>, isExactView = false): MaybePromise<object> {
    const viewOf = (module: Importable): object => {
      this.barrels.catchUp();
      return isExactView ? exactNamespace(module) : module.namespace();
    };
    return andThen(found, (module) =>
      module instanceof EsModule ? andThen(evaluate(module), () => viewOf(module.importable)) : viewOf(module),
    );
  }

  importDynamically(specifier: unknown, from: Importer | string, options?: unknown): Promise<object> {
    const importer = typeof from === "string" ? this.#importerAt(from) : from;
    const isExactView = importer.rules.isExact && !isDependency(importer.file);
    // As in Node, the importer goes on before the module runs.
    const loading = Promise.resolve().then(() =>
      this.#namespaceOf(this.dependency(requestOf(specifier, options), importer), isExactView),
    );
    this.#pendingImports.add(loading);
    return loading.finally(() => this.#pendingImports.delete(loading));
  }

  async dynamicImportsSettled(): Promise<void> {
    do {
      await Promise.allSettled(this.#pendingImports);
      await new Promise((resolve) => setImmediate(resolve));
    } while (this.#pendingImports.size > 0);
  }

  /** Ignores a mock of this module, though not those of its dependencies. */
  importActual(specifier: string, importer: string): MaybePromise<object> {
    return this.#namespaceOf(this.instances.load(this.resolveOrThrow(specifier, importer), lenientImporter(importer)));
  }

  /** `isRepeat` evaluates the file again even if the graph has it. */
  importFile(file: string, isRepeat = false): MaybePromise<object> {
    if (isRepeat) this.instances.forget(file);
    return this.#namespaceOf(this.instances.load(file, lenientImporter(file)));
  }

  metaFor({ id, file, rules }: EsModule): object {
    const meta = createImportMeta(id, fileOf(file), (specifier) => {
      if (this.isHooked(specifier, "import")) return this.hooked.resolveForMeta(specifier, id);
      if (!specifier.startsWith(".")) return this.resolveOrThrow(specifier, file);
      return this.resolver.resolve(specifier, file, "import");
    });
    if (this.options.entryIsMain && id === this.compiler.entry) Object.assign(meta, { main: HAS_META_MAIN });
    if (rules.isExact) return Object.assign(meta, this.host.metaFor?.(id));
    return Object.assign(meta, this.#isCompiledAsOwn(file) && { env: importMetaEnv }, this.host.metaFor?.(id));
  }

  commonJsFor({ id }: EsModule): { module: CommonJsModule } {
    const file = fileOf(id);
    const module = createModule(file);
    return Object.assign(
      { module },
      { exports: module.exports, require: requireFor(module), __filename: file, __dirname: path.dirname(file) },
    );
  }

  // CommonJS.

  require(specifier: string, importer: string): unknown {
    return Module._load(specifier, createModule(importer));
  }

  runMade(made: MadeModule): unknown {
    return this.requires.runMade(made);
  }

  requireActual(specifier: string, importer: string): unknown {
    this.requires.bypassMockOnce(specifier, importer);
    return this.require(specifier, importer);
  }
}
