// One module as a function: transformed once on disk, compiled once in each process.
import vm from "node:vm";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import { boot } from "../system/bundles.ts";
import { makeUnlessClaimed, waitForClaim } from "../system/cache-claims.ts";
import type { Location } from "../system/call-site.ts";
import { isFile } from "../system/files.ts";
import { chargedTo } from "../system/stopwatch.ts";
import { type AnyFunction, lazy, messageOf, noop } from "../system/values.ts";
import { CallMarks } from "./call-marks.ts";
import { type InputMap, traceInputMap } from "./input-map.ts";
import { syntaxError } from "./load-error.ts";
import { type ModuleEntry, readModuleCache, writeModuleCache } from "./module-cache.ts";
import { fileOf } from "./resolver.ts";
import type { Compilation, Toolchain } from "./toolchain.ts";
import type * as Transformer from "./transform/index.ts";
import { HOST, type Locate, type TransformOptions, type Transformed } from "./transform/types.ts";

export const transformer = lazy(() => boot.load<typeof Transformer>("transform"));

const { Script, constants } = vm;
const COMMONJS_HEADER = `(function(exports,require,module,__filename,__dirname,${HOST}){\n`;
/** Compiling a file this short is quicker than reading its compiled code. */
const SMALL_SOURCE = 2000;
/** Transforming a file this long is worth waiting for another worker. */
const LARGE_SOURCE = 10_000;
const MODULE_SYNTAX = /\b(?:import|export)\b/;

