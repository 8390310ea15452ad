// The module graph of one test file, by Jest's rules, inside its environment.
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseJsonFile } from "../../../loader/assets.ts";
import { explainedAsMissing, locateRequest, placed } from "../../../loader/load-error.ts";
import { isDependency, isFile, readText } from "../../../system/files.ts";
import { chargedToModule, stopwatch } from "../../../system/stopwatch.ts";
import { type AnyFunction, getOrCreate, lazy, messageOf } from "../../../system/values.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { JestSettings } from "../host/protocol.ts";
import type { JestToolchain, Resolution } from "../toolchain.ts";
import { EsModules } from "./es-modules.ts";
import { MockRules } from "./mock-rules.ts";
import type { Realm } from "./realm.ts";

const SERVED = /^(?:inquest(?:\/(?:matchers|panic))?|node:test)$/;

interface Registry {
  modules: Map<string, Foreign>;
  mocks: Map<string, unknown>;
}

const createRegistry = (): Registry => ({ modules: new Map(), mocks: new Map() });

export interface Injected {
  jestFor(file: string): object;
  /** The module `@jest/globals`, without `jest`. */
  globals(): object;
}

export class ModuleRegistry {
  readonly rules: MockRules;
  readonly esModules: EsModules;
  readonly mockListeners: AnyFunction[] = [];
  #registry = createRegistry();
  #outer: Registry | undefined;
  /** The manual mock that is loading, and that gets the real module if it asks for its own name. */
  #loadingManualMock: string | undefined;
  #main: Foreign | null = null;
  readonly #shapes = new Map<string, unknown>();
  readonly #conditions: Record<"require" | "import", string[]>;

  constructor(
    readonly file: FileContext,
    readonly realm: Realm,
    readonly settings: JestSettings,
    private readonly toolchain: JestToolchain,
    readonly injected: Injected,
  ) {
    const own: string[] = realm.environment.exportConditions?.() ?? [];
    this.#conditions = { require: ["require", "default", ...own], import: ["import", "default", ...own] };
    this.rules = new MockRules(settings.config);
    this.esModules = new EsModules(this);
  }

  resolution(name: string, from: string, kind: "require" | "import" = "require"): Resolution {
    if (SERVED.test(name)) return { id: name, file: name };
    const { loader, inputs } = this.file;
    const resolve = (): Resolution => this.toolchain.resolution(name, from, this.#conditions[kind]);
    // Its answers are remembered for later files.
    const found = this.settings.config.resolver ? inputs.forAllRecords(resolve) : resolve();
    loader.resolver.noteRequest(name, from);
    for (const each of found.mappedTo ?? []) loader.resolver.noteRequest(each, from);
    if (found.file) stopwatch?.noteImport(found.file, from, name);
    return found;
  }

  exportsById(): [string, unknown][] {
    return [...this.#registry.modules].map(([id, { exports }]) => [id, exports]);
  }

  fileOf({ file, failure }: Resolution, name: string, from: string): string {
    if (file !== undefined) return file;
    this.file.loader.hasMissedModule ||= !isDependency(from);
    const error = Object.assign(new this.realm.global.Error(messageOf(failure)), { code: (failure as Foreign).code });
    throw explainedAsMissing(error, name);
  }

  readonly #moduleModule = lazy((): object => {
    const real = this.file.loader.provided("node:module") as new () => object;
    const createRequire = (from: string | URL): unknown => {
      const file = String(from).startsWith("file:") ? fileURLToPath(from) : String(from);
      return this.requireFor(this.createModule(file.replace(/[\\/]$/, "$&index.js")));
    };
    const copy = class Module extends real {};
    for (const [key, value] of Object.entries({ ...real, createRequire, Module: copy, syncBuiltinESMExports() {} }))
      Object.defineProperty(copy, key, { value, writable: true, enumerable: true, configurable: true });
    return copy;
  });

