// What a file imports, found without running it.
import path from "node:path";
import { isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { isAsset } from "./assets.ts";
import type { Compiler } from "./compiler.ts";
import { type Resolver, fileOf } from "./resolver.ts";

/** With these, code can depend on files that no import names. */
export const FILE_ACCESS = /^(?:node:)?(?:fs(?:\/promises)?|child_process|worker_threads|cluster|module)$/;

export interface Reach {
  files: Set<string>;
  /** False when the code computes a specifier, reads files, or does not load. */
  isComplete: boolean;
}

export class StaticGraph {
  readonly #direct = new Map<string, Reach>();

  constructor(
    private readonly compiler: Compiler,
    private readonly resolver: Resolver,
  ) {}

  #importsOf(file: string): Reach {
    const reach: Reach = { files: new Set(), isComplete: true };
    if (isAsset(file) || /\.(?:json|node)$/.test(file)) return reach;
    try {
      const { source, transformed } = this.compiler.get(file);
      reach.isComplete =
        !transformed.hasComputedRequests &&
        !/\b(?:spawnThread|command|toMatchFileSnapshot|(?:vi|jest)\.(?:do)?[mM]ock)\(/.test(source);
      for (const specifier of [
        ...(transformed.tables?.imports.map((request) => request.specifier) ?? []),
        ...transformed.requests,
      ]) {
        const id =
          this.resolver.resolve(specifier, file, "import") ?? this.resolver.resolve(specifier, file, "require");
        if (id === undefined || FILE_ACCESS.test(id) || /[\\/]node_modules[\\/].*(?:fs|glob|exec|spawn)/.test(id))
          reach.isComplete = false;
        else if (path.isAbsolute(id) && !isDependency(id)) reach.files.add(fileOf(id));
      }
    } catch {
      reach.isComplete = false;
    }
    return reach;
  }

  reachOf(entries: string[]): Reach {
    const reach: Reach = { files: new Set(entries), isComplete: true };
    for (const file of reach.files) {
      const direct = getOrCreate(this.#direct, file, () => this.#importsOf(file));
      reach.isComplete &&= direct.isComplete;
      for (const imported of direct.files) reach.files.add(imported);
    }
    return reach;
  }
}
