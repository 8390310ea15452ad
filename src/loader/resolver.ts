import fs from "node:fs";
import { isBuiltin } from "node:module";
import path from "node:path";
import type * as Oxc from "oxc-resolver";
import { boot } from "../system/bundles.ts";
import { toFilePath } from "../system/call-site.ts";
import { isDependency, isFile } from "../system/files.ts";
import { getOrCreate, messageOf } from "../system/values.ts";
import type { LoaderOptions } from "./options.ts";
import { NearestFile } from "./project-files.ts";
import type { Toolchain } from "./toolchain.ts";
import type { TypeScriptSettings } from "./transform/types.ts";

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

/** An id is a real path, perhaps with a query; a `node:` name; or a name that Inquest serves itself. */
export function fileOf(id: string): string {
  const query = id.indexOf("?", id.lastIndexOf(path.sep));
  return query < 0 ? id : id.slice(0, query);
}

export interface ResolverHost {
  isServed?(name: string, importer: string): boolean;
  warn?(message: string): void;
  toolchain?: Toolchain;
}

export class Resolver {
  readonly toolchain: Toolchain | undefined;
  /** Why the last resolution failed. */
  lastFailure: string | undefined;
  readonly #resolved = new Map<string, Map<string, string>>();
  readonly #factories = new Map<string, Oxc.ResolverFactory>();
  readonly #aliases: (LoaderOptions["aliases"][number] & { regExp: RegExp })[];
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
    this.#tsconfigs = new NearestFile(["tsconfig.json"]);
    for (const factory of this.#factories.values()) factory.clearCache();
  }

  /** Only successes are remembered: a test may create a module and then import it. */
  resolve(specifier: string, importer: string, kind: RequestKind): string | undefined {
    const isOwn = !this.toolchain || specifier.startsWith(HELPERS) || this.host.isServed?.(specifier, importer);
    const found = isOwn ? undefined : this.toolchain!.resolve(specifier, importer, kind);
    if (found !== undefined) return found;
    const known = getOrCreate(
      this.#resolved,
      kind + importer.slice(0, importer.lastIndexOf(path.sep)),
      () => new Map<string, string>(),
    );
    let id = known.get(specifier);
    if (id === undefined && (id = this.#resolveAnew(specifier, importer, kind)) !== undefined) known.set(specifier, id);
    return id;
  }

  #resolveAnew(specifier: string, importer: string, kind: RequestKind): string | undefined {
    this.lastFailure = undefined;
    if (this.host.isServed?.(specifier, importer)) return specifier;
    if (specifier.startsWith(HELPERS)) return this.#lookUp(specifier, path.join(__dirname, "boot.cjs"), "require");
    for (const { regExp, targets, replacesWhole } of this.#aliases) {
      const match = replacesWhole || !isDependency(importer) ? regExp.exec(specifier) : null;
      if (!match) continue;
      const expand = (target: string): string =>
        replacesWhole ? target.replace(/\$(\d)/g, (_, group) => match[group] ?? "") : specifier.replace(regExp, target);
      const ids = targets.map(
        (target) => this.#resolvePlain(expand(target), importer, kind) ?? this.#fromRoot(expand(target), kind),
      );
      this.lastFailure = `An alias maps it to ${targets.map(expand).join(" or ")}`;
      return ids.find((id) => id !== undefined);
    }
    return this.#resolvePlain(specifier, importer, kind);
  }

  /** In an alias, Vite reads `/src` as a path from the project's root. */
  #fromRoot(target: string, kind: RequestKind): string | undefined {
    return /^\.?\//.test(target)
      ? this.#resolvePlain(`./${target}`, path.join(this.options.root, "package.json"), kind)
      : undefined;
  }

  #resolvePlain(specifier: string, importer: string, kind: RequestKind): string | undefined {
    if (isBuiltin(specifier)) return specifier.startsWith("node:") ? specifier : `node:${specifier}`;
    if (specifier.startsWith("data:")) return specifier;
    const [, written, query] = kind === "import" ? /^([^?]*)(.*)$/s.exec(specifier)! : [specifier, specifier, ""];
    const request = toFilePath(written!);
    const isPath = RELATIVE.test(request) || path.isAbsolute(request);
    // Most requests name their file exactly, and need not pay for loading the resolver.
    const exact = isPath && !/[\\/.]$/.test(request) ? path.resolve(path.dirname(importer), request) : undefined;
    const file = exact && isFile(exact) ? fs.realpathSync.native(exact) : this.#lookUp(request, importer, kind);
    return file === undefined ? undefined : file + query;
  }

  #factory(kind: RequestKind, usesTsconfig: boolean): Oxc.ResolverFactory {
    return getOrCreate(this.#factories, `${kind}${usesTsconfig}`, () => {
      const { ResolverFactory } = boot.requireOwn<typeof Oxc>("oxc-resolver");
      const { conditions, moduleFolders } = this.options;
      return new ResolverFactory({
        conditionNames: [...conditions, "node", "node-addons", "module-sync", kind],
        extensions: EXTENSIONS,
        extensionAlias: EXTENSION_ALIASES,
        modules: ["node_modules", ...moduleFolders],
        ...(usesTsconfig && { tsconfig: "auto" }),
      });
    });
  }

  #hasTsconfig(file: string): boolean {
    return !isDependency(file) && this.#tsconfigs.above(path.dirname(file)) !== null;
  }

  #lookUp(request: string, importer: string, kind: RequestKind): string | undefined {
    const attempt = (): string | undefined => {
      const withPaths =
        !RELATIVE.test(request) && this.#hasTsconfig(importer)
          ? this.#factory(kind, true).resolveFileSync(importer, request)
          : undefined;
      const result = withPaths?.path ? withPaths : this.#factory(kind, false).sync(path.dirname(importer), request);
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
    try {
      const options = this.#factory("import", true).findTsconfigSync(file)?.tsconfig.compilerOptions ?? {};
      return {
        experimentalDecorators: options.experimentalDecorators,
        emitDecoratorMetadata: options.emitDecoratorMetadata,
        verbatimModuleSyntax: options.verbatimModuleSyntax,
        jsx: options.jsx,
        jsxFactory: options.jsxFactory,
        jsxFragmentFactory: options.jsxFragmentFactory,
        jsxImportSource: options.jsxImportSource,
        strictNullChecks: options.strictNullChecks ?? options.strict,
        useDefineForClassFields:
          options.useDefineForClassFields ?? !/^es(?:[356]|201\d|202[01])$/i.test(options.target ?? ""),
      };
    } catch (error) {
      this.host.warn?.(
        `${this.#tsconfigs.above(path.dirname(file))} is ignored, because it cannot be read as JSON in UTF-8 or extends a missing file: ${messageOf(error)}`,
      );
      return {};
    }
  }
}
