// The module graph of one test file. `reset` starts a fresh one, and keeps only what was compiled.
import path from "node:path";
import { setImmediate } from "../system/clock.ts";
import { isDependency } from "../system/files.ts";
import { type MaybePromise, andThen, getOrCreate, noop } from "../system/values.ts";
import { assetValue, isAsset } from "./assets.ts";
import {
  type CommonJsModule,
  Module,
  createModule,
  installCommonJsHooks,
  requireFor,
  setMainModule,
  takeCommonJsCache,
} from "./commonjs.ts";
import type { CompiledModule } from "./compiled-module.ts";
import { Compiler } from "./compiler.ts";
import { EsModule, type Importer, type ModuleEnvironment, type ModuleRules } from "./es-module.ts";
import { evaluate } from "./evaluation.ts";
import { exactNamespace } from "./exact-namespace.ts";
import { FixedModule, namesOfCommonJs } from "./fixed-module.ts";
import { HookedModules, type MadeModule } from "./hooks/hooked-modules.ts";
import { HookRegistry } from "./hooks/registry.ts";
import { type Request, refuseAsNode, requestOf } from "./import-rules.ts";
import { LIKE_BUNDLER, rulesOf } from "./module-rules.ts";
import { ForeignModule, type Importable, type Interop, fixedNamespaceOf } from "./foreign-module.ts";
import { createImportMeta, importMetaEnv } from "./import-meta.ts";
import { explainedAsMissing, missingModule } from "./load-error.ts";
import { type MockDefinition, MockRegistry } from "./mocks.ts";
import type { LoaderOptions } from "./options.ts";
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
  onBuiltin?(name: string, exports: unknown): void;
  warn?(message: string): void;
}

const loadBuiltin = Module._load;
const NOT_A_SCRIPT = /\.(?:json|node)$/;

const HAS_META_MAIN = /^(?:2[4-9]|[3-9]\d|22\.(?:1[89]|[2-9]\d))\./.test(process.versions.node);

/** For what Inquest itself asks for. */
const lenientImporter = (file: string): Importer => ({ id: file, file, rules: LIKE_BUNDLER });

export class Loader implements ModuleEnvironment {
  readonly resolver: Resolver;
  readonly compiler: Compiler;
  readonly hooks: HookRegistry;
  mocks = new MockRegistry();
  /** Every file that the graph has asked for, even one that then failed to compile. */
  files = new Set<string>();
  hasMissedModule = false;
  forwardsLive = false;
  readonly #served: Map<string, () => unknown>;
  readonly #pendingImports = new Set<Promise<unknown>>();
  readonly #hooked: HookedModules;
  #modules = new Map<string, EsModule>();
  #foreign = new Map<string, ForeignModule | FixedModule>();

  /** Takes over `require` for the whole process. */
  constructor(
    readonly options: LoaderOptions,
    private readonly host: LoaderHost,
  ) {
    this.#served = new Map(Object.entries({ ...host.served, ...host.servedToProject }));
    const isServed = (name: string, importer: string): boolean =>
      this.#served.has(name) && (Object.hasOwn(host.served, name) || !isDependency(importer));
    this.resolver = new Resolver(options, {
      isServed,
      isExact: (importer) => this.#importerAt(importer).rules.isExact,
      warn: host.warn,
      toolchain: host.toolchain,
    });
    this.hooks = new HookRegistry(options, this.resolver);
    this.#hooked = new HookedModules(this.hooks, options.root);
    this.compiler = new Compiler(options, this.resolver, host.warn);
    mapStackTraces(this.compiler);
    if (options.leavesRequireAlone) return;
    installCommonJsHooks({
      resolve: (specifier, importer) => this.resolver.resolve(specifier, importer, "require"),
      load: (specifier, importer, loadPlainly) => this.#require(specifier, importer, loadPlainly),
      read: (module, file) => this.#readRequired(module, file),
      evaluate: (module, file, source) => this.#evaluateRequired(module, file, source),
    });
  }

  reset(): void {
    if (!this.options.leavesRequireAlone) this.resetModules(false);
    this.forgetMocks();
    setMainModule();
    this.files = new Set();
    this.#pendingImports.clear();
    this.hasMissedModule = this.forwardsLive = false;
  }

  forgetMocks(): void {
    this.mocks = new MockRegistry();
  }

