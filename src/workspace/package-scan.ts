// Tells from their text whether packages could reach the project's files. It errs towards yes.
import path from "node:path";
import { defaultLoaderOptions } from "../loader/options.ts";
import { Resolver, fileOf } from "../loader/resolver.ts";
import { FILE_ACCESS } from "../loader/static-graph.ts";
import { isDependency, isScript, readTextIfPresent } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";

const REQUEST = /(?:\bfrom|\bimport|(?:\bimport|require\w*)\s*\()\s*(["'`])([^"'`\n]+)\1/g;
const COMPUTED_REQUEST = /(?<![.$])\b(?:_*require|import)\((?!\s*(?:(["'])[^"'\n]+\1\s*)?\))|getBuiltinModule/;
/** Past this, it is quicker to run the tests than to go on reading. */
const MAX_MODULES = 2000;

export class PackageScan {
  readonly #resolver: Resolver;
  readonly #requests = new Map<string, string[] | undefined>();
  readonly #verdicts = new Map<string, boolean>();

  constructor(root: string) {
    this.#resolver = new Resolver(defaultLoaderOptions(root));
  }

  /** Gives nothing for a module that can reach more than it names. */
  #requestsOf(file: string): string[] | undefined {
    if (file.endsWith(".node") || !isDependency(file)) return undefined;
    const source = isScript(file) ? readTextIfPresent(file) : "";
    if (source === undefined || COMPUTED_REQUEST.test(source)) return undefined;
    const specifiers = [...source.matchAll(REQUEST)].map((match) => match[2]!);
    if (specifiers.some((specifier) => FILE_ACCESS.test(specifier))) return undefined;
    return specifiers
      .flatMap((specifier) =>
        (["import", "require"] as const).map((kind) => this.#resolver.resolve(specifier, file, kind)),
      )
      .flatMap((id) => (id !== undefined && path.isAbsolute(id) ? fileOf(id) : []));
  }

  #scan(entry: string): boolean {
    const files = new Set([entry]);
    for (const file of files) {
      const requests = getOrCreate(this.#requests, file, () => this.#requestsOf(file));
      if (!requests || files.size > MAX_MODULES) return true;
      for (const request of requests) files.add(request);
    }
    return false;
  }

  mayReachProject(modules: Set<string>): boolean {
    return [...modules].some((id) => getOrCreate(this.#verdicts, id, () => this.#scan(fileOf(id))));
  }
}
