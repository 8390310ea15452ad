// What packages say of their modules in the `sideEffects` of package.json.
import path from "node:path";
import { readTextIfPresent, relativeTo } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { transformer } from "../compiled-module.ts";
import { NearestFile } from "../project-files.ts";

interface Declaration {
  folder: string;
  /** The globs of the modules that have effects. */
  globs: string[];
  matches?: (name: string) => boolean;
}

function fieldsOf(manifest: string): { name?: unknown; sideEffects?: unknown } {
  try {
    return { ...JSON.parse(readTextIfPresent(manifest) ?? "{}") };
  } catch {
    return { sideEffects: true };
  }
}

export class DeclaredEffects {
  readonly #manifests = new NearestFile(["package.json"]);
  readonly #declarations = new Map<string, Declaration | null>();

  /** The files on which the answers so far rest. */
  get manifests(): Iterable<string> {
    return this.#declarations.keys();
  }

  #above(start: string): Declaration | null {
    const manifest = this.#manifests.above(start);
    if (manifest === null) return null;
    return getOrCreate(this.#declarations, manifest, () => {
      const [{ name, sideEffects }, folder] = [fieldsOf(manifest), path.dirname(manifest)];
      // A manifest without a name only sets the format of a folder.
      if (sideEffects === undefined && name === undefined) return this.#above(path.dirname(folder));
      if (sideEffects === false) return { folder, globs: [] };
      return Array.isArray(sideEffects) ? { folder, globs: sideEffects.map(String) } : null;
    });
  }

  isDeclaredFor(file: string): boolean {
    return this.#above(path.dirname(file)) !== null;
  }

  of(file: string): "none" | "listed" | "undeclared" {
    const declaration = this.#above(path.dirname(file));
    if (!declaration) return "undeclared";
    if (declaration.globs.length === 0) return "none";
    // As bundlers read them: a glob with no folder matches in any. A folder is taken to mean all that is in it.
    const globs = declaration.globs.map((glob) =>
      glob.includes("/") ? glob.replace(/^\.?\/|\/$/g, "") : `**/${glob}`,
    );
    declaration.matches ??= transformer().globMatcher([...globs, ...globs.map((glob) => `${glob}/**`)]);
    return declaration.matches(relativeTo(declaration.folder, file)) ? "listed" : "none";
  }
}