  /** Forgets the evaluated modules, and returns a function that brings them back. */
  resetModules(keepsDependencies = this.options.leavesDependenciesToNode): () => void {
    const isKept = (id: string): boolean => isDependency(id) && !this.compiler.loaded(id)?.mode.compilation;
    const stays = keepsDependencies ? isKept : undefined;
    const [modules, foreign, commonJs] = [this.#modules, this.#foreign, takeCommonJsCache(stays)];
    this.#modules = new Map(stays ? [...modules].filter(([id]) => stays(id)) : []);
    this.#foreign = new Map(stays ? [...foreign].filter(([key]) => key.startsWith("node:")) : []);
    return () => {
      takeCommonJsCache();
      Object.assign(Module._cache, commonJs);
      [this.#modules, this.#foreign] = [modules, foreign];
    };
  }

  /** A module that does not exist can still be mocked, under the path or name that it would have. */
  #mockId(specifier: string, importer: string, kind: RequestKind): string {
    return (
      this.resolver.resolve(specifier, importer, kind) ??
      (specifier.startsWith(".") ? path.resolve(path.dirname(importer), specifier) : specifier)
    );
  }

  mock(specifier: string, importer: string, definition: MockDefinition | undefined): void {
    this.mocks.set(
      [this.#mockId(specifier, importer, "import"), this.#mockId(specifier, importer, "require")],
      definition,
    );
  }

  isMocked(specifier: string, importer: string): boolean {
    return this.#mockOf(specifier, importer, "require") !== undefined;
  }

  /** Whether a module counts as the project's: its own, or one of a dependency that only a compiler makes loadable. */
  #isCompiledAsOwn(id: string): boolean {
    const compiled = isDependency(id) ? this.compiler.loaded(id) : undefined;
    if (!compiled) return !isDependency(id);
    return compiled.mode.compilation !== undefined || !(compiled.options.isModule && /\.m?js$/.test(id));
  }

  #mockOf(specifier: string, importer: string, kind: RequestKind): MockDefinition | undefined {
    if (this.mocks.isEmpty) return undefined;
    if (this.options.leavesDependenciesToNode && (kind === "require" || !this.#isCompiledAsOwn(importer)))
      return undefined;
    return this.mocks.find(this.#mockId(specifier, importer, kind));
  }

  /** Called before a spy is set on `object`, in case that is a module which others re-export. */
  prepareForSpy(object: unknown): void {
    if (this.forwardsLive || ![...this.#modules.values()].some((module) => module.exports === object)) return;
    this.forwardsLive = true;
    for (const module of this.#modules.values()) module.refreshForwards();
  }

  findExportedClass(name: string): unknown {
    const exported = [...this.#modules.values()].flatMap((module) =>
      Object.values(Object.getOwnPropertyDescriptors(module.exports)),
    );
    return exported.find(({ value }) => typeof value === "function" && value.name === name)?.value;
  }

  /** Makes named imports of built-in modules follow what has been assigned to them. */
  syncBuiltins(): void {
    for (const module of this.#foreign.values())
      if (module instanceof FixedModule && module.format === "builtin") module.read();
  }

  // ES modules.

  get revision(): number | undefined {
    return this.mocks.isEmpty && !this.hooks.appliesTo("import") ? this.compiler.revision : undefined;
  }

  rulesFor(compiled: CompiledModule): ModuleRules {
    return this.#isLikeBundler() ? LIKE_BUNDLER : rulesOf(compiled, this.options);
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

  #esModule(id: string): EsModule | undefined {
    const known = this.#modules.get(id);
    if (known || !path.isAbsolute(id)) return known;
    const file = fileOf(id);
    this.files.add(file);
    const isTaken = this.resolver.toolchain?.takes(id);
    if (!isTaken && (NOT_A_SCRIPT.test(file) || isAsset(id))) return undefined;
    const compiled = this.compiler.get(isTaken ? id : file);
    if (!compiled.transformed.tables) return undefined;
    const module = new EsModule(id, compiled, this);
    this.#modules.set(id, module);
    return module;
  }

  /** A test file that imports a runner's mocking API was written for its rules, whatever the project's dialect. */
  #isLikeBundler(): boolean {
    if (this.options.likeBundler) return true;
    const imports = this.compiler.loaded(this.compiler.entry ?? "")?.transformed.tables?.imports;
    return imports?.some(({ isEarly }) => isEarly) === true;
  }

  #interopFor(importer: string): Interop {
    const { options, mode } = this.compiler.loaded(importer) ?? {};
    const runsOnNodeAsIs = /\.m?js$/.test(importer) && options?.isModule && !mode?.compilation;
    return runsOnNodeAsIs && (isDependency(importer) || !this.#isLikeBundler()) ? "node" : "babel";
  }

  /** A module that Inquest serves, or one of Node's by its `node:` name. */
  provided(id: string): unknown {
    if (this.#served.has(id)) return this.#served.get(id)!();
    const exports = loadBuiltin(id, undefined);
    this.host.onBuiltin?.(id.slice("node:".length), exports);
    return exports;
  }

  #valueOf(id: string, importer: string): unknown {
    if (this.#served.has(id) || id.startsWith("node:")) return this.provided(id);
    if (isAsset(id)) return assetValue(id, fileOf(id), this.options.root);
    return this.requireActual(fileOf(id), importer);
  }

  #isHooked(specifier: string, kind: RequestKind): boolean {
    return this.hooks.appliesTo(kind) && !this.#served.has(specifier);
  }

  #idOf(request: Request, importer: Importer): string {
    if (this.#isHooked(request.specifier, "import")) return this.#hooked.resolveOnce(request, importer);
    const id = this.resolveOrThrow(request.specifier, importer.file);
    if (importer.rules.isExact) refuseAsNode(id, request, importer.file);
    return id;
  }

  #runMade({ file, source }: MadeModule): unknown {
    const module = createModule(file);
    return (this.#evaluateRequired(module, file, source), module.exports);
  }

  #madeModule(id: string, made: MadeModule): Importable {
    const { format, file, source } = made;
    const create = (): ForeignModule =>
      new ForeignModule(format === "json" ? JSON.parse(source) : this.#runMade(made), "node");
    if (format !== "module") return getOrCreate(this.#foreign, `made ${id}`, create);
    // The last line makes it a module whatever its file is.
    const text = /\b(?:import|export)\s*[{*"'\w]/.test(source) ? source : `${source}\nexport {};`;
    return getOrCreate(this.#modules, id, () => new EsModule(id, this.compiler.get(file, text), this));
  }

  #commonJsAt(specifier: string, importer: string): CompiledModule | undefined {
    const file = this.resolver.resolve(specifier, importer, "require") ?? "";
    return path.isAbsolute(file) && /\.c?js$/.test(file) ? this.compiler.get(file) : undefined;
  }

  #fixedModule(id: string, importer: string): FixedModule | undefined {
    const [file, isBuiltin] = [fileOf(id), id.startsWith("node:")];
    const compiled = this.compiler.loaded(file);
    if (this.#served.has(id) || !(isBuiltin || file.endsWith(".json") || compiled?.isPlainJavaScript)) return undefined;
    return getOrCreate(this.#foreign, `fixed ${id}`, () => {
      const load = (): unknown => this.#valueOf(id, importer);
      if (isBuiltin) return new FixedModule("builtin", Object.keys(load() as object), load);
      if (!compiled) return new FixedModule("json", [], load);
      return new FixedModule("commonjs", namesOfCommonJs(compiled, this.#commonJsAt.bind(this)), load);
    }) as FixedModule;
  }

  /** The module, if its exports are known before it runs. */
  #unevaluated(id: string, importer: Importer): Importable | undefined {
    const made = this.#isHooked(id, "import") && !this.#modules.has(id) ? this.#hooked.loadOnce(id) : undefined;
    if (made) return made.format === "module" ? this.#madeModule(id, made) : undefined;
    return this.#esModule(id) ?? (importer.rules.isExact ? this.#fixedModule(id, importer.file) : undefined);
  }

  #loadById(id: string, from: Importer): Importable {
    const module = this.#unevaluated(id, from);
    if (module) return module instanceof FixedModule ? module.evaluate() : module;
    const made = this.#isHooked(id, "import") && this.#hooked.loadOnce(id);
    if (made) return this.#madeModule(id, made);
    const importer = from.file;
    if (id.startsWith("data:")) return this.#importData(id);
    if (this.options.leavesDependenciesToNode && id.startsWith("node:") && !this.#served.has(id))
      return getOrCreate(
        this.#foreign,
        id,
        () => new ForeignModule(fixedNamespaceOf(this.#valueOf(id, importer) as object), "named"),
      );
    const interop = this.#interopFor(importer);
    const isClosed = id.startsWith("node:") && !this.#served.has(id) && from.rules.isNative;
    return getOrCreate(
      this.#foreign,
      (isClosed ? "closed " : "") + interop + id,
      () => new ForeignModule(this.#valueOf(id, importer), interop, !isClosed),
    );
  }

  #importData(url: string): Importable {
    const [, type, body] = /^data:([^,]*),(.*)$/s.exec(url) ?? [];
    const source = type?.endsWith(";base64") ? Buffer.from(body!, "base64").toString() : decodeURIComponent(body ?? "");
    if (type?.includes("json")) return new ForeignModule(JSON.parse(source), "node");
    return getOrCreate(
      this.#modules,
      url,
      () => new EsModule(url, this.compiler.get(path.join(this.options.root, "data-url.mjs"), source), this),
    );
  }

  dependency(request: Request, importer: Importer): MaybePromise<Importable> {
    const mock = this.#mockOf(request.specifier, importer.file, "import");
    return mock ? this.mocks.instantiate(mock) : this.#loadById(this.#idOf(request, importer), importer);
  }

  linkable(request: Request, importer: Importer): Importable | undefined {
    if (this.#mockOf(request.specifier, importer.file, "import")) return undefined;
    return this.#unevaluated(this.#idOf(request, importer), importer);
  }

  #namespaceOf(found: MaybePromise<Importable>, isExactView = false): MaybePromise<object> {
    const viewOf = (module: Importable): object => (isExactView ? exactNamespace(module) : module.namespace());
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
    return this.#namespaceOf(this.#loadById(this.resolveOrThrow(specifier, importer), lenientImporter(importer)));
  }

  /** `isRepeat` evaluates the file again even if the graph has it. */
  importFile(file: string, isRepeat = false): MaybePromise<object> {
    if (isRepeat) {
      this.#modules.delete(file);
      for (const interop of ["node", "babel"]) this.#foreign.delete(interop + file);
      delete Module._cache[file];
    }
    return this.#namespaceOf(this.#loadById(file, lenientImporter(file)));
  }

  metaFor({ id, file, rules }: EsModule): object {
    const meta = createImportMeta(id, fileOf(file), (specifier) => {
      if (this.#isHooked(specifier, "import")) return this.#hooked.resolveForMeta(specifier, id);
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

  /** Requests that are to bypass a mock once. They pass through `Module._load`, which has no room for a flag. */
  readonly #unmocked = new Set<string>();

  require(specifier: string, importer: string): unknown {
    return Module._load(specifier, createModule(importer));
  }

  requireActual(specifier: string, importer: string): unknown {
    this.#unmocked.add(importer + specifier);
    return this.require(specifier, importer);
  }

  #require(specifier: string, importer: string, loadPlainly: () => unknown): unknown {
    const isActual = this.#unmocked.size > 0 && this.#unmocked.delete(importer + specifier);
    const mock = isActual ? undefined : this.#mockOf(specifier, importer, "require");
    const mocked = mock && this.mocks.instantiate(mock);
    if (mocked instanceof ForeignModule) return mocked.value;
    // `require` cannot wait for an async factory. In Vitest, where those occur, it gets the real module.
    mocked?.catch(noop);
    if (this.#isHooked(specifier, "require") && !isActual) return this.#requireThroughHooks(specifier, importer);
    const id = this.resolver.resolve(specifier, importer, "require");
    if (id !== undefined && !path.isAbsolute(id)) return this.#valueOf(id, importer);
    if (id !== undefined) return (this.files.add(id), loadPlainly());
    this.hasMissedModule ||= !isDependency(importer);
    try {
      // Node has places of its own to look, such as NODE_PATH.
      return loadPlainly();
    } catch (error) {
      throw explainedAsMissing(error, specifier);
    }
  }

  #requireThroughHooks(specifier: string, importer: string): unknown {
    const id = this.#hooked.resolve({ specifier }, importer, "require");
    const made = path.isAbsolute(id) ? undefined : this.#hooked.load(id, "require");
    return made ? this.#runMade(made) : this.requireActual(fileOf(id), importer);
  }

  #readRequired(module: CommonJsModule, file: string): string | undefined {
    const made = this.hooks.appliesTo("require") ? this.#hooked.load(file, "require") : undefined;
    if (made) return made.format === "json" ? void (module.exports = JSON.parse(made.source)) : made.source;
    if (isAsset(file)) return void (module.exports = assetValue(file, file, this.options.root));
    return this.compiler.get(file).source;
  }

  #evaluateRequired(module: CommonJsModule, file: string, source: string): void {
    const compiled = this.compiler.get(file, source);
    if (this.options.entryIsMain && file === this.compiler.entry) setMainModule(module);
    if (!compiled.transformed.tables) {
      const host = {
        import: (specifier: unknown, options: unknown) => this.importDynamically(specifier, file, options),
      };
      compiled.run.call(module.exports, module.exports, requireFor(module), module, file, path.dirname(file), host);
      return;
    }
    // Being required twice means that it was deleted from `require.cache`, to get a fresh copy.
    if (this.#modules.get(file)?.wasRequired) this.#modules.delete(file);
    const esModule = getOrCreate(this.#modules, file, () => new EsModule(file, compiled, this));
    esModule.wasRequired = true;
    module.exports =
      esModule.commonJsModule?.exports ?? Object.defineProperty(esModule.namespace(), "__esModule", { value: true });
    const wasRunning = esModule.state === "running";
    const completion = evaluate(esModule);
    completion?.catch(noop);
    if (completion && !wasRunning) {
      const message = `require() cannot load ${file}, because it or a module that it imports has to wait, as for a top-level await. Use import() instead.`;
      throw Object.assign(new Error(message), { code: "ERR_REQUIRE_ASYNC_MODULE" });
    }
    module.exports = esModule.commonJsModule?.exports ?? esModule.exports["module.exports"] ?? esModule.namespace();
  }
}
