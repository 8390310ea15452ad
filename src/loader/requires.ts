// What `require` does in a test file's graph.
import path from "node:path";
import { isDependency, readText } from "../system/files.ts";
import { chargedToModule } from "../system/stopwatch.ts";
import { noop } from "../system/values.ts";
import { assetValue, isAsset } from "./assets.ts";
import { type CommonJsHooks, type CommonJsModule, createModule, requireFor, setMainModule } from "./commonjs.ts";
import type { Compiler } from "./compiler.ts";
import { evaluate } from "./evaluation.ts";
import { ForeignModule } from "./foreign-module.ts";
import type { HookedModules, MadeModule } from "./hooks/hooked-modules.ts";
import type { HookRegistry } from "./hooks/registry.ts";
import type { Instances } from "./instances.ts";
import { explainedAsMissing } from "./load-error.ts";
import type { MockDefinition, MockRegistry } from "./mocks.ts";
import type { LoaderOptions } from "./options.ts";
import { type RequestKind, type Resolver, fileOf } from "./resolver.ts";

/** The rest of the graph, as far as `require` reaches it. */
export interface RequiresHost {
  readonly options: Pick<LoaderOptions, "root" | "entryIsMain">;
  readonly compiler: Pick<Compiler, "get" | "entry" | "diskVersion">;
  readonly resolver: Pick<Resolver, "resolve">;
  readonly instances: Pick<Instances, "valueAt" | "required">;
  readonly mocks: Pick<MockRegistry, "instantiate">;
  readonly hooks: Pick<HookRegistry, "appliesTo">;
  readonly hooked: Pick<HookedModules, "resolve" | "load">;
  mockOf(specifier: string, importer: string, kind: RequestKind): MockDefinition | undefined;
  isHooked(specifier: string, kind: RequestKind): boolean;
  requireActual(specifier: string, importer: string): unknown;
  importDynamically(specifier: unknown, importer: string, options: unknown): Promise<object>;
  noteFile(file: string): void;
  noteMissedModule(): void;
}

export class Requires implements CommonJsHooks {
  /** Requests that are to bypass a mock once. They pass through `Module._load`, which has no room for a flag. */
  readonly #unmocked = new Set<string>();

  readonly #jsonOfPackages = new Map<string, { text: string; diskVersion: number }>();

  constructor(private readonly host: RequiresHost) {}

  bypassMockOnce(specifier: string, importer: string): void {
    this.#unmocked.add(importer + specifier);
  }

  resolve(specifier: string, importer: string): string | undefined {
    return this.host.resolver.resolve(specifier, importer, "require");
  }

  load(specifier: string, importer: string, loadPlainly: () => unknown): unknown {
    const isActual = this.#unmocked.size > 0 && this.#unmocked.delete(importer + specifier);
    const mock = isActual ? undefined : this.host.mockOf(specifier, importer, "require");
    const mocked = mock && this.host.mocks.instantiate(mock);
    if (mocked instanceof ForeignModule) return mocked.value;
    // `require` cannot wait for an async factory. In Vitest, where those occur, it gets the real module.
    mocked?.catch(noop);
    if (this.host.isHooked(specifier, "require") && !isActual) return this.#requireThroughHooks(specifier, importer);
    const id = this.host.resolver.resolve(specifier, importer, "require");
    if (id !== undefined && !path.isAbsolute(id)) return this.host.instances.valueAt(id, importer);
    if (id !== undefined) return (this.host.noteFile(id), loadPlainly());
    if (!isDependency(importer)) this.host.noteMissedModule();
    try {
      // Node has places of its own to look, such as NODE_PATH.
      return loadPlainly();
    } catch (error) {
      throw explainedAsMissing(error, specifier);
    }
  }

  #requireThroughHooks(specifier: string, importer: string): unknown {
    const id = this.host.hooked.resolve({ specifier }, importer, "require");
    const made = path.isAbsolute(id) ? undefined : this.host.hooked.load(id, "require");
    return made ? this.runMade(made) : this.host.requireActual(fileOf(id), importer);
  }

  read(module: CommonJsModule, file: string): string | undefined {
    const made = this.host.hooks.appliesTo("require") ? this.host.hooked.load(file, "require") : undefined;
    if (made) return made.format === "json" ? void (module.exports = JSON.parse(made.source)) : made.source;
    if (isAsset(file)) return void (module.exports = assetValue(file, file, this.host.options.root));
    return this.host.compiler.get(file).source;
  }

  evaluate(module: CommonJsModule, file: string, source: string): void {
    const compiled = this.host.compiler.get(file, source);
    if (this.host.options.entryIsMain && file === this.host.compiler.entry) setMainModule(module);
    if (!compiled.transformed.tables) {
      const dynamic = {
        import: (specifier: unknown, options: unknown) => this.host.importDynamically(specifier, file, options),
      };
      const args = [module.exports, requireFor(module), module, file, path.dirname(file), dynamic];
      return void chargedToModule(file, compiled.run.bind(module.exports, ...args));
    }
    const esModule = this.host.instances.required(file, compiled);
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

  textOfJson(file: string): string {
    if (!isDependency(file)) return readText(file);
    const { diskVersion } = this.host.compiler;
    if (this.#jsonOfPackages.get(file)?.diskVersion !== diskVersion)
      this.#jsonOfPackages.set(file, { diskVersion, text: readText(file) });
    return this.#jsonOfPackages.get(file)!.text;
  }

  runMade({ file, source }: MadeModule): unknown {
    const module = createModule(file);
    return (this.evaluate(module, file, source), module.exports);
  }
}
