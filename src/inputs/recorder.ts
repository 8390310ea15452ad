// Builds a record while code runs.
import fs from "node:fs";
import path from "node:path";
import { foldersUpFrom, isDependency, isInside, stampOf, statOf } from "../system/files.ts";
import { ABSENT, DiskView, FOLDER, realPathOf } from "./fingerprint.ts";
import { type BlindSpot, type Input, type PathKind, type Recording, UNKNOWN, keyOfInput } from "./record.ts";

const MAX_PATHS = 50_000;
/** The system makes these up on each read. */
export const SYNTHETIC = /^\/(?:proc|sys|dev)\//;

/** `replaces` leaves nothing of what was at the path or below it, and `amends` may. `made` is told afterwards. */
export type WriteKind = "replaces" | "amends" | "made";

/** A look at all variables. */
export type Listed = { listed: "names" | "values" };

export const ALL_NAMES: Listed = { listed: "names" };
export const ALL_VALUES: Listed = { listed: "values" };

export interface Observer {
  noteRead(kind: PathKind, file: string): void;
  noteWrite(kind: WriteKind, file: string): void;
  noteVariable(name: string | Listed): void;
  noteBlindSpot(spot: BlindSpot): void;
}

function* pathsAtAndBelow(file: string): Generator<string> {
  yield file;
  try {
    if (!fs.lstatSync(file).isDirectory()) return;
    for (const name of fs.readdirSync(file)) yield* pathsAtAndBelow(path.join(file, name));
  } catch {
    // It is gone.
  }
}

export class Recorder implements Observer {
  #inputs = new Map<string, Input>();
  #writes = new Map<string, WriteKind>();
  #blindSpots = new Set<BlindSpot>();
  #variables = new Set<string | Listed>();
  /** What was at each path before it was first written to. */
  #before = new Map<string, Input>();
  /** What code has read that runs once in the process, on behalf of every record. */
  readonly #lasting = new Map<string, Input>();
  #lastingDepth = 0;
  /** A tool's cache holds nothing but what it has made of other inputs. */
  toolCache: string | undefined;
  /** Spares hashing a fixture that one file after another reads. */
  readonly #contents = new Map<string, { stamp: string; fingerprint: string }>();

  /** `tracksChanges` is needed for `changes`. */
  constructor(private readonly tracksChanges = false) {}

  get hasWritten(): boolean {
    return this.#writes.size > 0;
  }

  isBlindTo(...spots: BlindSpot[]): boolean {
    return spots.some((spot) => this.#blindSpots.has(spot));
  }

  has(kind: PathKind, file: string): boolean {
    return this.#inputs.has(keyOfInput({ kind, name: file }));
  }

  get hasCopiedVariables(): boolean {
    return this.#variables.has(ALL_VALUES);
  }

  /** The paths whose status was asked for. */
  get inspected(): string[] {
    return [...this.#inputs.values()].flatMap(({ kind, name }) => (kind === "size" ? name : []));
  }

  /** The files of the project that `work` reads count for this record and for all later ones. */
  forAllRecords<T>(work: () => T): T {
    const end = (): void => void this.#lastingDepth--;
    let result: T | undefined;
    this.#lastingDepth++;
    try {
      return (result = work());
    } finally {
      if (result instanceof Promise) result.then(end, end);
      else end();
    }
  }

  #isNoInput(file: string): boolean {
    return SYNTHETIC.test(file) || (this.toolCache !== undefined && isInside(this.toolCache, file + path.sep));
  }

  #isReplaced(file: string): boolean {
    if (this.#writes.size > 0)
      for (const each of foldersUpFrom(file)) if (this.#writes.get(each) === "replaces") return true;
    return false;
  }

  #hasRoom(): boolean {
    if (this.#inputs.size + this.#writes.size < MAX_PATHS) return true;
    this.noteBlindSpot("limit");
    return false;
  }

  #contentOf(file: string): string {
    const [stamp, known] = [stampOf(file), this.#contents.get(file)];
    if (known?.stamp === stamp) return known.fingerprint;
    const { fingerprint } = new DiskView().inputAt("content", file);
    if (this.#contents.size < MAX_PATHS) this.#contents.set(file, { stamp, fingerprint });
    return fingerprint;
  }

  /** The first look counts: that is what the code found, whatever it did to the file afterwards. */
  noteRead(kind: PathKind, file: string): void {
    const key = keyOfInput({ kind, name: file });
    if (this.#isNoInput(file)) return;
    if (this.#lastingDepth > 0 && kind === "content" && !isDependency(file) && !this.#lasting.has(key))
      this.#lasting.set(key, { kind: "setting", name: file, fingerprint: this.#contentOf(file) });
    if (this.#inputs.has(key) || this.#isReplaced(file) || !this.#hasRoom()) return;
    const isContent = kind === "content" || kind === "setting";
    const fingerprint = isContent ? this.#contentOf(file) : new DiskView().inputAt(kind, file).fingerprint;
    this.#inputs.set(key, { kind, name: file, fingerprint });
    const real = kind === "link" ? undefined : realPathOf(file);
    if (real !== undefined && real !== file) this.noteRead(kind, real);
  }

  noteWrite(kind: WriteKind, file: string): void {
    this.#contents.delete(file);
    if (this.#isNoInput(file) || this.#isReplaced(file) || !this.#hasRoom()) return;
    if (this.tracksChanges && !this.#writes.has(file) && kind !== "made")
      this.#before.set(file, new DiskView().inputAt("content", file));
    this.#writes.set(file, kind === "made" ? "replaces" : kind);
  }

  /** The first path that is not as it was found, or else how the paths that were written to were found. */
  get changes(): string | Input[] {
    const disk = new DiskView();
    for (const [file, kind] of this.#writes) {
      const before = this.#before.get(file)?.fingerprint ?? ABSENT;
      // What was in the folder is not known.
      if (before === FOLDER && kind === "replaces") return file;
      if (before !== disk.inputAt("content", file).fingerprint) return file;
    }
    return [...this.#before.values()];
  }

  noteVariable(name: string | Listed): void {
    this.#variables.add(name);
    if (this.#lastingDepth > 0 && typeof name === "string")
      this.#lasting.set(name, { kind: "variable", name, fingerprint: UNKNOWN });
  }

  noteBlindSpot(spot: BlindSpot): void {
    this.#blindSpots.add(spot);
  }

  /** Of what was found out afterwards, all that the code has not made itself. */
  withoutOwn(found: Iterable<Input>): Input[] {
    return [...found].filter(({ name }) => !this.#isReplaced(name));
  }

  /** Variables are left for the parent to fingerprint. */
  complete(found: Iterable<Input> = []): Recording {
    const variables = [...this.#variables].map((name): Input => ({
      kind: typeof name === "string" ? "variable" : "variables",
      name: typeof name === "string" ? name : name.listed,
      fingerprint: UNKNOWN,
    }));
    const written = [...this.#writes].flatMap(([file, kind]) =>
      kind === "replaces" && statOf(file) ? [...pathsAtAndBelow(file)] : file,
    );
    const disk = new DiskView();
    return {
      inputs: [...this.withoutOwn(found), ...this.#inputs.values(), ...this.#lasting.values(), ...variables],
      blindSpots: [...this.#blindSpots],
      writes: written.map((file) => [file, disk.inputAt("content", file).fingerprint]),
    };
  }

  reset(): void {
    this.#before = new Map();
    [this.#inputs, this.#writes, this.#blindSpots, this.#variables] = [new Map(), new Map(), new Set(), new Set()];
  }
}
