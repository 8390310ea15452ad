// Keeps a process's compiled modules, and knows when one has to be made again.
import { crc32 } from "node:zlib";
import { encodingWarning, isDependency, isScript, readText, readTextIfPresent, stampOf } from "../system/files.ts";
import { chargedTo } from "../system/stopwatch.ts";
import { getOrCreate } from "../system/values.ts";
import { CompiledModule } from "./compiled-module.ts";
import { inputMapOf } from "./input-map.ts";
import type { LoaderOptions } from "./options.ts";
import { PackageTypes } from "./project-files.ts";
import { type Resolver, fileOf } from "./resolver.ts";
import type { TransformOptions } from "./transform/types.ts";
import type { Input } from "../inputs/record.ts";
import type { Compilation, Toolchain } from "./toolchain.ts";

const NODE_MAJOR = Number(process.versions.node.split(".")[0]);

export class Compiler {
  /** The test file, whose assertion statements may be soft. */
  entry: string | undefined;
  /** Set once code could have written to the project, after which its files are checked on every load. */
  checksFiles = false;
  /** Rises with each write that a test makes, after which dependencies are checked too, once. */
  diskVersion = 0;
  /** Rises whenever a module may have been replaced. */
  revision = 0;
  /** Rises whenever a look-up may have another answer. */
  diskRevision = 0;
  /** Set when the project's tools refuse a module, for a reason that may lie in any file. */
  hasToolFault = false;
  usesCodeCache = false;
  /** V8 counts what runs. Code that comes compiled from the cache has no counters, which only packages can do without. */
  isCounted = false;
  #edition = 0;
  /** The project's modules note which of their functions run. */
  marksCalls = false;
  onCompile: (() => void) | undefined;
  /** Under `marksCalls`: the modules with marks that have been run, and the files of those without. */
  readonly evaluated = new Set<CompiledModule>();
  readonly unmarked = new Set<string>();
  readonly #modules = new Map<string, CompiledModule>();
  readonly #unsaved: CompiledModule[] = [];
  /** By file, and then by id. */
  readonly #toolInputs = new Map<string, Map<string, Input[]>>();
  #packageTypes = new PackageTypes();

  constructor(
    private readonly options: LoaderOptions,
    private readonly resolver: Resolver,
    private readonly warn?: (message: string) => void,
  ) {}

  readonly #noteRun = (module: CompiledModule): void =>
    void (module.marks ? this.evaluated.add(module) : this.unmarked.add(fileOf(module.options.file)));

  transformOptions(file: string, source: string): TransformOptions {
    const [isModule, isForeign] = [this.#packageTypes.isModule(file), isDependency(file) && file !== this.entry];
    const isOwnModule =
      !this.options.likeBundler && !isForeign && /\.m?js$/.test(file) && (isModule || /^export\b/m.test(source));
    return {
      file,
      isModule,
      isDependency: isForeign,
      ...(isOwnModule && { checksEarlyErrors: true, lacksCommonJs: isModule && this.options.likeNode }),
      typescript:
        /\.[cm]?(?:tsx?|jsx)$/.test(file) || /<\/|\/>|@/.test(source)
          ? { ...this.resolver.typeScriptSettings(file), ...this.options.typescript }
          : {},
      soften: file === this.entry && (this.options.soft || /\bsoft\b\s*[:,}]/.test(source)),
      breaksAtStart: file === this.entry && this.options.isDebugging,
      nodeMajor: NODE_MAJOR,
    };
  }