  #provided(id: string): unknown {
    if (id === "node:process") return this.realm.global.process;
    return id === "node:module" ? this.#moduleModule() : this.file.loader.provided(id);
  }

  createModule(file: string, parent?: string): Foreign {
    const { global } = this.realm;
    const [toolchain, registry, folder] = [this.toolchain, this.#registry, path.dirname(file)];
    return {
      children: [],
      exports: new global.Object(),
      filename: file,
      id: file,
      loaded: false,
      path: folder,
      get paths(): string[] {
        return toolchain.resolver.getModulePaths(folder);
      },
      set paths(value) {
        Object.defineProperty(this, "paths", { value });
      },
      get parent(): Foreign | null {
        return (parent !== file && registry.modules.get(parent ?? "")) || null;
      },
    };
  }

  #resolveFor(from: string, name: string, { paths }: Foreign = {}): string {
    const found = paths
      ? paths
          .map((each: string) => this.resolution(name, path.resolve(from, "..", each, "index.js")))
          .find(({ file }: Resolution) => file)
      : undefined;
    const resolution = found ?? this.resolution(name, from);
    const file = resolution.file ?? resolution.manualMock ?? this.fileOf(resolution, name, from);
    return path.isAbsolute(file) ? file : name;
  }

  requireFor(module: Foreign): AnyFunction {
    const from: string = module.filename;
    const resolve = Object.assign((name: string, options?: Foreign) => this.#resolveFor(from, name, options), {
      paths: (name: string) =>
        name.startsWith(".") ? [module.path] : this.toolchain.resolver.isCoreModule(name) ? null : module.paths,
    });
    const require = (name: string): unknown => this.require(name, from);
    return (module.require = Object.assign(require, {
      resolve,
      extensions: Object.create(null),
      main: this.#main,
      cache: this.#cache(),
    }));
  }

  /** It can be read, and a change to it has no effect. */
  readonly #cache = lazy(
    (): object =>
      new Proxy(Object.create(null), {
        get: (_, key) => this.#registry.modules.get(String(key)),
        has: (_, key) => this.#registry.modules.has(String(key)),
        ownKeys: () => [...this.#registry.modules.keys()],
        getOwnPropertyDescriptor: () => ({ configurable: true, enumerable: true }),
        set: () => true,
        defineProperty: () => true,
        deleteProperty: () => true,
      }),
  );

  #evaluate(module: Foreign, name: string, from: string): void {
    const file: string = module.filename;
    const { loader } = this.file;
    loader.files.add(file);
    if (file === this.file.path) this.#main = module;
    if (file.endsWith(".node")) return void (module.exports = loader.require(file, from));
    if (file.endsWith(".json")) return void (module.exports = this.#parseJson(file));
    const compiled = loader.compiler.get(file);
    if (compiled.transformed.tables) {
      if (compiled.options.isFinal && !compiled.options.isModule) throw notAScript(file, name, from);
      return this.esModules.require(compiled, module);
    }
    const host = { import: (specifier: unknown) => this.esModules.importDynamically(specifier, { file }) };
    const jest = this.settings.config.injectGlobals === false ? undefined : this.injected.jestFor(file);
    const args = [module.exports, this.requireFor(module), module, file, module.path, host];
    chargedToModule(
      file,
      compiled
        .runIn(this.realm.context)(jest)
        .bind(module.exports, ...args),
    );
  }

  #parseJson(file: string): unknown {
    try {
      return this.realm.global.JSON.parse(readText(file));
    } catch {
      // Its error says where.
      return parseJsonFile(file);
    }
  }

  load(file: string, name = file, from = file): unknown {
    if (!path.isAbsolute(file)) return this.#provided(file);
    const { modules } = this.#registry;
    const known = modules.get(file);
    if (known) return known.exports;
    const module = this.createModule(file, from);
    modules.set(file, module);
    try {
      this.#evaluate(module, name, from);
    } catch (error) {
      modules.delete(file);
      throw error;
    }
    module.loaded = true;
    return module.exports;
  }

  #loadManualMock(manualMock: string, load: () => unknown): unknown {
    const before = this.#loadingManualMock;
    this.#loadingManualMock = manualMock;
    try {
      return load();
    } finally {
      this.#loadingManualMock = before;
    }
  }

  requireActual(name: string, from: string): unknown {
    return this.load(this.fileOf(this.resolution(name, from), name, from), name, from);
  }

  require(name: string, from: string): unknown {
    if (name === "@jest/globals") return { ...this.injected.globals(), jest: this.injected.jestFor(from) };
    if (typeof name !== "string") throw new TypeError(`require() takes a string, but got ${typeof name}.`);
    const resolution = this.resolution(name, from);
    if (this.rules.isMocked(resolution, from)) return this.requireMock(name, from);
    const { id, file, manualMock, isMapped } = resolution;
    // A package's manual mock applies unasked, but that of a core module does not.
    const isReplaced =
      manualMock &&
      !isMapped &&
      !file?.startsWith("node:") &&
      manualMock !== this.#loadingManualMock &&
      this.rules.explicit.get(id) !== false;
    if (isReplaced) return this.#loadManualMock(manualMock, () => this.load(manualMock, name, from));
    return this.load(this.fileOf(resolution, name, from), name, from);
  }

  #createMock(name: string, from: string): unknown {
    const resolution = this.resolution(name, from);
    const factory = this.rules.factories.get(resolution.id);
    if (factory) return factory();
    const { manualMock, isMapped } = resolution;
    const beside = (file: string): string => path.join(path.dirname(file), "__mocks__", path.basename(file));
    const manual = manualMock && !isMapped ? manualMock : [beside(this.fileOf(resolution, name, from))].find(isFile);
    if (!manual) return this.generateMock(name, from);
    const module = this.createModule(manual, from);
    this.#loadManualMock(manual, () => this.#evaluate(module, name, from));
    return module.exports;
  }

  requireMock(name: string, from: string): unknown {
    const { id } = this.resolution(name, from);
    const mocks =
      this.#outer?.mocks.has(id) && !this.#registry.mocks.has(id) ? this.#outer.mocks : this.#registry.mocks;
    if (!mocks.has(id)) mocks.set(id, this.#createMock(name, from));
    return mocks.get(id);
  }

  generateMock(name: string, from: string): unknown {
    const { moduleMocker } = this.realm.environment;
    const file = this.fileOf(this.resolution(name, from), name, from);
    const shape = getOrCreate(this.#shapes, file, () => {
      // A cycle finds an empty module, and loading leaves no trace in the graph.
      this.#shapes.set(file, moduleMocker.getMetadata({}));
      const registry = this.#registry;
      this.#registry = createRegistry();
      try {
        return moduleMocker.getMetadata(this.load(file, name, from));
      } finally {
        this.#registry = registry;
      }
    });
    if (!shape) throw new Error(`No mock can be made from what ${name} exports. Give jest.mock() a factory.`);
    return this.mockListeners.reduce(
      (mock, listener) => listener(file, mock),
      moduleMocker.generateFromMetadata(shape),
    );
  }

  reset(): void {
    this.#registry = createRegistry();
    this.#outer = undefined;
    this.esModules.reset();
  }

  /** Starts a graph of its own, and returns the function that ends it. */
  isolate(): () => void {
    if (this.#outer) throw new Error("isolateModules cannot be nested inside another isolateModules.");
    const outer = (this.#outer = this.#registry);
    const restore = this.esModules.reset();
    this.#registry = createRegistry();
    return () => {
      if (this.#outer !== outer) return;
      [this.#registry, this.#outer] = [outer, undefined];
      restore();
    };
  }
}

function notAScript(file: string, name: string, from: string): Error {
  const advice = isDependency(file)
    ? 'Let it through "transformIgnorePatterns"'
    : 'Give it a transformer in "transform"';
  const message = `${path.relative("", file)} is an ES module, and Jest's settings have it run as a script. ${advice}, or use --compiler built-in.`;
  return placed(new SyntaxError(message), "Cannot load an ES module", locateRequest(from, name));
}
