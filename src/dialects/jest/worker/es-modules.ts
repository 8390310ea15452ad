// ES modules inside a Jest environment: native ones, and those that Inquest's compiler leaves as they are.
import { fileURLToPath } from "node:url";
import type { Context } from "node:vm";
import type { CompiledModule } from "../../../loader/compiled-module.ts";
import { EsModule } from "../../../loader/es-module.ts";
import type { ModuleEnvironment, ModuleRules } from "../../../loader/module-environment.ts";
import { evaluate } from "../../../loader/evaluation.ts";
import { ForeignModule, type Importable } from "../../../loader/foreign-module.ts";
import { createImportMeta } from "../../../loader/import-meta.ts";

import type { ImportRequest } from "../../../loader/transform/types.ts";
import { type MaybePromise, andThen, getOrCreate, isThenable, noop } from "../../../system/values.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { ModuleRegistry } from "./modules.ts";

const SCRIPT = /^(?!node:|inquest).*(?<!\.json|\.node)$/s;

export class EsModules implements ModuleEnvironment {
  readonly context: Context;
  readonly forwardsLive = true;
  readonly revision = undefined;
  /** By id: those of `jest.unstable_mockModule`. */
  readonly factories = new Map<string, () => unknown>();
  #modules = new Map<string, EsModule>();
  #mocks = new Map<string, MaybePromise<Importable>>();

  constructor(private readonly graph: ModuleRegistry) {
    this.context = graph.realm.context;
  }

  rulesFor({ options }: CompiledModule): ModuleRules {
    const isNative = options.isModule && options.isFinal === true;
    return { isLikeBundler: !isNative, isNative, requiredNames: isNative ? "all" : "none", isExact: false };
  }

  /** Returns a function that brings the modules back. */
  reset(): () => void {
    const [modules, mocks] = [this.#modules, this.#mocks];
    [this.#modules, this.#mocks] = [new Map(), new Map()];
    return () => void ([this.#modules, this.#mocks] = [modules, mocks]);
  }

  #native(file: string, query = ""): EsModule | undefined {
    if (!this.graph.settings.usesEsm || !SCRIPT.test(file)) return undefined;
    const { loader } = this.graph.file;
    loader.files.add(file);
    const compiled = loader.compiler.get(file);
    return compiled.options.isModule
      ? getOrCreate(this.#modules, file + query, () => new EsModule(file + query, compiled, this))
      : undefined;
  }

  #find(specifier: string, from: string): MaybePromise<Importable> {
    const { graph } = this;
    const { usesEsm } = graph.settings;
    if (!usesEsm || specifier === "@jest/globals") return new ForeignModule(graph.require(specifier, from), "babel");
    const [, spelled, query] = /^(.[^?]*)(.*)$/s.exec(specifier) ?? ["", "", ""];
    const name = spelled!.startsWith("file:") ? fileURLToPath(spelled!) : spelled!;
    const resolution = graph.resolution(name, from, "import");
    const factory = this.factories.get(resolution.id);
    if (factory) {
      return getOrCreate(this.#mocks, resolution.id, () => {
        const made = factory();
        return andThen(
          isThenable(made) ? Promise.resolve(made) : made,
          (exports) => new ForeignModule(exports, "named"),
        );
      });
    }
    const file = graph.fileOf(resolution, name, from);
    return (
      this.#native(file, query) ??
      new ForeignModule(file.startsWith("node:") ? graph.load(file) : graph.require(file, from), "node")
    );
  }

  dependency({ specifier }: ImportRequest, importer: EsModule): MaybePromise<Importable> {
    return this.#find(specifier, importer.file);
  }

  linkable({ specifier }: ImportRequest, importer: EsModule): EsModule | undefined {
    const { id, file } = this.graph.resolution(specifier, importer.file, "import");
    return file && !this.factories.has(id) ? this.#native(file) : undefined;
  }

  async importDynamically(specifier: unknown, importer: { file: string }): Promise<unknown> {
    await undefined;
    const module = await this.#find(String(specifier), importer.file);
    if (module instanceof EsModule) await evaluate(module);
    return module.namespace();
  }

  /** Runs a set-up file or a test file. */
  async run(file: string): Promise<unknown> {
    const module = this.#native(file);
    if (!module) return { exports: this.graph.load(file) };
    await evaluate(module);
    return { exports: (module.namespace() as Foreign).default };
  }

  require(compiled: CompiledModule, module: Foreign): void {
    const { file } = compiled.options;
    const isNative = compiled.options.isModule;
    const esModule = isNative ? this.#native(file)! : new EsModule(file, compiled, this);
    module.exports = Object.defineProperty(esModule.namespace(), "__esModule", { value: true });
    const completion = evaluate(esModule);
    completion?.catch(noop);
    if (completion)
      throw Object.assign(new Error(`require() cannot load ${file}, because it has to wait. Use import() instead.`), {
        code: "ERR_REQUIRE_ESM",
      });
    module.exports = esModule.commonJsModule?.exports ?? esModule.namespace();
  }

  metaFor({ id, file }: EsModule): object {
    const meta = createImportMeta(id, file, (specifier) => this.graph.resolution(specifier, file, "import").file);
    return Object.assign(meta, { jest: this.graph.injected.jestFor(file) });
  }

  commonJsFor({ file, compiled }: EsModule): { module: { exports: unknown } } {
    if (compiled.options.isModule) return {} as never;
    const module = this.graph.createModule(file) as Foreign & { exports: unknown };
    const variables = {
      exports: module.exports,
      require: this.graph.requireFor(module),
      __filename: file,
      __dirname: module.path,
    };
    return { module, ...variables };
  }
}