  #isCurrent(module: CompiledModule, given: string | undefined): boolean {
    const { source, stamp, mode, options } = module;
    // Tools may only come to take a package once they have seen who imports it.
    if (!mode.compilation && mode.toolchain !== this.resolver.toolchain && this.resolver.toolchain?.takes(options.file))
      return false;
    if (mode.compilation && mode.variant !== this.resolver.toolchain!.variant) return false;
    if (given !== undefined) return given === source;
    // It was made from a hook's text.
    if (stamp === "" && !mode.compilation) return false;
    if (options.isDependency ? module.checkedAt === this.diskVersion : !this.checksFiles) return true;
    module.checkedAt = this.diskVersion;
    return stamp === stampOf(fileOf(options.file));
  }

  /** `id` only has a query if the toolchain takes it. `source` is for callers with their own text, such as `require` hooks. */
  get(id: string, source?: string): CompiledModule {
    const known = this.#modules.get(id);
    if (known && this.#isCurrent(known, source)) return known;
    if (known) this.revision++;
    return chargedTo("compiling", () => this.#compile(id, source));
  }

  #compileByTools(id: string, text: string): Compilation | undefined {
    try {
      return this.resolver.toolchain?.compile(id, text, this.#packageTypes.isModule(fileOf(id)));
    } catch (error) {
      this.hasToolFault = true;
      throw error;
    }
  }

  #compile(id: string, source: string | undefined): CompiledModule {
    const [{ toolchain }, file] = [this.resolver, fileOf(id)];
    const stamp = source === undefined ? stampOf(file) : "";
    // A toolchain may make a module that has no file.
    const text = source ?? (toolchain?.takes(id) ? (readTextIfPresent(file) ?? "") : readText(file));
    const compilation = source === undefined ? this.#compileByTools(id, text) : undefined;
    this.onCompile?.();
    if (compilation) getOrCreate(this.#toolInputs, file, () => new Map()).set(id, compilation.inputs);
    const warning = stamp && (!compilation || isScript(id)) && encodingWarning(file, text, this.options.root);
    if (warning && !isDependency(file)) this.warn?.(warning);
    const options = this.transformOptions(file, text);
    if (compilation)
      Object.assign(options, { file: id, origin: crc32(text), isModule: options.isModule || !isScript(id) });
    Object.assign(options, toolchain?.formatOf?.(id, this.#packageTypes.isModule(file)));
    const inputMap = compilation || options.isDependency ? undefined : inputMapOf(file, text);
    if (inputMap) options.inputMap = crc32(inputMap.text);
    const isOwn = this.marksCalls && !options.isDependency;
    // Comments in a test file can be settings. What a hook has made cannot be made again without it.
    if (isOwn && file !== this.entry && source === undefined) options.listsFunctions = true;
    const compiled = new CompiledModule(text, options, stamp, {
      onRun: isOwn ? this.#noteRun : undefined,
      inputMap,
      embedsMap: this.options.isDebugging,
      usesCodeCache: this.usesCodeCache && (options.isDependency || !this.isCounted),
      isCounted: this.isCounted,
      edition: this.#edition,
      compilation,
      variant: toolchain?.variant,
      toolchain,
    });
    compiled.checkedAt = this.diskVersion;
    if (this.usesCodeCache) this.#unsaved.push(compiled);
    this.#modules.set(id, compiled);
    return compiled;
  }

  saveCompiledCode(): void {
    for (const module of this.#unsaved.splice(0)) module.saveCompiledCode();
  }

  loaded(file: string): CompiledModule | undefined {
    return this.#modules.get(file);
  }

  /** What else the toolchain read to make the modules of a file. */
  toolInputsOf(file: string): Input[][] {
    return [...(this.#toolInputs.get(file)?.values() ?? [])];
  }

  forget(file: string): void {
    this.resolver.forgetRequestsOf(file);
    this.#modules.delete(file);
  }

  /** Files may have been added, changed or removed. */
  doubtDisk(): void {
    this.resolver.forget();
    this.#packageTypes = new PackageTypes();
    this.diskVersion++;
    this.diskRevision++;
    this.revision++;
  }

  /** Makes V8 compile the project's modules again when they are next asked for. */
  compileOwnAnew(): void {
    this.#edition++;
    this.revision++;
    for (const [id, { options }] of this.#modules) if (!options.isDependency) this.#modules.delete(id);
  }

  /** For another project. What is left are the packages that neither one's tools compile. */
  useToolchain(toolchain: Toolchain | undefined): void {
    this.resolver.toolchain = toolchain;
    this.#toolInputs.clear();
    this.doubtDisk();
    for (const [id, { mode, options }] of this.#modules)
      if (mode.compilation || !options.isDependency) this.#modules.delete(id);
  }

  /** Also drops what has changed, and what only the toolchain can vouch for. */
  refresh(): void {
    this.doubtDisk();
    for (const [id, { stamp, mode, options }] of this.#modules) {
      const isEdited = stamp !== stampOf(fileOf(id));
      if (isEdited) this.resolver.forgetRequestsOf(fileOf(id));
      if (isEdited || (mode.compilation && !options.isDependency)) this.#modules.delete(id);
    }
  }
}
