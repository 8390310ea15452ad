// The graph below a barrel, as far as it can be known without running any of it.
import path from "node:path";
import { isDependency, readText } from "../../system/files.ts";
import { getOrCreate, lazy } from "../../system/values.ts";
import { isAsset } from "../assets.ts";
import { type CompiledModule, transformer } from "../compiled-module.ts";
import type { Importer, ModuleRules } from "../module-environment.ts";
import { refuseAsNode } from "../import-rules.ts";
import { type Exporter, type Linked, checkLinks, exportedNames } from "../linking.ts";
import type { Compiler } from "../compiler.ts";
import type { Instances } from "../instances.ts";
import type { LoaderOptions } from "../options.ts";
import type { Resolver } from "../resolver.ts";
import { LENIENT } from "../module-rules.ts";
import type { ImportRequest, ModuleTables } from "../transform/types.ts";

const LOOKS_LIKE_MODULE = /^(?:import|export)\b/m;

/** A statement at the top level, as far as indentation tells, that writes to a member of what a name stands for. */
const WRITES_TO_MEMBER =
  /^(?:([\w$]+)(?:\.[\w$]+|\[.+?\])+\s*=(?!=)|Object\.(?:assign|define\w+|setPrototypeOf)\(([\w$]+))/gm;

/** One that calls a name, or a method of it. A call that is marked as pure begins with a comment. */
const CALLS = /^(?:export\s+(?:default\s+)?)?(?:(?:const|let|var)\s[^=]+=\s*)?(?:new\s+)?([\w$]+)(?:\.[\w$]+)*\(/gm;
const VARIABLE = /^(?:export\s+)?(?:const|let|var)\s+([\w$]+)/gm;
const CHANGE =
  /(?<![\w$.]|(?:const|let|var)\s)([\w$]+)(?:\.(?:set|add|push|unshift|splice)\(|(?:\.[\w$]+|\[[^\]\n]+\])*\s*(?:\+\+|(?:\+|\|\||\?\?)?=(?![=>])))|\+\+([\w$]+)/g;

function specifiersOf(pattern: RegExp, file: string, source: string): string[] {
  const names = new Set([...source.matchAll(pattern)].map((match) => match[1] ?? match[2]!));
  return names.size > 0 ? transformer().specifiersBinding(file, source, names) : [];
}

/** Whether its functions seem to change one of its variables, as a registry or a counter does. */
function keepsState(source: string): boolean {
  const variables = new Set([...source.matchAll(VARIABLE)].map((match) => match[1]));
  const inFunctions = source.replace(/^(?!\s).*$/gm, (line) =>
    /=>|\bfunction\b/.test(line) ? line.replace(/^[^({]*/, "") : "",
  );
  return variables.size > 0 && [...inFunctions.matchAll(CHANGE)].some((match) => variables.has(match[1] ?? match[2]));
}

/** Where a request leads: to an ES module that is followed, or to something that is not. */
export interface Target {
  id: string;
  outline?: Outline;
  /** Its names, if the importer's rules hold it to them. */
  names?: Exporter;
}

export class Outline implements Linked {
  /** Throws if one of its imports would. */
  readonly targets: () => Target[];
  /** The specifiers of the modules to whose exports or state it adds, as lodash-es does to give `chain` its methods. */
  readonly patched: () => string[];
  readonly keepsState: () => boolean;
  readonly isOpen = false;
  #isChecked = false;

  constructor(
    readonly file: string,
    readonly tables: ModuleTables,
    readonly rules: ModuleRules,
    source: string,
    find: (request: ImportRequest, importer: Importer) => Target,
  ) {
    this.keepsState = lazy(() => keepsState(source));
    this.patched = lazy(() => {
      if (!isDependency(file)) return [];
      const stateful = tables.imports.filter((_, index) => this.targets()[index]!.outline?.keepsState());
      const called = stateful.length > 0 ? specifiersOf(CALLS, file, source) : [];
      const registries = stateful.map(({ specifier }) => specifier).filter((each) => called.includes(each));
      return [...specifiersOf(WRITES_TO_MEMBER, file, source), ...registries];
    });
    this.targets = lazy(() => tables.imports.map((request) => find(request, { id: file, file, rules })));
  }

  originAt(index: number): Exporter | undefined {
    const { outline, names } = this.targets()[index]!;
    return outline ?? names;
  }

  starsFor(): number[] {
    return this.tables.stars;
  }

  provides(name: string): boolean {
    return this.names().includes(name);
  }

  names(): string[] {
    return exportedNames(this);
  }

  /** Whether `names` has them all. */
  isClosed(seen = new Set<Outline>()): boolean {
    if (seen.size === seen.add(this).size) return true;
    const { exports, reexports, stars } = this.tables;
    // With no exports, it may have `module.exports`.
    if (exports.length + reexports.length + stars.length === 0) return false;
    return stars.every((index) => this.targets()[index]!.outline?.isClosed(seen));
  }

  checkLinks(): void {
    const { requiredNames } = this.rules;
    if (!this.#isChecked && requiredNames !== "none") checkLinks(this, requiredNames === "all");
    this.#isChecked = true;
  }
}

/** How modules are found and read. */
export interface OutlinesHost {
  readonly options: Pick<LoaderOptions, "likeNode">;
  readonly compiler: Pick<Compiler, "get" | "loaded" | "onCompile">;
  readonly resolver: Pick<Resolver, "resolve" | "toolchain">;
  readonly instances: Pick<Instances, "fixedModule">;
  rulesFor(compiled: CompiledModule): ModuleRules;
}

export class Outlines {
  readonly #known = new Map<string, Outline | null>();

  constructor(private readonly host: OutlinesHost) {}

  ofCompiled(compiled: CompiledModule): Outline | null {
    const { tables } = compiled.transformed;
    const { file, isDependency: isOfPackage } = compiled.options;
    // Only V8 finds some faults, such as a bad regular expression.
    if (tables && !isOfPackage) void compiled.run;
    return tables ? new Outline(file, tables, this.host.rulesFor(compiled), compiled.source, this.#find) : null;
  }

  /** Most of a package is never run, so it is not compiled either, unless it is to be held to Node's rules. */
  #read(id: string): Outline | null {
    const { compiler, options, resolver } = this.host;
    const isTaken = resolver.toolchain?.takes(id);
    if (isTaken && isDependency(id)) throw new Error("What a plugin makes of a package is not kept between runs.");
    if (!isTaken && (isAsset(id) || /\.(?:json|node)$/.test(id))) return null;
    const maySkim = isDependency(id) && !options.likeNode && /\.m?js$/.test(id) && !compiler.loaded(id);
    const source = maySkim ? readText(id) : "";
    const tables = LOOKS_LIKE_MODULE.test(source) && transformer().skim(id, source);
    compiler.onCompile?.();
    return tables ? new Outline(id, tables, LENIENT, source, this.#find) : this.ofCompiled(compiler.get(id));
  }

  readonly #find = (request: ImportRequest, importer: Importer): Target => {
    const { resolver, instances } = this.host;
    const id = resolver.resolve(request.specifier, importer.file, "import");
    if (id === undefined || id.startsWith("data:")) throw new Error(`${request.specifier} cannot be followed.`);
    if (importer.rules.isExact) refuseAsNode(id, request, importer.file);
    const isFile = path.isAbsolute(id);
    if (isFile && isDependency(id) !== isDependency(importer.file)) {
      if (isDependency(id)) return { id };
      throw new Error("A package imports a module of the project.");
    }
    const outline = isFile ? getOrCreate(this.#known, id, () => this.#read(id)) : null;
    if (outline) return { id, outline };
    const isHeldToNames = isFile ? importer.rules.isExact : importer.rules.isNative;
    return { id, names: isHeldToNames ? instances.fixedModule(id, importer.file) : undefined };
  };
}
