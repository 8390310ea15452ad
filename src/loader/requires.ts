// What `require` does in a test file's graph.
import path from "node:path";
import { isDependency, readText } from "../system/files.ts";
import { chargedToModule } from "../system/stopwatch.ts";
import { noop } from "../system/values.ts";
import { assetValue, isAsset } from "./assets.ts";
import { type CommonJsHooks, type CommonJsModule, createModule, requireFor, setMainModule } from "./commonjs.ts";
import { evaluate } from "./evaluation.ts";
import { ForeignModule } from "./foreign-module.ts";
import type { MadeModule } from "./hooks/hooked-modules.ts";
import { explainedAsMissing } from "./load-error.ts";
import type { Loader } from "./loader.ts";
import { fileOf } from "./resolver.ts";

export class Requires implements CommonJsHooks {
  /** Requests that are to bypass a mock once. They pass through `Module._load`, which has no room for a flag. */
  readonly #unmocked = new Set<string>();

  readonly #jsonOfPackages = new Map<string, { text: string; diskVersion: number }>();

  constructor(private readonly loader: Loader) {}

  bypassMockOnce(specifier: string, importer: string): void {
    this.#unmocked.add(importer + specifier);
  }

  resolve(specifier: string, importer: string): string | undefined {
    return this.loader.resolver.resolve(specifier, importer, "require");
  }

  load(specifier: string, importer: string, loadPlainly: () => unknown): unknown {
    const isActual = this.#unmocked.size > 0 && this.#unmocked.delete(importer + specifier);
    const mock = isActual ? undefined : this.loader.mockOf(specifier, importer, "require");
    const mocked = mock && this.loader.mocks.instantiate(mock);
    if (mocked instanceof ForeignModule) return mocked.value;
    // `require` cannot wait for an async factory. In Vitest, where those occur, it gets the real module.
    mocked?.catch(noop);
    if (this.loader.isHooked(specifier, "require") && !isActual) return this.#requireThroughHooks(specifier, importer);
    const id = this.loader.resolver.resolve(specifier, importer, "require");
    if (id !== undefined && !path.isAbsolute(id)) return this.loader.instances.valueAt(id, importer);
    if (id !== undefined) return (this.loader.files.add(id), loadPlainly());
    this.loader.hasMissedModule ||= !isDependency(importer);
    try {
      // Node has places of its own to look, such as NODE_PATH.
      return loadPlainly();
    } catch (error) {
      throw explainedAsMissing(error, specifier);
    }
  }

  #requireThroughHooks(specifier: string, importer: string): unknown {
    const id = this.loader.hooked.resolve({ specifier }, importer, "require");
    const made = path.isAbsolute(id) ? undefined : this.loader.hooked.load(id, "require");
    return made ? this.runMade(made) : this.loader.requireActual(fileOf(id), importer);
  }

  read(module: CommonJsModule, file: string): string | undefined {
    const made = this.loader.hooks.appliesTo("require") ? this.loader.hooked.load(file, "require") : undefined;
    if (made) return made.format === "json" ? void (module.exports = JSON.parse(made.source)) : made.source;
    if (isAsset(file)) return void (module.exports = assetValue(file, file, this.loader.options.root));
    return this.loader.compiler.get(file).source;
  }

  evaluate(module: CommonJsModule, file: string, source: string): void {
    const compiled = this.loader.compiler.get(file, source);
    if (this.loader.options.entryIsMain && file === this.loader.compiler.entry) setMainModule(module);
    if (!compiled.transformed.tables) {
      const host = {
        import: (specifier: unknown, options: unknown) => this.loader.importDynamically(specifier, file, options),
      };
      const args = [module.exports, requireFor(module), module, file, path.dirname(file), host];
      return void chargedToModule(file, compiled.run.bind(module.exports, ...args));
    }
    const esModule = this.loader.instances.required(file, compiled);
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
    const { diskVersion } = this.loader.compiler;
    if (this.#jsonOfPackages.get(file)?.diskVersion !== diskVersion)
      this.#jsonOfPackages.set(file, { diskVersion, text: readText(file) });
    return this.#jsonOfPackages.get(file)!.text;
  }

  runMade({ file, source }: MadeModule): unknown {
    const module = createModule(file);
    return (this.evaluate(module, file, source), module.exports);
  }
}
