// Hooks for Node's own loader, for programs that run outside the runner.
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { boot } from "../system/bundles.ts";
import { isOwnFile } from "../system/call-site.ts";
import { isDependency, readText } from "../system/files.ts";
import { wrapMethod } from "../system/internals.ts";
import type { AnyFunction } from "../system/values.ts";
import { type CommonJsModule, Module } from "./commonjs.ts";
import { inlineSourceMap, transformer } from "./compiled-module.ts";
import { Compiler } from "./compiler.ts";
import { syntaxError } from "./load-error.ts";
import { defaultLoaderOptions } from "./options.ts";
import { type RequestKind, Resolver, fileOf } from "./resolver.ts";

const OWN_ENTRY = /^inquest(?:\/(matchers|panic))?$/;

export interface NodeHooks {
  resolve: AnyFunction;
  load: AnyFunction;
  hookRequire(): void;
}

const isProjectScript = (file: string): boolean =>
  /\.[cm]?[jt]sx?$/.test(file) && !isDependency(file) && !isOwnFile(file) && !boot.isLoadingOwnCode;

export function createNodeHooks(): NodeHooks {
  const options = defaultLoaderOptions(process.cwd());
  const resolver = new Resolver(options);
  const compiler = new Compiler(options, resolver);

  function transform(file: string): { format: string; source: string } {
    const text = readText(file);
    const result = transformer().transformForNode(text, compiler.transformOptions(file, text));
    if ("fault" in result) throw syntaxError(result.fault, { file, line: result.line, column: result.column });
    return {
      format: result.isModule ? "module" : "commonjs",
      source: result.code + (result.map ? inlineSourceMap(result.map) : ""),
    };
  }

  function resolveFile(specifier: string, importer: string | undefined, kind: RequestKind): string | undefined {
    const own = OWN_ENTRY.exec(specifier);
    if (own) return path.join(__dirname, `${own[1] ?? "index"}.${kind === "import" ? "mjs" : "cjs"}`);
    const id = importer && isProjectScript(importer) ? resolver.resolve(specifier, importer, kind) : undefined;
    return id !== undefined && path.isAbsolute(id) && fileOf(id) === id ? id : undefined;
  }

  return {
    resolve(
      specifier: string,
      context: { parentURL?: string; conditions: Iterable<string> },
      next: AnyFunction,
    ): unknown {
      const importer = context.parentURL?.startsWith("file:") ? fileURLToPath(context.parentURL) : undefined;
      const file = [...context.conditions].includes("import") ? resolveFile(specifier, importer, "import") : undefined;
      return file ? { url: pathToFileURL(file).href, shortCircuit: true } : next(specifier, context);
    },
    load(url: string, context: object, next: AnyFunction): unknown {
      const file = url.startsWith("file:") ? fileURLToPath(url) : "";
      if (!isProjectScript(file)) return next(url, context);
      const { format, source } = transform(file);
      // With no source, Node hands CommonJS to `require`, and so to the hook below.
      return {
        format,
        source: format === "module" || "registerHooks" in Module ? source : undefined,
        shortCircuit: true,
      };
    },
    hookRequire(): void {
      wrapMethod(
        Module,
        "_resolveFilename",
        (resolve) =>
          (specifier: string, parent?: CommonJsModule, ...rest: unknown[]) =>
            resolveFile(specifier, parent?.filename, "require") ?? resolve.call(Module, specifier, parent, ...rest),
      );
      if ("registerHooks" in Module) return;
      wrapMethod(Module._extensions, ".js", (loadScript) => (module: CommonJsModule, file: string) => {
        if (!isProjectScript(file)) return loadScript(module, file);
        const { format, source } = transform(file);
        return (module._compile as AnyFunction)(source, file, format);
      });
    },
  };
}
