// Judges one test file's snapshots, and writes at its end what may be written. The runners' libraries only print values.
import { plainFailure } from "../../explain/failure.ts";
import { isDependency, isFile, readText } from "../../system/files.ts";
import { getOrCreate, lazy } from "../../system/values.ts";
import type { Attempt } from "../../worker/run/attempt.ts";

import type { FileContext } from "../../worker/run/file-context.ts";
import { note } from "../../worker/journal.ts";
import { compatOf } from "../conventions.ts";
import { readSnapshotFile, removeSnapshotFile, saveSnapshotFile, whileLocked } from "./snapshot-files.ts";
import {
  type Entries,
  type SnapshotFormat,
  entriesOf,
  formatOf,
  hasKnownHeader,
  padded,
  unpadded,
  withLineFeeds,
} from "../../project/snapshot-formats.ts";
import type { Formatter } from "./snapshot-formatting.ts";
import { SnapshotOwners, isKnownFailure, stemOf } from "./snapshot-owners.ts";
import { type Edit, type InlineSite, SnapshotSource } from "./snapshot-source.ts";

export type Place =
  | { kind: "file"; key: string }
  | { kind: "inline"; expected: string | undefined; site(): InlineSite }
  | { kind: "raw"; path: string };

export interface Judgement {
  passes: boolean;
  expected: string | undefined;
  /** Why a snapshot that the run would have written is not. */
  obstacle?: string;
}

/** One call of a matcher. */
interface Taken {
  attempt: Attempt | undefined;
  place: Place;
  printed: string;
  change?: "written" | "updated";
  inline?: { source: SnapshotSource; edit: Edit };
}

export interface Library {
  format: SnapshotFormat;
  /** Otherwise a file's header outranks `format`. */
  isFormatFixed?: boolean;
  save(entries: Entries, format: SnapshotFormat): unknown;
  /** For the test file alone: other workers may be writing into a helper, and go by its text. */
  formatSource?: Formatter;
  /** Snapshots that plugins keep in files of their own. */
  otherCounts?(): { written: number; updated: number };
}

const OBSTACLES = {
  knownFailure: "A known failure records no snapshot. Take the mark off while the value is right, or write it by hand.",
  shared: "Another call has given this snapshot another value. It can hold only one: use toMatchSnapshot.",
  noCall: "The call to write it into was not found in the project's source. Write it by hand, or use toMatchSnapshot.",
  noLiteral: "It is not given as a literal, so it cannot be written. Change it by hand, or use toMatchSnapshot.",
};

export class SnapshotStore {
  readonly format: SnapshotFormat;
  readonly #content: string | null;
  readonly #stored = lazy(() => entriesOf(this.path, this.#content));
  readonly #owners: SnapshotOwners;
  readonly #claims: { attempt: Attempt | undefined; key: string }[] = [];
  /** By where they would be written. Only those that bear on what is written are kept. */
  readonly #taken = new Map<string, Taken[]>();
  readonly #sources = new Map<string, SnapshotSource>();
  #missing = 0;

