// CommonJS runs on Node's own Module class, so that libraries which reach into `require.cache`,
// `require.extensions` or `Module._load` keep working. Only resolving and compiling are Inquest's.
import NodeModule from "node:module";
import path from "node:path";
import { boot } from "../system/bundles.ts";
import { wrapMethod } from "../system/internals.ts";
import type { AnyFunction } from "../system/values.ts";
import { parseJsonFile } from "./assets.ts";

export interface CommonJsModule {
  id: string;
  filename: string;
  paths: string[];
  exports: unknown;
  children: unknown[];
  require(specifier: string): unknown;
  _compile(source: string, file: string): unknown;
}

interface ModuleClass {
  new (id: string, parent?: CommonJsModule): CommonJsModule;
  prototype: CommonJsModule;
  _cache: Record<string, CommonJsModule>;
  _pathCache: Record<string, string>;
  _extensions: Record<string, AnyFunction>;
  _load(specifier: string, parent: CommonJsModule | undefined, isMain?: boolean): unknown;
  _resolveFilename(specifier: string, parent: CommonJsModule, isMain: boolean, options?: unknown): string;
  _resolveLookupPaths(specifier: string, parent: CommonJsModule): string[] | null;
  _nodeModulePaths(folder: string): string[];
  /** Reads NODE_PATH again. */
  _initPaths(): void;
}

export const Module = NodeModule as unknown as ModuleClass;

export interface CommonJsHooks {
  resolve(specifier: string, importer: string): string | undefined;
  load(specifier: string, importer: string, loadPlainly: () => unknown): unknown;
  /** Fills `module.exports` if the file is no code, and otherwise returns its source. */
  read(module: CommonJsModule, file: string): string | undefined;
  evaluate(module: CommonJsModule, file: string, source: string): void;
  textOfJson(file: string): string;
}

export function createModule(file: string): CommonJsModule {
  return Object.assign(new Module(file), { filename: file, paths: Module._nodeModulePaths(path.dirname(file)) });
}

const runnersModule = createModule(path.join(__dirname, "boot.cjs"));
let mainModule = runnersModule;

export function setMainModule(module = runnersModule): void {
  mainModule = module;
}

export function requireFor(module: CommonJsModule): AnyFunction {
  const require = (specifier: string): unknown => module.require(specifier);
  const resolve = (specifier: string, options?: unknown): string =>
    Module._resolveFilename(specifier, module, false, options);
  resolve.paths = (specifier: string): string[] | null => Module._resolveLookupPaths(specifier, module);
  return Object.assign(require, { resolve, main: mainModule, cache: Module._cache, extensions: Module._extensions });
}

/** Empties Node's module cache and returns what it held. Add-ons stay, as they cannot be loaded twice. */
export function takeCommonJsCache(stays?: (file: string) => boolean): ModuleClass["_cache"] {
  const taken: ModuleClass["_cache"] = {};
  for (const file of Object.keys(Module._cache)) {
    if (file.endsWith(".node") || stays?.(file)) continue;
    taken[file] = Module._cache[file]!;
    delete Module._cache[file];
  }
  return taken;
}

let hooks: CommonJsHooks;
let ownScriptHandler: AnyFunction | undefined;

/** Whether a compiler has hooked into `require`, and so would have the last word on what a file means. */
export const isRequireHooked = (): boolean => Module._extensions[".js"] !== ownScriptHandler;

/** A later call replaces the hooks of an earlier one. */
export function installCommonJsHooks(next: CommonJsHooks): void {
  const isInstalled = hooks !== undefined;
  hooks = next;
  if (isInstalled) return;
  wrapMethod(
    Module,
    "_load",
    (load) =>
      function (this: unknown, specifier: string, parent?: CommonJsModule, ...rest: unknown[]) {
        const loadPlainly = (): unknown => load.call(this, specifier, parent, ...rest);
        return boot.isLoadingOwnCode || !parent?.filename
          ? loadPlainly()
          : hooks.load(specifier, parent.filename, loadPlainly);
      },
  );
  wrapMethod(
    Module,
    "_resolveFilename",
    (resolve) =>
      function (
        this: unknown,
        specifier: string,
        parent?: CommonJsModule,
        isMain?: boolean,
        options?: { paths?: unknown },
      ) {
        const id =
          boot.isLoadingOwnCode || !parent?.filename || options?.paths
            ? undefined
            : hooks.resolve(specifier, parent.filename);
        return id !== undefined && path.isAbsolute(id) ? id : resolve.call(this, specifier, parent, isMain, options);
      },
  );
  wrapMethod(
    Module.prototype,
    "_compile",
    (compile) =>
      function (this: CommonJsModule, source: string, file: string, ...rest: unknown[]) {
        return boot.isLoadingOwnCode ? compile.call(this, source, file, ...rest) : hooks.evaluate(this, file, source);
      },
  );
  wrapMethod(Module._extensions, ".js", (loadScript) => (module: CommonJsModule, file: string) => {
    if (boot.isLoadingOwnCode) return loadScript(module, file);
    const source = hooks.read(module, file);
    return source === undefined ? undefined : module._compile(source, file);
  });
  ownScriptHandler = Module._extensions[".js"];
  wrapMethod(
    Module._extensions,
    ".json",
    () => (module: CommonJsModule, file: string) => void (module.exports = parseJsonFile(file, hooks.textOfJson(file))),
  );
}
