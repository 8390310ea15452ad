import { isBuiltin } from "node:module";
import path from "node:path";
import type * as Oxc from "oxc-resolver";
import { boot } from "../system/bundles.ts";
import { toFilePath } from "../system/call-site.ts";
import { foldersUpFrom, isDependency, readTextIfPresent, relativeTo } from "../system/files.ts";
import { stopwatch } from "../system/stopwatch.ts";
import { getOrCreate } from "../system/values.ts";
import { FolderListings } from "./folder-listings.ts";
import { fileOf, splitSuffix, withSuffix } from "./module-url.ts";
import type { Alias, LoaderOptions } from "./options.ts";
import { NearestFile } from "./project-files.ts";
import type { Toolchain } from "./toolchain.ts";
import type { TypeScriptSettings } from "./transform/types.ts";
import { Tsconfig } from "./tsconfig.ts";

export type RequestKind = "import" | "require";

const EXTENSIONS = [".js", ".ts", ".tsx", ".jsx", ".mjs", ".mts", ".cjs", ".cts", ".json", ".node"];
const EXTENSION_ALIASES = {
  ".js": [".js", ".ts", ".tsx"],
  ".jsx": [".jsx", ".tsx"],
  ".mjs": [".mjs", ".mts"],
  ".cjs": [".cjs", ".cts"],
};
const HELPERS = "@oxc-project/runtime/helpers/";
const RELATIVE = /^\.\.?(?:[\\/]|$)/;

