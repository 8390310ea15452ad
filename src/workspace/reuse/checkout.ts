// Where the project is, so that a result can follow it to another folder.
import path from "node:path";
import { foldersUpFrom, isDependency, isInside, lstatOf, readTextIfPresent, statOf } from "../../system/files.ts";
import { getOrCreate } from "../../system/values.ts";
import { escapeRegExp } from "../../system/words.ts";

/** A folder above the checkout that has one of these takes part in finding and reading modules. */
const INFLUENCES = ["node_modules", "package.json", "tsconfig.json"];

const MAX_SEARCHED = 2 ** 22;

export class Checkout {
  /** The repository's root, or else the project's. */
  readonly folder: string;
  readonly #mentions: RegExp;
  readonly #named = new Map<string, boolean>();

  constructor(root: string) {
    this.folder = [...foldersUpFrom(root)].find((each) => lstatOf(path.join(each, ".git"))) ?? root;
    const spellings = [this.folder, JSON.stringify(this.folder).slice(1, -1)].map(escapeRegExp);
    this.#mentions = new RegExp(`(?<![\\w.-])(?:${spellings.join("|")})(?![\\w.-])`, "g");
  }

  get surroundings(): string[] {
    const above = [...foldersUpFrom(this.folder)].slice(1);
    return above.flatMap((folder) => INFLUENCES.map((name) => path.join(folder, name))).filter(lstatOf);
  }

  readonly withoutMentions = (text: string): string => text.replace(this.#mentions, "\0");

  /** Whether a file of the project spells out where the checkout is, as a snapshot may. */
  isNamedIn(file: string): boolean {
    return getOrCreate(this.#named, file, () => {
      const isRead =
        isInside(this.folder, file) && !isDependency(file) && (statOf(file)?.size ?? Infinity) < MAX_SEARCHED;
      const text = isRead ? readTextIfPresent(file) : undefined;
      return text !== undefined && text.search(this.#mentions) >= 0;
    });
  }

  /** A path outside the checkout stays absolute. */
  readonly toPortable = (file: string): string =>
    file === this.folder || isInside(this.folder, file) ? `.${file.slice(this.folder.length)}` : file;

  readonly fromPortable = (name: string): string => (name.startsWith(".") ? this.folder + name.slice(1) : name);
}
