// What a request comes to once loader hooks have had their say.
import path from "node:path";
import { crc32 } from "node:zlib";
import { readTextIfPresent } from "../../system/files.ts";
import { getOrCreate, peek } from "../../system/values.ts";
import type { Importer } from "../module-environment.ts";
import type { Request } from "../import-rules.ts";
import { fileOf, idOfUrl, urlOfId } from "../module-url.ts";
import type { RequestKind } from "../resolver.ts";
import type { HookContext } from "./chain.ts";
import type { HookRegistry } from "./registry.ts";

/** A module whose text is not that of a file. */
export interface MadeModule {
  format: string;
  source: string;
  /** Its file, or a name that stands for one. */
  file: string;
}

export class HookedModules {
  /** A module's requests are looked up before it runs and again when it does, and hooks are to see them once. */
  readonly #ids = new WeakMap<Importer, WeakMap<Request, string>>();
  readonly #contexts = new Map<string, Partial<HookContext> & { url: string }>();
  readonly #made = new Map<string, MadeModule | null>();

  constructor(
    private readonly hooks: HookRegistry,
    private readonly root: string,
  ) {}

  resolve({ specifier, attributes }: Request, importerId: string, kind: RequestKind): string {
    const importAttributes = { ...attributes };
    const { url, format } = this.hooks.run("resolve", specifier, kind, {
      parentURL: urlOfId(importerId),
      importAttributes,
    });
    if (typeof url !== "string" || !URL.canParse(url))
      throw new TypeError(
        `A resolve hook gave ${String(url)} for "${specifier}", which is no URL. Have it return one.`,
      );
    this.#contexts.set(idOfUrl(url), { url, format, importAttributes });
    return idOfUrl(url);
  }

  /** `import.meta.resolve` also answers for a file that is missing. */
  resolveForMeta(specifier: string, importerId: string): string {
    try {
      return this.resolve({ specifier }, importerId, "import");
    } catch (error) {
      const url = peek(error, "code") === "ERR_MODULE_NOT_FOUND" && peek(error, "url");
      if (typeof url === "string") return url;
      throw error;
    }
  }

  resolveOnce(request: Request, importer: Importer): string {
    const ids = getOrCreate(this.#ids, importer, () => new WeakMap<Request, string>());
    return getOrCreate(ids, request, () => this.resolve(request, importer.id, "import"));
  }

  /** Gives nothing if the hooks leave the module as it is. */
  load(id: string, kind: RequestKind): MadeModule | undefined {
    const { url, ...context } = this.#contexts.get(id) ?? { url: urlOfId(id) };
    const { format, source } = this.hooks.run("load", url, kind, context);
    if (source === null || source === undefined || !format || format === "builtin") return undefined;
    const text = (typeof source === "string" ? source : new TextDecoder().decode(source)).replace(/^\ufeff/, "");
    const file = path.isAbsolute(id) ? fileOf(id) : path.join(this.root, `hooked-${crc32(id).toString(36)}.js`);
    const isAsOnDisk = /\.(?:[cm]?[jt]sx?|json)$/.test(file) && text === readTextIfPresent(file);
    return isAsOnDisk ? undefined : { format: format.replace("-typescript", ""), source: text, file };
  }

  loadOnce(id: string): MadeModule | undefined {
    return getOrCreate(this.#made, id, () => this.load(id, "import") ?? null) ?? undefined;
  }
}
