// From a file to a function: transformed once on disk, compiled once in each process.
import vm from "node:vm";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import { boot } from "../system/bundles.ts";
import type { Location } from "../system/call-site.ts";
import { encodingWarning, isDependency, readText, stampOf } from "../system/files.ts";
import { type AnyFunction, lazy, messageOf } from "../system/values.ts";
import { syntaxError } from "./load-error.ts";
import { readModuleCache, writeModuleCache } from "./module-cache.ts";
import type { LoaderOptions } from "./options.ts";
import { PackageTypes } from "./project-files.ts";
import type { Resolver } from "./resolver.ts";
import type * as Transformer from "./transform/index.ts";
import { HOST, type TransformOptions, type Transformed } from "./transform/types.ts";

export const transformer = lazy(() => boot.load<typeof Transformer>("transform"));

const { Script, constants } = vm;
const COMMONJS_HEADER = `(function(exports,require,module,__filename,__dirname,${HOST}){\n`;
const NODE_MAJOR = Number(process.versions.node.split(".")[0]);
/** Compiling a file this short is quicker than reading its compiled code. */
const SMALL_SOURCE = 2000;
const MODULE_SYNTAX = /\b(?:import|export)\b/;

export const inlineSourceMap = (map: string): string =>
  `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;

function transformOrThrow(source: string, options: TransformOptions, withMap: boolean): Transformed {
  const result = transformer().transform(source, options, withMap);
  if ("fault" in result) throw syntaxError(options.file, result);
  return result;
}

export class CompiledModule {
  readonly transformed: Transformed;
  #script: vm.Script | undefined;
  #compiledCode: Buffer | undefined;
  /** A file earns V8's compiled code by coming up unchanged a second time, which keeps cold runs and edits quick. */
  #wantsCodeSaved: boolean;
  #function: AnyFunction | undefined;
  #traceMap: TraceMap | null | undefined;

  constructor(
    readonly source: string,
    readonly options: TransformOptions,
    readonly stamp: string,
    private readonly mode: { embedsMap: boolean; usesCodeCache: boolean },
  ) {
    const isPlainCommonJs =
      options.isDependency && !options.isModule && /\.c?js$/.test(options.file) && !MODULE_SYNTAX.test(source);
    const entry =
      isPlainCommonJs && source.length < SMALL_SOURCE ? undefined : readModuleCache(options.file, source, options);
    const asItIs = { code: source.replace(/^#!/, "//"), requests: [], hasComputedRequests: false };
    this.transformed = entry?.transformed ?? (isPlainCommonJs ? asItIs : transformOrThrow(source, options, false));
    this.#compiledCode = mode.usesCodeCache ? entry?.compiledCode : undefined;
    this.#wantsCodeSaved =
      mode.usesCodeCache && (entry !== undefined || (isPlainCommonJs && source.length >= SMALL_SOURCE));
    if (!entry && !isPlainCommonJs) writeModuleCache(options.file, source, options, this.transformed);
  }

  /** The length of what precedes the code in the compiled script. */
  get headerLength(): number {
    return this.transformed.tables ? 0 : COMMONJS_HEADER.length;
  }

  /** Made on demand, since only failures, coverage and debuggers need it. */
  sourceMap(): string | undefined {
    const { source, options } = this;
    if (this.transformed.code === source) return undefined;
    const key = `${options.file}.map`;
    const known = readModuleCache(key, source, options)?.transformed;
    const transformed = known ?? transformOrThrow(source, options, true);
    if (!known) writeModuleCache(key, source, options, { ...transformed, code: "" });
    return transformed.map;
  }

  /** Called after the module has run, when V8 has also compiled the functions inside it. */
  saveCompiledCode(): void {
    if (this.#wantsCodeSaved && this.#script)
      writeModuleCache(this.options.file, this.source, this.options, this.transformed, this.#script.createCachedData());
    this.#wantsCodeSaved = false;
  }

  #compile(): vm.Script {
    const { code, tables } = this.transformed;
    const { file } = this.options;
    const map = this.mode.embedsMap && !this.options.isDependency ? this.sourceMap() : undefined;
    const text = (tables ? code : `${COMMONJS_HEADER}${code}\n})`) + (map ? inlineSourceMap(map) : "");
    try {
      const cachedData = this.#compiledCode;
      const script = new Script(text, {
        filename: file,
        lineOffset: tables ? 0 : -1,
        cachedData,
        importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
      });
      if (cachedData && !script.cachedDataRejected) this.#wantsCodeSaved = false;
      this.#compiledCode = undefined;
      return script;
    } catch (error) {
      const line = Number(/:(\d+)\n/.exec((error as Error).stack ?? "")?.[1] ?? 1);
      throw syntaxError(
        file,
        transformer().findSyntaxFault(this.source, this.options) ?? {
          ...this.originalPosition(line, 1),
          fault: messageOf(error),
        },
      );
    }
  }

  get run(): AnyFunction {
    return (this.#function ??= (this.#script ??= this.#compile()).runInThisContext() as AnyFunction);
  }

  originalPosition(line: number, column: number): Location {
    if (this.#traceMap === undefined) {
      const map = this.sourceMap();
      this.#traceMap = map === undefined ? null : new TraceMap(map);
    }
    const position = { line: Math.max(1, line), column: Math.max(0, column - 1) };
    const before = this.#traceMap && originalPositionFor(this.#traceMap, position);
    const found = before?.line === null ? originalPositionFor(this.#traceMap!, { ...position, bias: -1 }) : before;
    return { file: this.options.file, line: found?.line ?? line, column: found?.line ? found.column + 1 : column };
  }
}

export class Compiler {
  /** The test file, whose assertion statements may be soft. */
  entry: string | undefined;
  /** Set once code could have written to the project, after which its files are checked on every load. */
  checksFiles = false;
  usesCodeCache = false;
  onCompile: (() => void) | undefined;
  readonly #modules = new Map<string, CompiledModule>();
  readonly #unsaved: CompiledModule[] = [];
  #packageTypes = new PackageTypes();

  constructor(
    private readonly options: LoaderOptions,
    private readonly resolver: Resolver,
    private readonly warn?: (message: string) => void,
  ) {}

  transformOptions(file: string, source: string): TransformOptions {
    return {
      file,
      isModule: this.#packageTypes.isModule(file),
      isDependency: isDependency(file) && file !== this.entry,
      typescript:
        /\.[cm]?(?:tsx?|jsx)$/.test(file) || /<\/|\/>|@/.test(source) ? this.resolver.typeScriptSettings(file) : {},
      soften: file === this.entry && (this.options.soft || /\bsoft\b\s*[:,}]/.test(source)),
      breaksAtStart: file === this.entry && this.options.isDebugging,
      nodeMajor: NODE_MAJOR,
    };
  }

  /** `source` is for callers that bring their own text, as `require` hooks do. */
  get(file: string, source?: string): CompiledModule {
    const known = this.#modules.get(file);
    const mayBeStale = this.checksFiles && !known?.options.isDependency;
    if (known && (source === undefined ? !mayBeStale || known.stamp === stampOf(file) : source === known.source))
      return known;
    this.onCompile?.();
    const stamp = source === undefined ? stampOf(file) : "";
    const text = source ?? readText(file);
    const warning = stamp && encodingWarning(file, text, this.options.root);
    if (warning && !isDependency(file)) this.warn?.(warning);
    const compiled = new CompiledModule(text, this.transformOptions(file, text), stamp, {
      embedsMap: this.options.isDebugging,
      usesCodeCache: this.usesCodeCache,
    });
    if (this.usesCodeCache) this.#unsaved.push(compiled);
    this.#modules.set(file, compiled);
    return compiled;
  }

  saveCompiledCode(): void {
    for (const module of this.#unsaved.splice(0)) module.saveCompiledCode();
  }

  loaded(file: string): CompiledModule | undefined {
    return this.#modules.get(file);
  }

  forget(file: string): void {
    this.#modules.delete(file);
  }

  /** Drops what has changed on disk, dependencies included. */
  refresh(): void {
    this.#packageTypes = new PackageTypes();
    for (const [file, { stamp }] of this.#modules) if (stamp !== stampOf(file)) this.#modules.delete(file);
  }
}
