// The transform pipeline.
import path from "node:path";
import remapping from "@jridgewell/remapping";

import MagicString from "magic-string";
import picomatch from "picomatch";
import { mayHoldAssertions, rewriteAssertions } from "./assertions.ts";
import { lowerDecorators } from "./esbuild.ts";
import { functionTableOf } from "./functions.ts";
import { isInert } from "./inert.ts";
import { escapeSeparators, hasSeparators, withoutLoneReturns } from "./line-breaks.ts";
import { type Language, type Stage, hasDecorators, lower, needsLowering } from "./lower.ts";
import { toModuleFunction } from "./module-function.ts";
import { ParseError, parse, positionAt } from "./syntax.ts";
import { HOST, type Locate, type SyntaxFault, type TransformOptions, type Transformed } from "./types.ts";

export { bundlePackage } from "./esbuild.ts";
export { unitsOf } from "./functions.ts";
export { specifiersBinding } from "./imports.ts";
export { positionAt } from "./syntax.ts";
export { skim } from "./skim.ts";
export const globMatcher = (globs: string[]): ((name: string) => boolean) => picomatch(globs, { dot: true });

function languageOf({ file, isDependency, origin }: TransformOptions): Language {
  if (origin !== undefined) return "js";
  if (/\.[cm]?ts$/.test(file)) return "ts";
  if (/\.[cm]?tsx$/.test(file)) return "tsx";
  // Babel users write JSX in .js files.
  return isDependency && !file.endsWith("x") ? "js" : "jsx";
}

class Pipeline {
  readonly #maps: object[] = [];
  readonly #language: Language;
  readonly #source: string;
  #parsed: ReturnType<typeof parse> | undefined;
  code: string;

  constructor(
    source: string,
    private readonly options: TransformOptions,
    private readonly withMap: boolean,
    private readonly locate: Locate = (line, column) => ({ file: options.file, line, column }),
  ) {
    this.code = this.#source = withoutLoneReturns(source);
    this.#language = languageOf(options);
  }

