// What a file imports, found without running it.
import path from "node:path";
import { isDependency } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { isAsset } from "./assets.ts";
import { fileOf } from "./resolver.ts";
import type { SourceReader } from "./source-reader.ts";

/** With these, code can depend on files that no import names. */
export const FILE_ACCESS = /^(?:node:)?(?:fs(?:\/promises)?|child_process|worker_threads|cluster|module)$/;

export interface Reach {
  /** A folder stands for its listing. */
  files: Set<string>;
  /** False when the code computes a specifier, reads files, or does not load. */
  isComplete: boolean;
}

interface Imports {
  ids: string[];
  reads: string[];
  isComplete: boolean;
}

export class StaticGraph {
  readonly #direct = new Map<string, Promise<Imports>>();

  constructor(private readonly reader: SourceReader) {}

  #importsOf(id: string): Imports {
    const { compiler, resolver } = this.reader;
    const isTaken = resolver.toolchain?.takes(id);
    const file = isTaken ? id : fileOf(id);
    if (!isTaken && (isAsset(id) || /\.(?:json|node)$/.test(file))) return { ids: [], reads: [], isComplete: true };
    const { source, transformed, mode } = compiler.get(file);
    const specifiers = [
      ...(transformed.tables?.imports.map(({ specifier }) => specifier) ?? []),
      ...transformed.requests,
    ];
    const ids = specifiers.map(
      (specifier) => resolver.resolve(specifier, file, "import") ?? resolver.resolve(specifier, file, "require"),
    );
    const isOpaque = (each: string | undefined): boolean =>
      each === undefined || FILE_ACCESS.test(each) || /[\\/]node_modules[\\/].*(?:fs|glob|exec|spawn)/.test(each);
    return {
      ids: ids.filter((each): each is string => each !== undefined && path.isAbsolute(each) && !isDependency(each)),
      reads: mode.compilation?.reads ?? [],
      isComplete:
        !transformed.hasComputedRequests &&
        !/(?:\b(?:spawnThread|command|toMatchFileSnapshot)|\.(?:do)?[mM]ock)\(/.test(source) &&
        !ids.some(isOpaque),
    };
  }

  async reachOf(entries: string[]): Promise<Reach> {
    const reach: Reach = { files: new Set(), isComplete: true };
    const ids = new Set(entries);
    for (const id of ids) {
      const direct = await getOrCreate(this.#direct, id, () =>
        this.reader.settle(() => this.#importsOf(id)).catch(() => ({ ids: [], reads: [], isComplete: false })),
      );
      reach.isComplete &&= direct.isComplete;
      for (const file of [fileOf(id), ...direct.reads]) reach.files.add(file);
      for (const imported of direct.ids) ids.add(imported);
    }
    return reach;
  }
}
