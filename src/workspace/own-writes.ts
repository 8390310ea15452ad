// Tells what a run has written itself from what the user has edited. Otherwise watching would never rest.
import path from "node:path";
import type { PathChange } from "../inputs/affects.ts";
import { ABSENT, DiskView, FOLDER } from "../inputs/fingerprint.ts";
import { Repository } from "../inputs/git.ts";
import type { Recording } from "../inputs/record.ts";
import { now } from "../system/clock.ts";
import { foldersUpFrom, isInside, isScript } from "../system/files.ts";

/** The file system's events trail the writes behind them. */
const EVENT_LAG_MS = 100;
/** Events are judged when their run is over, so nothing is forgotten before the next one. */
const KEPT_MS = 60_000;

export interface TimedChange extends PathChange {
  /** When it was noticed, by `now()`. */
  at: number;
}

export class OwnWrites {
  readonly #left = new Map<string, { fingerprint: string; at: number }>();
  /** When code ran whose writes cannot be seen. */
  #blindTimes: [from: number, to: number][] = [];
  /** How often in a row a path has changed during such a time. */
  readonly #suspects = new Map<string, number>();

  constructor(private readonly root: string) {}

  noteWrites(writes: Recording["writes"]): void {
    for (const [file, fingerprint] of writes) this.#left.set(file, { fingerprint, at: now() });
  }

  noteBlindTime(from: number, to = now()): void {
    this.#blindTimes.push([from, to + EVENT_LAG_MS]);
  }

  /** To call before a run, once the changes so far have been judged. */
  forgetOld(): void {
    for (const [file, { at }] of this.#left) if (now() - at > KEPT_MS) this.#left.delete(file);
    this.#blindTimes = this.#blindTimes.filter(([, to]) => now() - to < KEPT_MS);
  }

  /** The path holds just what a test has left there. */
  isOwn({ file, kind, at }: TimedChange, disk = new DiskView()): boolean {
    const holds = (): string => disk.inputAt("content", file).fingerprint;
    if (this.#left.has(file)) return this.#left.get(file)!.fingerprint === holds();
    // A folder that was made for such a file.
    if (kind === "added" && holds() === FOLDER) return [...this.#left.keys()].some((each) => isInside(file, each));
    const isInReplaced = (folder: string): boolean => at < (this.#left.get(folder)?.at ?? -Infinity) + EVENT_LAG_MS;
    return [...foldersUpFrom(path.dirname(file))].some(isInReplaced) && holds() === ABSENT;
  }

  #isSourceTest(): (file: string) => boolean {
    try {
      const repository = new Repository(this.root);
      return (file) => repository.tracks(file) || (isScript(file) && repository.sees(file));
    } catch {
      return isScript;
    }
  }

  /**
   * Those that another program of the run has probably written. An edit of a source file is not among them, unless the
   * file changes again in the run that the edit starts.
   */
  presumedAmong(changes: TimedChange[]): Set<TimedChange> {
    const during = changes.filter(({ at }) => this.#blindTimes.some(([from, to]) => from < at && at < to));
    const files = new Set(during.map(({ file }) => file));
    for (const change of changes) if (!files.has(change.file)) this.#suspects.delete(change.file);
    for (const file of files) this.#suspects.set(file, (this.#suspects.get(file) ?? 0) + 1);
    const edits = during.filter(({ file, kind }) => kind === "changed" && this.#suspects.get(file) === 1);
    const isSource = edits.length > 0 ? this.#isSourceTest() : undefined;
    for (const { file, kind } of during) if (kind !== "changed") this.#suspects.delete(file);
    return new Set(during.filter((change) => !(edits.includes(change) && isSource!(change.file))));
  }
}