  constructor(
    private readonly file: FileContext,
    private readonly path: string,
    private readonly library: Library,
  ) {
    this.#content = isFile(path) ? readText(path) : null;
    this.format = library.isFormatFixed ? library.format : formatOf(this.#content, library.format);
    this.#owners = new SnapshotOwners(file, this.format);
    if (!file.settings.listsOnly) file.atEnd.push(() => this.#conclude());
  }

  isSuperseded(attempt: Attempt | undefined): boolean {
    return this.#owners.isSuperseded(attempt);
  }

  /** The key as the file spells it, or as it would. */
  keyFor(name: string, count: number): string {
    const keys = this.format.spellingsOf(name).map((spelling) => `${spelling} ${count}`);
    return keys.find((key) => key in this.#stored()) ?? keys[0]!;
  }

  /** Keeps a stored snapshot from being obsolete. */
  claim(attempt: Attempt | undefined, key: string): void {
    this.#claims.push({ attempt, key });
  }

  #expectedAt(place: Place, printed: string): string | undefined {
    if (place.kind !== "raw") return place.kind === "file" ? this.#stored()[place.key] : place.expected;
    const content = readSnapshotFile(place.path);
    if (content === null) return undefined;
    const mark = printed.startsWith("\ufeff") ? "\ufeff" : "";
    return mark + (content.includes("\r\n") && !printed.includes("\r\n") ? withLineFeeds(content) : content);
  }

  #isSame({ kind }: Place, expected: string | undefined, printed: string): boolean {
    if (kind === "raw") return expected === printed;
    return this.format.trims ? expected?.trim() === printed.trim() : expected === padded(printed);
  }

  judge(attempt: Attempt | undefined, place: Place, printed: string): Judgement {
    const stored = this.#expectedAt(place, printed);
    const isSame = this.#isSame(place, stored, printed);
    const expected = stored === undefined || place.kind === "raw" ? stored : unpadded(stored);
    const { updateSnapshots } = this.file.settings;
    const mayWrite = updateSnapshots === "all" || (updateSnapshots === "new" && stored === undefined);
    if (!mayWrite && stored === undefined) this.#missing++;
    if (!mayWrite) return { passes: isSame, expected };
    const isFrozen = isKnownFailure(attempt?.test);
    const change = isSame || isFrozen ? undefined : stored === undefined ? "written" : "updated";
    const obstacle = this.#take({ attempt, place, printed, change });
    if (isFrozen) return { passes: isSame, expected, obstacle: isSame ? undefined : OBSTACLES.knownFailure };
    return { passes: obstacle === undefined, expected, obstacle };
  }

  #sourceOf(path: string): SnapshotSource {
    return getOrCreate(this.#sources, path, () => {
      const loaded = this.file.loader.compiler.loaded(path);
      // A module with no stamp came from a `require` hook, which has changed its text.
      if (!loaded?.stamp) return new SnapshotSource(path, readText(path), true);
      return new SnapshotSource(path, loaded.source, loaded.mode.compilation !== undefined);
    });
  }

  /** Returns what stands in the way of writing it. */
  #take(taken: Taken): string | undefined {
    const { place, change, printed } = taken;
    if (place.kind !== "inline") return this.#add(place.kind === "raw" ? place.path : `\0${place.key}`, taken);
    const site = place.site();
    const path = site.location?.file;
    const isWritable = path !== undefined && (path === this.file.path || !isDependency(path)) && isFile(path);
    const source = isWritable ? this.#sourceOf(path) : undefined;
    const call = source?.callAt(site);
    if (!call) return change && OBSTACLES.noCall;
    const edit = change && source!.editFor(call, site, place.expected !== undefined, printed);
    if (change && !edit) return OBSTACLES.noLiteral;
    return this.#add(`${path}\0${call.nameStart}`, { ...taken, inline: edit && { source: source!, edit } });
  }

  #add(target: string, taken: Taken): string | undefined {
    const all = getOrCreate(this.#taken, target, () => []);
    all.push(taken);
    return taken.place.kind !== "file" && !this.isSuperseded(taken.attempt) && this.#isContested(all)
      ? OBSTACLES.shared
      : undefined;
  }

  #current(all: Taken[]): Taken[] {
    return all.filter(({ attempt }) => !this.isSuperseded(attempt));
  }

  /** One call wants a change, and another needs the snapshot as it is or wants another change. */
  #isContested(all: Taken[]): boolean {
    const current = this.#current(all);
    const wanted = current.find(({ change }) => change);
    return wanted !== undefined && current.some(({ change, printed }) => !change || printed !== wanted.printed);
  }

  /** Another tool may keep its snapshots in the same place, and even under the same header. */
  #isOwnFile(): boolean {
    const { path, file } = this;
    if (!this.#content?.trim()) return true;
    if (this.#claims.length > 0)
      return hasKnownHeader(this.#content) || this.#claims.some(({ key }) => key in this.#stored());
    const isReadByOthers = file.inputs.has("content", path) || file.loader.files.has(path);
    return hasKnownHeader(this.#content) && !isReadByOthers && this.#isIntact();
  }

  #isIntact(): boolean {
    try {
      return Boolean(this.#stored());
    } catch {
      // A test that asks for a stored snapshot is told what is wrong.
      return false;
    }
  }

  #unclaimedKeys(): string[] {
    const claimed = new Set(this.#claims.filter(({ attempt }) => !this.isSuperseded(attempt)).map(({ key }) => key));
    return Object.keys(this.#stored()).filter((key) => !claimed.has(key));
  }

  #isOthersKey({ place, change, attempt }: Taken, unclaimed: string[]): boolean {
    if (place.kind !== "file" || change !== "updated" || !attempt?.test) return false;
    const isShort = unclaimed.some((key) => stemOf(key) === stemOf(place.key));
    if (!isShort || !this.#owners.mayBelongToEarlierTest(place.key, attempt)) return false;
    this.file.warn(
      `The snapshot "${place.key}" in ${this.path} was not updated: it may belong to an earlier test of the same name that did not run to its end. Give each test a name of its own.`,
    );
    return true;
  }

  async #saveEntries(changes: Entries, removed: string[], isOwnFile: boolean): Promise<void> {
    const { path } = this;
    if (Object.keys(changes).length + removed.length === 0) return;
    if (!isOwnFile)
      throw new Error(
        `${path} is another tool's file, so no snapshot was added to it. Move it, or use inline snapshots.`,
      );
    await whileLocked(path, () => {
      // Another project may have run the same test file meanwhile.
      const entries = Object.assign(entriesOf(path, readSnapshotFile(path)), changes);
      for (const key of removed) delete entries[key];
      return Object.keys(entries).length > 0 ? this.library.save(entries, this.format) : removeSnapshotFile(path);
    });
  }

  async #save(changes: Taken[], removed: string[], isOwnFile: boolean): Promise<void> {
    const entries: Entries = {};
    const edits = new Map<SnapshotSource, Edit[]>();
    for (const { place, printed, inline } of changes) {
      if (place.kind === "file") entries[place.key] = padded(printed);
      else if (place.kind === "raw") saveSnapshotFile(place.path, printed);
      else getOrCreate(edits, inline!.source, () => []).push(inline!.edit);
    }
    await this.#saveEntries(entries, removed, isOwnFile);
    for (const [source, own] of edits)
      await source.save(own, source.file === this.file.path ? this.library.formatSource : undefined);
  }

  #failOn(obsolete: string[]): void {
    const { file } = this;
    if (file.settings.updateSnapshots !== "none" || !compatOf(file).failsOnObsoleteSnapshots) return;
    const keys = this.#owners.unexcusedAmong(obsolete).map((key) => JSON.stringify(key));
    if (keys.length === 0) return;
    const text = `No test uses ${keys.join(", ")} in ${this.path}, which is an error in CI. Run inquest -u and commit the result.`;
    file.addError(["obsolete snapshots"], plainFailure("usage", "Obsolete snapshots", text));
  }

  async #conclude(): Promise<void> {
    const isOwnFile = this.#isOwnFile();

    const unclaimed = isOwnFile ? this.#unclaimedKeys() : [];
    const unused = hasKnownHeader(this.#content ?? "") ? this.#owners.obsoleteAmong(unclaimed) : [];
    const [removed, obsolete] = this.file.settings.updateSnapshots === "all" ? [unused, []] : [[], unused];
    const changes = [...this.#taken.values()]
      .flatMap((all) => (this.#isContested(all) ? [] : (this.#current(all).find(({ change }) => change) ?? [])))
      .filter((taken) => !this.#isOthersKey(taken, unclaimed));
    await this.#save(changes, removed, isOwnFile);
    const others = this.library.otherCounts?.();
    const countOf = (kind: NonNullable<Taken["change"]>): number =>
      changes.filter(({ change }) => change === kind).length + (others?.[kind] ?? 0);
    const counts = {
      written: countOf("written"),
      updated: countOf("updated"),
      removed: removed.length,
      obsolete: obsolete.length,
      missing: this.#missing || undefined,
    };
    if (Object.values(counts).some(Boolean))
      note({ type: "snapshots", counts: { ...counts, obsoleteKeys: obsolete.length > 0 ? obsolete : undefined } });
    this.#failOn(obsolete);
  }
}
