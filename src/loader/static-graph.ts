// What a file imports, found without running it.
import path from "node:path";
import { isDependency } from "../system/files.ts";
import { getOrCreate, toArray } from "../system/values.ts";
import { isAsset } from "./assets.ts";
import { type RequestKind, fileOf } from "./resolver.ts";
import type { SourceReader } from "./source-reader.ts";
import { isPathKind } from "../inputs/record.ts";

/** With these, code can depend on files that no import names. */
export const FILE_ACCESS = /^(?:node:)?(?:fs(?:\/promises)?|child_process|worker_threads|cluster|module)$/;

const CODE_ACCESS = /^(?:node:)?(?:child_process|worker_threads|cluster)$/;

/** Ways to reach a file that the compiler does not list as requests. */
const UNLISTED_REQUEST =
  /(?:\b(?:spawnThread|command|toMatchFileSnapshot|getBuiltinModule|loadEnvFile|(?:require|import)(?:Actual|Mock)|\w+MockFromModule|unstable_mockModule)|\.(?:do)?[mM]ock|\b(?:require|import\.meta)\.resolve)(?:<.*>)?\(|["']node:(?:sqlite|wasi)["']/;

export interface Reach {
  /** A folder stands for its listing. */
  files: Set<string>;
  /** The modules of packages that those import, which are not followed. */
  packageModules: Set<string>;
  /** False when the code computes a specifier, reads files, or does not load. */
  isComplete: boolean;
  /** It imports a module with which it can read any file. */
  mayReadFiles: boolean;
  /** It may run modules that it does not import by name: it computes a specifier, or starts a program or a thread. */
  mayRunOthers: boolean;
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
    const resolve = (specifier: string, kind: RequestKind): string[] =>
      toArray(resolver.resolve(specifier, file, kind));
    const targets = [
      ...(transformed.tables?.imports ?? []).map(({ specifier }) => {
        const imported = resolve(specifier, "import");
        return imported.length > 0 ? imported : resolve(specifier, "require");
      }),
      // A request is either kind, and a package may answer each with another file.
      ...transformed.requests.map((specifier) => [...resolve(specifier, "import"), ...resolve(specifier, "require")]),
    ];
    return {
      ids: targets.flat(),
      reads: (mode.compilation?.inputs ?? []).filter(({ kind }) => isPathKind(kind)).map(({ name }) => name),
      isComplete:
        !transformed.hasComputedRequests && !UNLISTED_REQUEST.test(source) && targets.every((ids) => ids.length > 0),
    };
  }

  async reachOf(entries: string[]): Promise<Reach> {
    const reach: Reach = {
      files: new Set(),
      packageModules: new Set(),
      isComplete: true,
      mayReadFiles: false,
      mayRunOthers: false,
    };
    const ids = new Set(entries);
    for (const id of ids) {
      const direct = await getOrCreate(this.#direct, id, () =>
        this.reader.settle(() => this.#importsOf(id)).catch(() => ({ ids: [], reads: [], isComplete: false })),
      );
      reach.mayReadFiles ||= direct.ids.some((imported) => FILE_ACCESS.test(imported));
      reach.mayRunOthers ||= !direct.isComplete || direct.ids.some((imported) => CODE_ACCESS.test(imported));
      reach.isComplete &&= direct.isComplete && !reach.mayReadFiles;
      for (const file of [fileOf(id), ...direct.reads]) reach.files.add(file);
      for (const imported of direct.ids.filter((each) => path.isAbsolute(each)))
        (isDependency(imported) ? reach.packageModules : ids).add(imported);
    }
    return reach;
  }
}
