// The files of a copy: made once, given other versions for each experiment, and put back after one that has written.
import fs from "node:fs";
import path from "node:path";
import type { PathChange } from "../../inputs/affects.ts";
import { foldersUpFrom, isInside, lstatOf } from "../../system/files.ts";
import type { Versions } from "../work-tree-diff.ts";
import type { Entry } from "./inventory.ts";
import { makeEntry } from "./make-entry.ts";
import { type PathRewriter, mirrored } from "./mirror.ts";
import type { Pace } from "./pace.ts";
import { removeTree } from "./remove-tree.ts";

const FILES_AT_ONCE = 8;
const FOLDER: Entry = { kind: "folder" };

function stampAt(place: string): string {
  const stat = lstatOf(place);
  if (!stat) return "";
  return stat.isDirectory() ? `folder ${stat.mode}` : `${stat.mode} ${stat.size} ${stat.mtimeMs} ${stat.ctimeMs}`;
}

function isSame(a: Entry | undefined, b: Entry | undefined): boolean {
  if (a?.kind === "version" && b?.kind === "version")
    return a.isExecutable === b.isExecutable && a.bytes.equals(b.bytes);
  return a === b || (a?.kind === "folder" && b?.kind === "folder");
}

export class CopiedFiles {
  /** What differs from today's files. Nothing stands for a path that is not to be there. */
  #overlay = new Map<string, Entry | undefined>();
  readonly #made = new Map<string, { entry: Entry; stamp: string }>();

  constructor(
    private readonly base: string,
    private readonly today: ReadonlyMap<string, Entry>,
    private readonly paths: PathRewriter,
  ) {}

  #wanted(place: string): Entry | undefined {
    return (this.#overlay.has(place) ? this.#overlay : this.today).get(place);
  }

  async #make(place: string): Promise<void> {
    const entry = this.#wanted(place);
    // Nothing is written through a link.
    const hasFolder = place === this.base || this.#made.get(path.dirname(place))?.entry.kind === "folder";
    if (!entry || !hasFolder) return;
    await makeEntry(place, entry, this.paths);
    this.#made.set(place, { entry, stamp: stampAt(place) });
  }

  #remove(place: string): void {
    removeTree(place);
    const below = this.#made.get(place)?.entry.kind === "folder" ? [...this.#made.keys()] : [];
    for (const each of [place, ...below.filter((other) => isInside(place, other))]) this.#made.delete(each);
  }

  /** Makes whatever is not there yet. */
  async fill(pace: Pace): Promise<void> {
    const missing = [...new Set([...this.today.keys(), ...this.#overlay.keys()])].filter(
      (each) => !this.#made.has(each),
    );
    const ofKind = (...kinds: Entry["kind"][]): string[] =>
      missing.filter((place) => kinds.includes(this.#wanted(place)?.kind as Entry["kind"]));
    for (const place of ofKind("folder").toSorted()) await pace.check().then(() => this.#make(place));
    const files = ofKind("file", "version");
    let next = 0;
    const copyOn = async (): Promise<void> => {
      while (next < files.length) await this.#make(files[next++]!).then(() => pace.check(next / files.length));
    };
    // None may still be writing when the copy is removed.
    const ends = await Promise.allSettled(Array.from({ length: FILES_AT_ONCE }, copyOn));
    for (const end of ends) if (end.status === "rejected") throw end.reason;
    for (const place of ofKind("link")) await this.#make(place);
  }

  /** `strays` are not as they were made, or were not made at all. `lost` are to be made again. */
  #damage(): { strays: string[]; lost: string[] } {
    const [intact, strays] = [new Set<string>(), [] as string[]];
    const visit = (place: string): void => {
      const made = this.#made.get(place);
      if (made?.stamp !== stampAt(place)) return void strays.push(place);
      intact.add(place);
      if (made.entry.kind === "folder") for (const name of fs.readdirSync(place)) visit(path.join(place, name));
    };
    visit(this.base);
    const lost = [...this.#made].filter(([place, { stamp }]) => stamp !== "" && !intact.has(place));
    return { strays, lost: lost.map(([place]) => place) };
  }

  isIntact(): boolean {
    const { strays, lost } = this.#damage();
    return strays.length + lost.length === 0;
  }

  async restore(pace: Pace): Promise<void> {
    const { strays, lost } = this.#damage();
    for (const place of strays) removeTree(place);
    for (const place of lost) this.#made.delete(place);
    await this.fill(pace);
  }

  #overlayFor(versions: Versions): Map<string, Entry | undefined> {
    const overlay = new Map<string, Entry | undefined>();
    const foldersAbove = (place: string): string[] =>
      [...foldersUpFrom(path.dirname(place))].filter((folder) => isInside(this.base, folder));
    const isGone = (place: string): boolean => overlay.has(place) && !overlay.get(place);
    for (const [file, version] of versions)
      overlay.set(mirrored(this.base, file), version ? { kind: "version", ...version } : undefined);
    // As in a checkout, a folder goes with its last file and comes with its first.
    const folders = new Set([...overlay.keys()].filter(isGone).flatMap(foldersAbove));
    for (const folder of [...folders].toSorted().toReversed()) {
      const entry = this.today.get(folder);
      if (entry?.kind !== "folder" || overlay.has(folder)) continue;
      if (entry.names?.every((name) => isGone(path.join(folder, name)))) overlay.set(folder, undefined);
    }
    for (const folder of [...overlay.keys()].filter((place) => !isGone(place)).flatMap(foldersAbove))
      if (isGone(folder) || this.today.get(folder)?.kind !== "folder") overlay.set(folder, FOLDER);
    return overlay;
  }

  /** Every other file is today's again. Gives what has changed since the last call. */
  async use(versions: Versions, pace: Pace): Promise<PathChange[]> {
    const [earlier, changes] = [this.#overlay, [] as PathChange[]];
    let hasNewFolder = false;
    this.#overlay = this.#overlayFor(versions);
    for (const place of [...new Set([...earlier.keys(), ...this.#overlay.keys()])].toSorted()) {
      const [before, after] = [this.#made.get(place)?.entry, this.#wanted(place)];
      if (isSame(before, after)) continue;
      if (before) this.#remove(place);
      await this.#make(place);
      hasNewFolder ||= after?.kind === "folder";
      changes.push({ file: place, kind: !before ? "added" : after ? "changed" : "removed" });
    }
    if (hasNewFolder) await this.fill(pace);
    return changes;
  }
}