/** `strict` is on by default from TypeScript 6. */
function isStrictByDefault(file: string): boolean {
  for (const folder of foldersUpFrom(path.dirname(file))) {
    const manifest = readTextIfPresent(path.join(folder, "node_modules/typescript/package.json"));
    if (manifest !== undefined) return Number(/"version":\s*"(\d+)/.exec(manifest)?.[1]) >= 6;
  }
  return true;
}

const NEEDS_COMPILER = /\.(?:[cm]?tsx?|jsx)$/;

export { fileOf };

function decoded(request: string): string {
  try {
    return request.startsWith("file:") ? request : decodeURIComponent(request);
  } catch {
    return request;
  }
}

type CompiledAlias = Alias & { regExp: RegExp };

const NO_REQUESTS: ReadonlySet<string> = new Set();

function targetsOf({ regExp, targets, replacesWhole }: CompiledAlias, specifier: string): string[] | undefined {
  const match = regExp.exec(specifier);
  if (!match) return undefined;
  return targets.map((target) =>
    replacesWhole ? target.replace(/\$(\d)/g, (_, group) => match[group] ?? "") : specifier.replace(regExp, target),
  );
}

export interface ResolverHost {
  /** Whether Node's rules apply to a JavaScript file's requests, in a project that has them. */
  isExact?(importer: string): boolean;
  isServed?(name: string, importer: string): boolean;
  warn?(message: string): void;
  toolchain?: Toolchain;
}

export class Resolver {
  toolchain: Toolchain | undefined;
  /** Why the last resolution failed. */
  lastFailure: string | undefined;
  readonly #resolved = new Map<string, Map<string, string>>();
  readonly #factories = new Map<string, Oxc.ResolverFactory>();
  readonly #aliases: CompiledAlias[];
  readonly #checkedTsconfigs = new Map<string, Tsconfig>();
  readonly #requests = new Map<string, Set<string>>();
  #listings = new FolderListings();
  #tsconfigs = new NearestFile(["tsconfig.json"]);

  constructor(
    private readonly options: LoaderOptions,
    private readonly host: ResolverHost = {},
  ) {
    this.toolchain = host.toolchain;
    this.#aliases = options.aliases.map((alias) => ({ ...alias, regExp: new RegExp(alias.pattern, alias.flags) }));
  }

  forget(): void {
    this.toolchain?.forget();
    this.#resolved.clear();
    this.#listings = new FolderListings();
    this.#checkedTsconfigs.clear();
    this.#tsconfigs = new NearestFile(["tsconfig.json"]);
    for (const factory of this.#factories.values()) factory.clearCache();
  }

  noteRequest(specifier: string, importer: string): void {
    const [file, requests] = [importer.includes("?") ? fileOf(importer) : importer, this.#requests];
    (requests.get(file) ?? requests.set(file, new Set()).get(file)!).add(specifier);
  }

  /** What the module has asked for, found or not. */
  requestsOf(importer: string): ReadonlySet<string> {
    return this.#requests.get(importer) ?? NO_REQUESTS;
  }

  forgetRequestsOf(importer: string): void {
    this.#requests.delete(importer);
  }

  /** Whether Node or Inquest has the module, so that no file stands behind it. */
  isProvided(specifier: string, importer: string): boolean {
    return isBuiltin(specifier) || specifier.startsWith(HELPERS) || this.host.isServed?.(specifier, importer) === true;
  }

  /** The paths that a bare specifier could mean apart from a package, by an alias, a tsconfig or a folder of modules. */
  rivalsOf(specifier: string, importer: string): string[] {
    if (isDependency(importer)) return [];
    const aliased = this.#aliases.flatMap((alias) => targetsOf(alias, specifier) ?? []);
    const folders = [...this.options.moduleFolders, ...(this.toolchain?.moduleFolders ?? [])].flatMap((folder) =>
      path.isAbsolute(folder)
        ? folder
        : [...foldersUpFrom(path.dirname(importer))].map((each) => path.join(each, folder)),
    );
    return [
      ...aliased.filter((each) => path.isAbsolute(each)),
      ...(this.#hasTsconfig(importer) ? this.#tsconfigOf(importer).governing(importer).candidatesFor(specifier) : []),
      ...folders.map((folder) => path.join(folder, specifier)),
    ];
  }

  /** The nearest tsconfig.json, with all that it extends or refers to, or would if that were there. */
  tsconfigFilesOf(file: string): string[] {
    return this.#hasTsconfig(file) ? this.#tsconfigOf(file).files : [];
  }

  resolve(specifier: string, importer: string, kind: RequestKind): string | undefined {
    this.noteRequest(specifier, importer);
    const id = this.#resolveOnDisk(specifier, importer, kind);
    if (id) stopwatch?.noteImport(id, importer, specifier);
    return id;
  }

  /** Only successes are remembered: a test may create a module and then import it. */
  #resolveOnDisk(specifier: string, importer: string, kind: RequestKind): string | undefined {
    const isOwn = !this.toolchain || specifier.startsWith(HELPERS) || this.host.isServed?.(specifier, importer);
    const found = isOwn ? undefined : this.toolchain!.resolve(specifier, importer, kind);
    if (found !== undefined) return found;
    const known = getOrCreate(
      this.#resolved,
      (this.#isExact(importer) ? `exact ${kind}` : kind) + importer.slice(0, importer.lastIndexOf(path.sep)),
      () => new Map<string, string>(),
    );
    let id = known.get(specifier);
    if (id === undefined && (id = this.#resolveAnew(specifier, importer, kind)) !== undefined) known.set(specifier, id);
    return id;
  }

  #isExact(importer: string): boolean {
    return this.options.likeNode === true && /\.[cm]?js$/.test(importer) && (this.host.isExact?.(importer) ?? true);
  }

  #resolveAnew(specifier: string, importer: string, kind: RequestKind): string | undefined {
    this.lastFailure = undefined;
    if (this.host.isServed?.(specifier, importer)) return specifier;
    if (specifier.startsWith(HELPERS)) return this.#lookUp(specifier, path.join(__dirname, "boot.cjs"), "require");
    for (const alias of this.#aliases) {
      const targets = alias.replacesWhole || !isDependency(importer) ? targetsOf(alias, specifier) : undefined;
      if (!targets) continue;
      const ids = targets.map((target) => this.#resolvePlain(target, importer, kind) ?? this.#fromRoot(target, kind));
      this.lastFailure = `An alias maps it to ${targets.join(" or ")}`;
      return ids.find((id) => id !== undefined);
    }
    return this.#isExact(importer)
      ? this.#resolveExactly(specifier, importer, kind)
      : this.#resolvePlain(specifier, importer, kind);
  }

  /** A file that only a compiler can load is found as a compiler would, since Inquest may be standing in for one. */
  #resolveExactly(specifier: string, importer: string, kind: RequestKind): string | undefined {
    const id = this.#resolvePlain(specifier, importer, kind, true);
    const guess = id ?? this.#resolvePlain(specifier, importer, kind);
    if (guess === id || NEEDS_COMPILER.test(fileOf(guess!))) return guess;
    const name = relativeTo(path.dirname(importer), guess!).replace(/^(?!\.\.\/)/, "./");
    this.lastFailure = `Node does not guess that it means ${name.replace(/^.*node_modules\//, "")}`;
    return undefined;
  }

  /** In an alias, Vite reads `/src` as a path from the project's root. */
  #fromRoot(target: string, kind: RequestKind): string | undefined {
    return /^\.?\//.test(target)
      ? this.#resolvePlain(`./${target}`, path.join(this.options.root, "package.json"), kind)
      : undefined;
  }

  #resolvePlain(specifier: string, importer: string, kind: RequestKind, isExact = false): string | undefined {
    if (isBuiltin(specifier)) return specifier.startsWith("node:") ? specifier : `node:${specifier}`;
    if (specifier.startsWith("data:")) return specifier;
    const find = (written: string, suffix: string): string | undefined => {
      const file = this.#findFile(toFilePath(written), importer, kind, isExact);
      return file && withSuffix(file, suffix);
    };
    if (kind === "require" || !/.[?#%]/s.test(specifier)) return find(specifier, "");
    const [request, suffix] = splitSuffix(specifier);
    const asUrl = find(decoded(request), suffix);
    // To a bundler, "#" and "%" may be part of a file's name.
    const [, written, query] = /^([^?]*)(.*)$/s.exec(specifier)!;
    return asUrl ?? (isExact ? undefined : find(written!, query!));
  }

  #findFile(request: string, importer: string, kind: RequestKind, isExact: boolean): string | undefined {
    const isPath = RELATIVE.test(request) || path.isAbsolute(request);
    // Most requests name their file exactly, and need not pay for loading the resolver.
    const named = isPath && !/[\\/.]$/.test(request) ? path.resolve(path.dirname(importer), request) : undefined;
    const file = named && this.#listings.realFile(named);
    if (file) return file;
    return isExact && isPath && kind === "import" ? undefined : this.#lookUp(request, importer, kind, isExact);
  }

  #factory(kind: RequestKind, rules: "exact" | "lenient" | "tsconfig"): Oxc.ResolverFactory {
    return getOrCreate(this.#factories, kind + rules, () => {
      const { ResolverFactory } = boot.requireOwn<typeof Oxc>("oxc-resolver");
      const { conditions, moduleFolders } = this.options;
      return new ResolverFactory({
        conditionNames: [...conditions, "node", "node-addons", "module-sync", kind],
        modules: ["node_modules", ...moduleFolders],
        ...(rules === "exact"
          ? { extensions: [".js", ".json", ".node"], fullySpecified: kind === "import" }
          : { extensions: EXTENSIONS, extensionAlias: EXTENSION_ALIASES }),
        ...(rules === "tsconfig" && { tsconfig: "auto" }),
      });
    });
  }

  #hasTsconfig(file: string): boolean {
    return !isDependency(file) && this.#tsconfigs.above(path.dirname(file)) !== null;
  }

  #tsconfigOf(file: string): Tsconfig {
    const nearest = this.#tsconfigs.above(path.dirname(file))!;
    const findPackageFile = (name: string, folder: string): string | undefined =>
      this.#factory("require", "exact").sync(folder, name).path;
    return getOrCreate(
      this.#checkedTsconfigs,
      nearest,
      () => new Tsconfig(nearest, this.options.root, findPackageFile),
    );
  }

  /** The library passes over a fault in silence, and over a file that is not UTF-8. So the files are read here too. */
  #checkedTsconfig(file: string): Tsconfig {
    const tsconfig = this.#tsconfigOf(file);
    for (const fault of tsconfig.faults) this.host.warn?.(fault);
    return tsconfig;
  }

  #compilerOptionsOf(file: string): Oxc.TsconfigCompilerOptions {
    const tsconfig = this.#checkedTsconfig(file);
    try {
      if (tsconfig.isPlain)
        return this.#factory("import", "tsconfig").findTsconfigSync(file)?.tsconfig.compilerOptions ?? {};
    } catch {
      // The library is stricter than tsc about the types of some options.
    }
    return tsconfig.governing(file).compilerOptions;
  }

  #lookUpByTsconfig(request: string, importer: string, kind: RequestKind): Oxc.ResolveResult {
    const tsconfig = this.#checkedTsconfig(importer);
    if (tsconfig.isPlain) return this.#factory(kind, "tsconfig").resolveFileSync(importer, request);
    const found = tsconfig
      .governing(importer)
      .candidatesFor(request)
      .map((candidate) => this.#factory(kind, "lenient").sync(path.dirname(importer), candidate))
      .find((each) => each.path);
    return found ?? { error: tsconfig.faults[0]?.replace(/\.$/, "") };
  }

  #lookUp(request: string, importer: string, kind: RequestKind, isExact = false): string | undefined {
    const attempt = (): string | undefined => {
      const withPaths =
        !isExact && !RELATIVE.test(request) && this.#hasTsconfig(importer)
          ? this.#lookUpByTsconfig(request, importer, kind)
          : undefined;
      const result = withPaths?.path
        ? withPaths
        : this.#factory(kind, isExact ? "exact" : "lenient").sync(path.dirname(importer), request);
      this.lastFailure = withPaths?.error ?? result.error;
      return result.path;
    };
    const found = attempt();
    if (found !== undefined || isDependency(importer)) return found;
    // The library remembers what was missing, which a test may have created since.
    for (const factory of this.#factories.values()) factory.clearCache();
    return attempt();
  }

  typeScriptSettings(file: string): TypeScriptSettings {
    if (!this.#hasTsconfig(file)) return {};
    const options = this.#compilerOptionsOf(file);
    return {
      experimentalDecorators: options.experimentalDecorators,
      emitDecoratorMetadata: options.emitDecoratorMetadata,
      verbatimModuleSyntax: options.verbatimModuleSyntax,
      jsx: options.jsx,
      jsxFactory: options.jsxFactory,
      jsxFragmentFactory: options.jsxFragmentFactory,
      jsxImportSource: options.jsxImportSource,
      strictNullChecks:
        options.strictNullChecks ??
        options.strict ??
        (options.emitDecoratorMetadata ? isStrictByDefault(file) : undefined),
      useDefineForClassFields:
        options.useDefineForClassFields ?? !/^es(?:[356]|201\d|202[01])$/i.test(options.target ?? ""),
    };
  }
}
