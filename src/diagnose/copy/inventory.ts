// What a copy is to hold: the repository with its ignored files and packages, and whatever its links lead to.
import fs from "node:fs";
import path from "node:path";
import { realPathOf } from "../../inputs/fingerprint.ts";
import { SYNTHETIC } from "../../inputs/recorder.ts";
import { cacheFolder } from "../../system/cache.ts";
import { foldersUpFrom, isDependency, isInside, lstatOf, statOf } from "../../system/files.ts";
import { mirrored } from "./mirror.ts";
import type { Pace } from "./pace.ts";

export type Entry =
  | { kind: "folder"; names?: string[] }
  | { kind: "link"; target: string; isFolder: boolean }
  /** A verbatim one is not searched for paths. */
  | { kind: "file"; source: string; size: number; isVerbatim: boolean }
  | { kind: "version"; bytes: Buffer; isExecutable: boolean };

const PACKAGE_PLACE = /[\\/]node_modules[\\/](?:@[^\\/]+[\\/]|\.bin[\\/])?[^\\/]+$/;
/** What was generated on this machine, such as `.bin` and `.prisma`, may name the repository. A package does not. */
const GENERATED = /[\\/]node_modules[\\/]\.(?!cache[\\/])(?!.*[\\/]node_modules[\\/])/;
const OWN_PACKAGE = path.dirname(__dirname);

export const isAtOrInside = (folder: string, file: string): boolean => file === folder || isInside(folder, file);

function namesIn(folder: string): string[] {
  try {
    return fs.readdirSync(folder);
  } catch {
    // Tests cannot read it either.
    return [];
  }
}

export class Inventory {
  /** By their paths in the copy. A folder comes before what it holds. */
  readonly entries = new Map<string, Entry>();
  /** The real folders and files that are copied whole. */
  readonly roots: string[] = [];
  readonly #links: string[] = [];

  constructor(
    private readonly base: string,
    private readonly pace: Pace,
  ) {}

  /** Gives the copy an empty folder in place of this one, unless more is asked for. */
  addEmpty(folder: string): void {
    const place = mirrored(this.base, folder);
    for (const each of [...foldersUpFrom(place)].filter((above) => isAtOrInside(this.base, above)).toReversed())
      if (!this.entries.has(each)) this.entries.set(each, { kind: "folder" });
  }

  /** For installed packages outside the repository, which the copy uses where they are. */
  #addShared(file: string, target: string): void {
    this.entries.set(mirrored(this.base, file), { kind: "link", target, isFolder: !!statOf(target)?.isDirectory() });
  }

  /** Puts Inquest's own files at the place of a real path. */
  async addVerbatim(source: string, file: string): Promise<void> {
    await this.#walk(source, mirrored(this.base, file), true);
  }

  async add(root: string): Promise<void> {
    if (this.#holds(root) || !lstatOf(root)) return;
    this.roots.push(root);
    this.addEmpty(path.dirname(root));
    await this.#walk(root, mirrored(this.base, root), false);
  }

  /** Also adds the packages that are found from there. */
  async addCode(root: string): Promise<void> {
    await this.add(root);
    for (const folder of foldersUpFrom(path.dirname(root))) await this.add(path.join(folder, "node_modules"));
  }

  #holds(file: string): boolean {
    return this.roots.some((root) => isAtOrInside(root, file));
  }

  async #walk(source: string, place: string, isVerbatim: boolean): Promise<void> {
    const stat = SYNTHETIC.test(source) && !source.startsWith("/dev/shm/") ? undefined : lstatOf(source);
    if (stat?.isSymbolicLink()) this.#links.push(source);
    if (stat?.isFile()) {
      const isInstalled = isDependency(source) && !GENERATED.test(source);
      this.entries.set(place, { kind: "file", source, size: stat.size, isVerbatim: isVerbatim || isInstalled });
    }
    if (!stat?.isDirectory() || source === cacheFolder() || source === path.dirname(this.base)) return;
    await this.pace.check();
    // That of a worktree or a submodule leads git back to the real files.
    const names = namesIn(source).filter((name) => name !== ".git");
    this.entries.set(place, { kind: "folder", names });
    for (const name of names) await this.#walk(path.join(source, name), path.join(place, name), isVerbatim);
  }

  async #follow(link: string): Promise<void> {
    const written = fs.readlinkSync(link);
    const target = realPathOf(link) ?? path.resolve(path.dirname(link), written);
    const [stat, isPackage] = [statOf(target), PACKAGE_PLACE.test(link)];
    const isInstalled = isPackage && (isDependency(target) || isAtOrInside(OWN_PACKAGE, target));
    if (stat && !this.#holds(target) && (isInstalled || stat.isCharacterDevice())) return this.#addShared(link, target);
    if (stat && !this.#holds(target)) await (isPackage ? this.addCode(target) : this.add(target));
    const [place, copied] = [mirrored(this.base, link), mirrored(this.base, target)];
    this.entries.set(place, {
      kind: "link",
      target: path.isAbsolute(written) ? copied : path.relative(path.dirname(place), copied) || ".",
      isFolder: stat?.isDirectory() ?? false,
    });
  }

  /** Comes last, when it is known what lies within the copy. */
  async followLinks(): Promise<void> {
    for (let link = this.#links.pop(); link !== undefined; link = this.#links.pop()) await this.#follow(link);
  }
}
