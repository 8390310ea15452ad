// Where a path lies in the copy, and back. The copy repeats the whole path, so that `..` and folders' names mean the same.
import path from "node:path";
import { pathToFileURL } from "node:url";
import { toPosix } from "../../system/files.ts";
import { escapeRegExp } from "../../system/words.ts";

export type PathPair = [from: string, to: string];

const IS_WINDOWS = process.platform === "win32";
/** As a path is written in a shell, in a URL, and in JSON or a string of code. */
const SPELLINGS: ((file: string) => string)[] = [
  (file) => file,
  toPosix,
  (file) => pathToFileURL(file).pathname.slice(IS_WINDOWS ? 1 : 0),
  (file) => JSON.stringify(file).slice(1, -1),
  (file) => file.replaceAll(" ", "\\ "),
];
/** `/app` starts a path after `-I` and `\n`, but not in `../app`, `@/app` or `${base}/app`. */
const PATH_START = String.raw`(?:(?<![\w.@~}])|(?<=\\[nt]|(?:^|[\s"'])-[A-Za-z]))`;
const PATH_END = String.raw`(?![\w-]|\.\w)`;

export const mirrored = (base: string, file: string): string =>
  path.join(base, IS_WINDOWS ? file.replace(/^(\w):/, (_, drive: string) => drive.toUpperCase()) : file);

/** Replaces folders by others wherever a text names them. */
export class PathRewriter {
  readonly #replacements = new Map<string, string>();
  readonly #pattern: RegExp;

  constructor(pairs: PathPair[]) {
    for (const spell of SPELLINGS.toReversed())
      for (const [from, to] of pairs) this.#replacements.set(this.#keyOf(spell(from)), spell(to));
    const longestFirst = [...this.#replacements.keys()].toSorted((a, b) => b.length - a.length);
    const anyFolder = longestFirst.map(escapeRegExp).join("|");
    this.#pattern = new RegExp(`${PATH_START}(?:${anyFolder})${PATH_END}`, IS_WINDOWS ? "gi" : "g");
  }

  #keyOf(spelling: string): string {
    return IS_WINDOWS ? spelling.toLowerCase() : spelling;
  }

  text(text: string): string {
    return text.replace(this.#pattern, (found) => this.#replacements.get(this.#keyOf(found)) ?? found);
  }

  /** Rewrites every string in plain data. */
  data<T>(value: T): T {
    if (typeof value === "string") return this.text(value) as T;
    if (Array.isArray(value)) return value.map((each) => this.data(each)) as T;
    if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.data(each)])) as T;
  }
}
