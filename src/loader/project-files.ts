// Finds the package.json or tsconfig.json that governs a file.
import path from "node:path";
import { isFile, readTextIfPresent } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";

/** Finds the nearest file of a name, asking the disk once for each folder. As in Node, a package inherits none. */
export class NearestFile {
  readonly #found = new Map<string, string | null>();

  constructor(private readonly names: string[]) {}

  above(folder: string): string | null {
    return getOrCreate(this.#found, folder, () => {
      if (path.basename(folder) === "node_modules") return null;
      const file = this.names.map((name) => path.join(folder, name)).find(isFile);
      return file ?? (path.dirname(folder) === folder ? null : this.above(path.dirname(folder)));
    });
  }
}

export class PackageTypes {
  readonly #manifests = new NearestFile(["package.json"]);
  readonly #isModule = new Map<string, boolean>();

  /** Whether Node takes the file for an ES module by its name and package alone. */
  isModule(file: string): boolean {
    if (/\.[cm][jt]sx?$/.test(file)) return /\.m[jt]sx?$/.test(file);
    const manifest = this.#manifests.above(path.dirname(file));
    return manifest !== null && getOrCreate(this.#isModule, manifest, () => typeOf(manifest) === "module");
  }
}

function typeOf(manifest: string): unknown {
  try {
    return JSON.parse(readTextIfPresent(manifest) ?? "{}").type;
  } catch {
    return undefined;
  }
}