  #parse(code: string, lang: Language, preserveParens: boolean): ReturnType<typeof parse> {
    const showSemanticErrors = this.options.checksEarlyErrors === true && code === this.#source;
    return parse(this.options.file, code, {
      lang,
      preserveParens,
      showSemanticErrors,
      sourceType: this.options.isModule ? "module" : "unambiguous",
    });
  }

  /** The tree of the current code, which by now holds no TypeScript. */
  get parsed(): ReturnType<typeof parse> {
    return (this.#parsed ??= this.#parse(this.code, this.#language === "jsx" ? "jsx" : "js", false));
  }

  #advance({ code, map }: Stage): void {
    this.code = code;
    this.#parsed = undefined;
    if (map) this.#maps.unshift({ ...map, sources: [this.options.file] });
  }

  apply(edits: MagicString): void {
    const code = edits.toString();
    if (code !== this.code)
      this.#advance({ code, map: this.withMap ? edits.generateDecodedMap({ hires: true }) : undefined });
  }

  /** Replacing the statement's first character, unlike inserting before it, maps the stop to that statement. */
  #breakAtStart(): void {
    const { body } = this.#parse(this.code, this.#language, true).program;
    const first = body.find(
      (statement) => !/^(?:Import|TS)/.test(statement.type) && !("directive" in statement && statement.directive),
    );
    if (first)
      this.apply(new MagicString(this.code).update(first.start, first.start + 1, `debugger;${this.code[first.start]}`));
  }

  toJavaScript(): void {
    const { isDependency, soften, breaksAtStart } = this.options;
    if (!isDependency && hasSeparators(this.code)) {
      const { program, comments } = this.#parse(this.code, this.#language, true);
      this.apply(escapeSeparators(this.code, program, comments));
    }
    if (!isDependency && (soften || mayHoldAssertions(this.code))) {
      this.apply(
        rewriteAssertions(this.locate, this.code, this.#parse(this.code, this.#language, true).program, soften),
      );
    }
    if (breaksAtStart) this.#breakAtStart();
    if (!this.#language.startsWith("ts") && !needsLowering(this.code, this.parsed.program)) return;
    this.#advance(lower(this.code, this.#language, this.options, this.withMap));
    if (hasDecorators(this.code, this.parsed.program)) this.#advance(lowerDecorators(this.code, this.withMap));
  }

  /** A dependency's CommonJS only needs its `import()` calls redirected. The parser lists those, so its tree stays unread. */
  get isPlainDependency(): boolean {
    const { isDependency, origin } = this.options;
    return isDependency && origin === undefined && this.#language === "js" && !this.isModule;
  }

  redirectImports(): void {
    const edits = new MagicString(this.code);
    if (this.code.startsWith("#!")) edits.update(0, 2, "//");
    for (const { start } of this.parsed.module.dynamicImports)
      edits.update(start, start + "import".length, `${HOST}.import`);
    this.code = edits.toString();
  }

  get isModule(): boolean {
    return this.options.isModule || this.parsed.module.hasModuleSyntax;
  }

  get map(): string | undefined {
    if (this.#maps.length === 0) return undefined;
    const maps = this.#maps.map((map) => ({ version: 3, ...map })) as Parameters<typeof remapping>[0];
    return JSON.stringify({
      ...remapping(maps, () => null),
      sources: [this.options.file],
      sourcesContent: [this.#source],
    });
  }

  /** An error in a later stage is at an offset of edited code, so the source itself is asked again. */
  faultOf(error: unknown): SyntaxFault {
    if (!(error instanceof ParseError)) throw error;
    try {
      if (this.code !== this.#source) lower(this.#source, this.#language, this.options, false);
    } catch (inSource) {
      if (inSource instanceof ParseError)
        return { fault: inSource.message, ...positionAt(this.#source, inSource.offset) };
    }
    return { fault: error.message, ...positionAt(this.#source, error.offset) };
  }
}

/** For Inquest's loader: CommonJS stays a body, and an ES module becomes a function. */
export function transform(
  source: string,
  options: TransformOptions,
  withMap: boolean,
  locate?: Locate,
): Transformed | SyntaxFault {
  const pipeline = new Pipeline(source, options, withMap, locate);
  try {
    if (pipeline.isPlainDependency) {
      pipeline.redirectImports();
      // The few characters that this moves a column by are not worth a map of a file that may be huge.
      return { code: pipeline.code, requests: [], hasComputedRequests: false };
    }
    pipeline.toJavaScript();
    const isOwn = !options.isDependency || options.origin !== undefined;
    const { edits, ...facts } = toModuleFunction(pipeline.code, pipeline.parsed.program, {
      isModule: pipeline.isModule,
      lendsCommonJs: isOwn && !options.lacksCommonJs,
      hoists: isOwn && !options.isFinal,
    });
    if (facts.tables && !options.isDependency && isInert(pipeline.parsed.program)) facts.tables.isInert = true;
    pipeline.apply(edits);
    const transformed = { ...facts, code: pipeline.code, map: pipeline.map };
    if (!options.listsFunctions || withMap) return transformed;
    return { ...transformed, functions: functionTableOf(transformed, options) };
  } catch (error) {
    return pipeline.faultOf(error);
  }
}

/** For Node's own loader: the module syntax stays. */
export function transformForNode(
  source: string,
  options: TransformOptions,
): { code: string; isModule: boolean; map?: string } | SyntaxFault {
  const pipeline = new Pipeline(source, options, true);
  try {
    pipeline.toJavaScript();
    return { code: pipeline.code, isModule: pipeline.isModule, map: pipeline.map };
  } catch (error) {
    return pipeline.faultOf(error);
  }
}

/** Finds the mistakes that only show when scopes are checked, such as a name declared twice. */
export function findSyntaxFault(source: string, options: TransformOptions): SyntaxFault | undefined {
  try {
    parse(options.file, source, {
      lang: languageOf(options),
      sourceType: options.isModule ? "module" : "unambiguous",
      showSemanticErrors: true,
    });
    return undefined;
  } catch (error) {
    return new Pipeline(source, options, false).faultOf(error);
  }
}

/** One map for a transform of what the project's tools made. Parts that came from other files are left out. */
export function chainMaps(own: string | undefined, theirs: string, file: string, source: string): string {
  const inner = JSON.parse(theirs) as { sources: (string | null)[] };
  const isOnly = inner.sources.length === 1;
  const sources = inner.sources.map((each) => (isOnly || file.endsWith(path.basename(each ?? "?")) ? file : `${each}`));
  const maps = [...(own ? [JSON.parse(own)] : []), { ...inner, sources, sourceRoot: undefined }];
  const chained = remapping(maps, () => null);
  return JSON.stringify({ ...chained, sourcesContent: chained.sources.map((each) => (each === file ? source : "")) });
}

/** The exports that Node sees in CommonJS without running it, and the modules whose exports it passes on. */
export function commonJsExportsOf(source: string): { exports: string[]; reexports: string[] } {
  try {
    // Its entry for `require` needs no WebAssembly.
    return require("cjs-module-lexer").parse(source);
  } catch {
    return { exports: [], reexports: [] };
  }
}

export const parseScript = (file: string, code: string, sourceType: "commonjs" | "unambiguous"): unknown =>
  parse(file, code, { lang: "js", sourceType, preserveParens: false }).program;

/** For each offset at which syntax starts, the end of the largest such piece. A source that does not parse has none. */
export function nodeEndsOf(file: string, source: string): Map<number, number> {
  const ends = new Map<number, number>();
  const visit = (node: unknown): void => {
    if (typeof node !== "object" || node === null) return;
    const { type, start, end } = node as { type?: string; start: number; end: number };
    if (type && type !== "Program" && !ends.has(start)) ends.set(start, end);
    Object.values(node).forEach(visit);
  };
  try {
    visit(parse(file, source, { sourceType: "unambiguous", ...(/\.[cm]?js$/.test(file) && { lang: "jsx" }) }).program);
  } catch {
    // Its compiled form still has the hints that survived.
  }
  return ends;
}
