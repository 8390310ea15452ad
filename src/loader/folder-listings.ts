// Answers from one listing of a package's folder what would cost two calls of the system for each of its files.
import fs from "node:fs";
import path from "node:path";
import { isDependency, isFile } from "../system/files.ts";

/** A folder that is asked about less often is not worth listing. */
const LIST_AFTER = 6;

interface Listing {
  realFolder: string;
  files: Set<string>;
}

function listingOf(folder: string): Listing {
  const files = fs.readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  return { realFolder: fs.realpathSync.native(folder), files: new Set(files.map(({ name }) => name)) };
}

export class FolderListings {
  readonly #known = new Map<string, Listing | number>();

  /** The real path, if there is such a file. */
  realFile(file: string): string | undefined {
    const cut = file.lastIndexOf(path.sep);
    const [folder, name] = [file.slice(0, cut), file.slice(cut + 1)];
    const known = this.#known.get(folder) ?? 0;
    if (typeof known === "object" && known.files.has(name)) return known.realFolder + path.sep + name;
    if (!isFile(file)) return undefined;
    if (typeof known === "number" && isDependency(file))
      this.#known.set(folder, known < LIST_AFTER ? known + 1 : listingOf(folder));
    return fs.realpathSync.native(file);
  }
}