export const inlineSourceMap = (map: string): string =>
  `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;

function positionIn(map: TraceMap, line: number, column: number): ReturnType<typeof originalPositionFor> {
  const position = { line: Math.max(1, line), column: Math.max(0, column - 1) };
  const before = originalPositionFor(map, position);
  return before.line === null ? originalPositionFor(map, { ...position, bias: -1 }) : before;
}

/** Follows a map that is only made when the first position is asked for. */
function locatorFor(file: string, getMap: () => string | undefined): Locate {
  const traceMap = lazy(() => {
    const map = getMap();
    return map === undefined ? undefined : new TraceMap(map);
  });
  return (line, column) => {
    const found = traceMap() && positionIn(traceMap()!, line, column);
    return { file, line: found?.line ?? line, column: found?.line ? found.column + 1 : column };
  };
}

/** A position stays in the compiled file where its source is not there to be shown. */
function inputLocatorFor(file: string, inputMap: InputMap): Locate {
  const traceMap = lazy(() => traceInputMap(inputMap));
  return (line, column) => {
    const found = traceMap() && positionIn(traceMap()!, line, column);
    return found?.source && isFile(found.source)
      ? { file: found.source, line: found.line, column: found.column + 1 }
      : { file, line, column };
  };
}

export interface CompileMode {
  inputMap?: InputMap;
  embedsMap: boolean;
  usesCodeCache: boolean;
  /** Code that is compiled while V8 counts is slower for good, so it is kept apart. */
  isCounted?: boolean;
  /** V8 compiles a text once, unless this differs. */
  edition?: number;
  /** What the project's tools made of the file, and in which of their ways. */
  compilation?: Compilation;
  variant?: string;
  /** The one that was in use, whether or not it took the file. */
  toolchain?: Toolchain;
  onRun?(module: CompiledModule): void;
}

export class CompiledModule {
  readonly transformed: Transformed;
  readonly marks: CallMarks | undefined;
  /** Node could run the file as it is. */
  readonly isPlainJavaScript: boolean;
  /** The revision of the graph in which its imports were found to exist. */
  linkedAt: number | undefined;
  /** The version of the disk at which the file was found unchanged. */
  checkedAt = 0;
  /** What Inquest's own steps start from. */
  readonly #input: string;
  readonly #cacheKey: string;
  readonly #toInput: Locate;
  readonly #toFile: Locate;
  #script: vm.Script | undefined;
  #compiledCode: Buffer | undefined;
  /** A file earns V8's compiled code by coming up unchanged a second time, which keeps cold runs and edits quick. */
  #wantsCodeSaved: boolean;
  #function: AnyFunction | undefined;

  constructor(
    readonly source: string,
    readonly options: TransformOptions,
    readonly stamp: string,
    readonly mode: CompileMode,
  ) {
    const { compilation, variant, inputMap } = mode;
    this.isPlainJavaScript = !compilation && /\.[cm]?js$/.test(options.file);
    const input = (this.#input = compilation?.code ?? source);
    this.#cacheKey = (options.listsFunctions ? "marked/" : "") + (compilation ? `${variant}/` : "") + options.file;
    this.#toInput = locatorFor(options.file, () => this.#ownMap());
    this.#toFile = inputMap
      ? inputLocatorFor(options.file, inputMap)
      : locatorFor(fileOf(options.file), () => compilation?.map());
    const isPlainCommonJs =
      options.isDependency && !options.isModule && /\.c?js$/.test(options.file) && !MODULE_SYNTAX.test(input);
    const entry = isPlainCommonJs && input.length < SMALL_SOURCE ? undefined : this.#readEntry();
    const asItIs = { code: input.replace(/^#!/, "//"), requests: [], hasComputedRequests: false };
    this.transformed = entry?.transformed ?? (isPlainCommonJs ? asItIs : this.#transformOnce());
    const { functions, code } = this.transformed;
    this.marks = functions && new CallMarks(functions, code, options.file);
    this.#compiledCode = mode.usesCodeCache ? entry?.compiledCode : undefined;
    this.#wantsCodeSaved =
      mode.usesCodeCache && (entry !== undefined || (isPlainCommonJs && input.length >= SMALL_SOURCE));
  }

  get #keyOfCompiledCode(): string {
    return boot.keyForCompiledCode((this.mode.isCounted ? "counted/" : "") + this.#cacheKey);
  }

  #readEntry(): ModuleEntry | undefined {
    const read = (key: string): ModuleEntry | undefined => readModuleCache(key, this.#input, this.options);
    return read(this.#keyOfCompiledCode) ?? read(this.#cacheKey);
  }

  #transformAndStore(): Transformed {
    const transformed = this.#transform(false);
    writeModuleCache(this.#cacheKey, this.#input, this.options, transformed);
    return transformed;
  }

  /** With an empty cache, all workers reach the same packages at the same time. */
  #transformOnce(): Transformed {
    if (this.#input.length < LARGE_SOURCE) return this.#transformAndStore();
    const made = makeUnlessClaimed(this.#cacheKey, () => this.#transformAndStore());
    if (made) return made;
    waitForClaim(this.#cacheKey, noop);
    return readModuleCache(this.#cacheKey, this.#input, this.options)?.transformed ?? this.#transformAndStore();
  }

  #transform(withMap: boolean): Transformed {
    const result = transformer().transform(this.#input, this.options, withMap, this.#toFile);
    if ("fault" in result) throw syntaxError(result.fault, this.#toFile(result.line, result.column));
    return result;
  }

  get #header(): string {
    const { wrapperName } = this.options;
    return wrapperName ? `${wrapperName}=>${COMMONJS_HEADER}` : COMMONJS_HEADER;
  }

  /** The length of what precedes the code in the compiled script. */
  get headerLength(): number {
    return this.transformed.tables ? 0 : this.#header.length;
  }

  #ownMap(): string | undefined {
    const { isDependency, origin, file } = this.options;
    const keepsLines = isDependency && origin === undefined && !this.transformed.tables && /\.c?js$/.test(file);
    if (keepsLines || this.transformed.code === this.#input) return undefined;
    const key = `${this.#cacheKey}.map`;
    const known = readModuleCache(key, this.#input, this.options)?.transformed;
    const transformed = known ?? this.#transform(true);
    if (!known) writeModuleCache(key, this.#input, this.options, { ...transformed, code: "" });
    return transformed.map;
  }

  /** Made on demand, since only coverage and debuggers need it. */
  sourceMap(): string | undefined {
    const [own, theirs] = [this.#ownMap(), this.mode.compilation?.map()];
    return theirs === undefined ? own : transformer().chainMaps(own, theirs, fileOf(this.options.file), this.source);
  }

  /** Called after the module has run, when V8 has also compiled the functions inside it. */
  saveCompiledCode(): void {
    if (this.#wantsCodeSaved && this.#script) {
      const key = this.#keyOfCompiledCode;
      writeModuleCache(key, this.#input, this.options, this.transformed, this.#script.createCachedData());
    }
    this.#wantsCodeSaved = false;
  }

  /** Like the header of CommonJS, it has a line of its own. */
  get #opening(): string {
    return this.marks!.opening + (this.transformed.tables ? "\n" : "");
  }

  /** From an offset in the script that runs to the one that it would have without marks. */
  unmarkedOffset(offset: number): number {
    const inCode = offset - this.#opening.length - this.headerLength;
    if (inCode <= 0) return Math.max(0, inCode + this.headerLength);
    const end = this.transformed.code.length + (this.transformed.tables ? 0 : "\n})".length);
    return Math.min(this.marks!.unmarkedOffset(inCode), end) + this.headerLength;
  }

  #compile(): vm.Script {
    const { marks, transformed } = this;
    const { tables } = transformed;
    const code = marks?.markedCode ?? transformed.code;
    const map = this.mode.embedsMap && !this.options.isDependency ? this.sourceMap() : undefined;
    const plain = tables ? code : `${this.#header}${code}\n})`;
    const text = (marks ? this.#opening + plain + CallMarks.closing : plain) + (map ? inlineSourceMap(map) : "");
    const edition = this.mode.edition && !this.options.isDependency ? `//${this.mode.edition}` : "";
    try {
      const cachedData = this.#compiledCode;
      const script = new Script(text + (edition && `\n${edition}`), {
        filename: this.options.file,
        lineOffset: tables && !marks ? 0 : -1,
        cachedData,
        importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
      });
      if (cachedData && !script.cachedDataRejected) this.#wantsCodeSaved = false;
      this.#compiledCode = undefined;
      return script;
    } catch (error) {
      const found = transformer().findSyntaxFault(this.#input, this.options);
      if (found) throw syntaxError(found.fault, this.#toFile(found.line, found.column));
      const line = Number(/:(\d+)\n/.exec((error as Error).stack ?? "")?.[1] ?? 1);
      throw syntaxError(messageOf(error), this.originalPosition(line, 1));
    }
  }

  get #compiled(): vm.Script {
    return (this.#script ??= chargedTo("compiling", () => this.#compile()));
  }

  #withMarks(evaluated: AnyFunction): AnyFunction {
    return this.marks ? evaluated(this.marks.ran) : evaluated;
  }

  get run(): AnyFunction {
    this.mode.onRun?.(this);
    return (this.#function ??= this.#withMarks(this.#compiled.runInThisContext()));
  }

  /** The same as `run`, with the globals of another context. */
  runIn(context: vm.Context): AnyFunction {
    this.mode.onRun?.(this);
    return this.#withMarks(this.#compiled.runInContext(context));
  }

  /** Where a line of the file came from, if the file names a source map. */
  sourceOfLine(line: number): Location | undefined {
    return this.mode.inputMap && this.#toFile(line, 1);
  }

  /** For a position in `transformed.code`. */
  sourceOfCode(line: number, column: number): Location {
    const inInput = this.#toInput(line, column);
    return this.#toFile(inInput.line, inInput.column);
  }

  /** For a position in the script that runs. */
  originalPosition(line: number, column: number): Location {
    return this.sourceOfCode(line, this.marks?.unmarkedColumn(line, column) ?? column);
  }
}
