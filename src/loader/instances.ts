// The modules of a test file's graph by id, each in the form that its importer is to see.
import path from "node:path";
import { isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { assetValue, isAsset } from "./assets.ts";
import { Module, takeCommonJsCache } from "./commonjs.ts";
import type { CompiledModule } from "./compiled-module.ts";
import type { Compiler } from "./compiler.ts";
import { EsModule } from "./es-module.ts";
import type { Importer, ModuleEnvironment } from "./module-environment.ts";
import { FixedModule, namesOfCommonJs } from "./fixed-module.ts";
import { ForeignModule, type Importable, type Interop, fixedNamespaceOf } from "./foreign-module.ts";
import type { HookedModules, MadeModule } from "./hooks/hooked-modules.ts";
import type { LoaderOptions } from "./options.ts";
import { OWN_ENTRIES, OwnEntry } from "./own-entry.ts";
import { type RequestKind, type Resolver, fileOf } from "./resolver.ts";

const NOT_A_SCRIPT = /\.(?:json|node)$/;

/** Where modules come from. */
export interface InstancesHost {
  readonly options: Pick<LoaderOptions, "root" | "leavesDependenciesToNode">;
  readonly compiler: Pick<Compiler, "get" | "loaded">;
  readonly resolver: Pick<Resolver, "resolve" | "toolchain">;
  readonly hooked: Pick<HookedModules, "loadOnce">;
  isHooked(specifier: string, kind: RequestKind): boolean;
  isLikeBundler(): boolean;
  serves(id: string): boolean;
  provided(id: string): unknown;
  requireActual(specifier: string, importer: string): unknown;
  runMade(made: MadeModule): unknown;
  noteFile(file: string): void;
}

export class Instances {
  /** Set once anything has spied on a module. */
  forwardsLive = false;
  #modules = new Map<string, EsModule>();
  #foreign = new Map<string, ForeignModule | FixedModule>();

  constructor(
    private readonly host: InstancesHost,
    private readonly environment: ModuleEnvironment,
  ) {}

  stateOf(id: string): EsModule["state"] | undefined {
    return this.#modules.get(id)?.state;
  }

  holds(module: EsModule): boolean {
    return this.#modules.get(module.id) === module;
  }

  forget(file: string): void {
    this.#modules.delete(file);
    for (const interop of ["node", "babel"]) this.#foreign.delete(interop + file);
    delete Module._cache[file];
  }

  required(file: string, compiled: CompiledModule): EsModule {
    // Being required twice means that it was deleted from `require.cache`, to get a fresh copy.
    if (this.#modules.get(file)?.wasRequired) this.#modules.delete(file);
    const module = getOrCreate(this.#modules, file, () => new EsModule(file, compiled, this.environment));
    module.wasRequired = true;
    return module;
  }

  /** Forgets the evaluated modules, and returns a function that brings them back. */
  reset(keepsDependencies: boolean): () => void {
    const isKept = (id: string): boolean => isDependency(id) && !this.host.compiler.loaded(id)?.mode.compilation;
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

  /** Called before a spy is set on `object`, in case that is a module which others re-export. */
  prepareForSpy(object: unknown): void {
    if (this.forwardsLive || ![...this.#modules.values()].some((module) => module.exports === object)) return;
    this.forwardsLive = true;
    for (const module of this.#modules.values()) module.refreshForwards();
  }

  exportsById(): [string, unknown][] {
    const builtins = [...this.#foreign.keys()].flatMap((key) => /node:[\w/]+$/.exec(key) ?? []);
    return [
      ...[...this.#modules].map(([id, { exports }]): [string, unknown] => [id, exports]),
      ...Object.entries(Module._cache).map(([id, { exports }]): [string, unknown] => [id, exports]),
      ...builtins.filter((id) => !this.host.serves(id)).map((id): [string, unknown] => [id, this.host.provided(id)]),
    ];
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

  #esModule(id: string): EsModule | undefined {
    const known = this.#modules.get(id);
    if (known || !path.isAbsolute(id)) return known;
    const file = fileOf(id);
    this.host.noteFile(file);
    const isTaken = this.host.resolver.toolchain?.takes(id);
    if (!isTaken && (NOT_A_SCRIPT.test(file) || isAsset(id))) return undefined;
    const compiled = this.host.compiler.get(isTaken ? id : file);
    if (!compiled.transformed.tables) return undefined;
    const module = new EsModule(id, compiled, this.environment);
    this.#modules.set(id, module);
    return module;
  }

  #interopFor(importer: string): Interop {
    const { options, mode } = this.host.compiler.loaded(importer) ?? {};
    const runsOnNodeAsIs = /\.m?js$/.test(importer) && options?.isModule && !mode?.compilation;
    return runsOnNodeAsIs && (isDependency(importer) || !this.host.isLikeBundler()) ? "node" : "babel";
  }

  valueAt(id: string, importer: string): unknown {
    if (this.host.serves(id) || id.startsWith("node:")) return this.host.provided(id);
    if (isAsset(id)) return assetValue(id, fileOf(id), this.host.options.root);
    return this.host.requireActual(fileOf(id), importer);
  }

  #madeModule(id: string, made: MadeModule): Importable {
    const { format, file, source } = made;
    const create = (): ForeignModule =>
      new ForeignModule(format === "json" ? JSON.parse(source) : this.host.runMade(made), "node");
    if (format !== "module") return getOrCreate(this.#foreign, `made ${id}`, create);
    // The last line makes it a module whatever its file is.
    const text = /\b(?:import|export)\s*[{*"'\w]/.test(source) ? source : `${source}\nexport {};`;
    return getOrCreate(this.#modules, id, () => new EsModule(id, this.host.compiler.get(file, text), this.environment));
  }

  #commonJsAt(specifier: string, importer: string): CompiledModule | undefined {
    const file = this.host.resolver.resolve(specifier, importer, "require") ?? "";
    return path.isAbsolute(file) && /\.c?js$/.test(file) ? this.host.compiler.get(file) : undefined;
  }

  fixedModule(id: string, importer: string): FixedModule | undefined {
    const [file, isBuiltin] = [fileOf(id), id.startsWith("node:")];
    const compiled = this.host.compiler.loaded(file);
    if (this.host.serves(id) || !(isBuiltin || file.endsWith(".json") || compiled?.isPlainJavaScript)) return undefined;
    return getOrCreate(this.#foreign, `fixed ${id}`, () => {
      const load = (): unknown => this.valueAt(id, importer);
      if (isBuiltin) return new FixedModule("builtin", Object.keys(load() as object), load);
      if (!compiled) return new FixedModule("json", [], load);
      return new FixedModule("commonjs", namesOfCommonJs(compiled, this.#commonJsAt.bind(this)), load);
    }) as FixedModule;
  }

  /** The module, if its exports are known before it runs. */
  unevaluated(id: string, importer: Importer): Importable | undefined {
    const made = this.host.isHooked(id, "import") && !this.#modules.has(id) ? this.host.hooked.loadOnce(id) : undefined;
    if (made) return made.format === "module" ? this.#madeModule(id, made) : undefined;
    return this.#esModule(id) ?? (importer.rules.isExact ? this.fixedModule(id, importer.file) : undefined);
  }

  load(id: string, from: Importer): Importable {
    const module = this.unevaluated(id, from);
    if (module) return module instanceof FixedModule ? module.evaluate() : module;
    const made = this.host.isHooked(id, "import") && this.host.hooked.loadOnce(id);
    if (made) return this.#madeModule(id, made);
    const importer = from.file;
    if (OWN_ENTRIES.includes(id) && this.host.serves(id))
      return getOrCreate(this.#foreign, id, () => new OwnEntry(id, (entry) => this.host.provided(entry)));
    if (id.startsWith("data:")) return this.#importData(id);
    if (this.host.options.leavesDependenciesToNode && id.startsWith("node:") && !this.host.serves(id))
      return getOrCreate(
        this.#foreign,
        id,
        () => new ForeignModule(fixedNamespaceOf(this.valueAt(id, importer) as object), "named"),
      );
    const interop = this.#interopFor(importer);
    const isClosed = id.startsWith("node:") && !this.host.serves(id) && from.rules.isNative;
    return getOrCreate(
      this.#foreign,
      (isClosed ? "closed " : "") + interop + id,
      () => new ForeignModule(this.valueAt(id, importer), interop, !isClosed),
    );
  }

  #importData(url: string): Importable {
    const [, type, body] = /^data:([^,]*),(.*)$/s.exec(url) ?? [];
    const source = type?.endsWith(";base64") ? Buffer.from(body!, "base64").toString() : decodeURIComponent(body ?? "");
    if (type?.includes("json")) return new ForeignModule(JSON.parse(source), "node");
    return getOrCreate(
      this.#modules,
      url,
      () =>
        new EsModule(
          url,
          this.host.compiler.get(path.join(this.host.options.root, "data-url.mjs"), source),
          this.environment,
        ),
    );
  }
}
