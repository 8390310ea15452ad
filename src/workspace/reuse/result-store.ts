// The results that later runs may reuse. One file holds those of a project, and it can be moved to another checkout.
import fs from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";
import { type Input, isPathKind } from "../../inputs/record.ts";
import { type PackedUsage, type Usage, type UsageRows, UsageTable } from "../../inputs/usage.ts";
import type { FileResult } from "../../runner/events.ts";
import { writeAtomically } from "../../system/atomic-write.ts";
import { cacheFolder } from "../../system/cache.ts";
import { isFile, readTextIfPresent, relativeTo, stampOf, statOf } from "../../system/files.ts";
import { getOrCreate, lazy } from "../../system/values.ts";
import type { Checkout } from "./checkout.ts";
import type { AnchoredScript } from "./coverage.ts";

const MAX_BYTES = 64 * 2 ** 20;
/** The file of a project, or of a version of Node, that has not run for this long is removed. */
const UNUSED_MS = 14 * 24 * 3_600_000;

/** What a file's last whole run has left. */
export interface Entry {
  file: string;
  /** When it ran, by the wall clock. */
  at: number;
  usage: Usage;
  /** What the configuration, the global set-up and the tools had read. Files of one run have the same. */
  shared: Input[];
  /** Set if `usage` lacks something. */
  isIncomplete: boolean;
  /** A result, or else why there is none, as the end of a sentence that begins with "It ran because". */
  outcome: Pass | string;
}

export interface Pass {
  result: FileResult;
  warnings: string[];
  /** Unset if the run did not measure it. */
  coverage?: AnchoredScript[];
}

type StoredPass = Omit<Pass, "coverage"> & { coverage?: number[] };

interface Stored {
  rows: UsageRows;
  shared: string[];
  scripts: AnchoredScript[];
  entries: [key: string, file: string, at: number, PackedUsage, shared: number, boolean, StoredPass | string][];
}

type Rename = (name: string) => string;

const renamedRows = ({ inputs, versions, uses }: UsageRows, rename: Rename): UsageRows => ({
  inputs: inputs.map(([kind, name, ...rest]) => [kind, isPathKind(kind) ? rename(name) : name, ...rest]),
  versions: versions.map(([id, ...rest]) => [rename(id), ...rest]),
  uses,
});

const renamedResult = ({ leaks, ...result }: FileResult, rename: Rename): FileResult => ({
  ...result,
  leaks: leaks.map(({ location, ...leak }) => ({
    ...leak,
    location: location && { ...location, file: rename(location.file) },
  })),
});

const headerFor = (body: Buffer | string): string => `${INQUEST_BUILD} ${crc32(body)}\n`;

function removeUnusedIn(folder: string): void {
  for (const file of fs.readdirSync(folder).map((name) => path.join(folder, name)))
    if (Date.now() - (statOf(file)?.mtimeMs ?? Infinity) > UNUSED_MS) fs.rmSync(file, { force: true });
}

export class ResultStore {
  readonly #file: string | undefined;
  #stamp: string | undefined;
  #entries = new Map<string, () => Entry>();
  readonly #changed = new Map<string, Entry>();

  constructor(
    root: string,
    private readonly checkout: Checkout,
  ) {
    const name = /"name"\s*:\s*"(.*?)"/.exec(readTextIfPresent(path.join(root, "package.json")) ?? "")?.[1];
    const owner = [name, relativeTo(checkout.folder, root), process.platform, process.versions.node.split(".")[0]];
    const folder = cacheFolder();
    this.#file =
      folder === null ? undefined : path.join(folder, "reuse", `results-${crc32(owner.join()).toString(36)}`);
  }

  #unpack({ rows, shared, scripts, entries }: Stored): Map<string, () => Entry> {
    const { fromPortable } = this.checkout;
    const table = new UsageTable();
    table.addRows(renamedRows(rows, fromPortable));
    const lists = shared.map((each) => table.unpackInputs(each));
    for (const script of scripts) script.url = fromPortable(script.url);
    const passOf = ({ result, warnings, coverage }: StoredPass): Pass => ({
      result: renamedResult(result, fromPortable),
      warnings,
      coverage: coverage?.map((index) => scripts[index]!),
    });
    return new Map(
      entries.map(([key, file, at, usage, list, isIncomplete, outcome]) => [
        key,
        lazy(() => ({
          ...{ at, isIncomplete },
          file: fromPortable(file),
          usage: table.unpack(usage),
          shared: lists[list]!,
          outcome: typeof outcome === "string" ? outcome : passOf(outcome),
        })),
      ]),
    );
  }

  #pack(entries: [string, Entry][]): Stored {
    const { toPortable } = this.checkout;
    const table = new UsageTable();
    const [shared, scripts] = [new Map<Input[], number>(), new Map<AnchoredScript, number>()];
    const passOf = ({ result, warnings, coverage }: Pass): StoredPass => ({
      result: renamedResult(result, toPortable),
      warnings,
      coverage: coverage?.map((script) => getOrCreate(scripts, script, () => scripts.size)),
    });
    return {
      entries: entries.map(([key, { file, at, usage, shared: list, isIncomplete, outcome }]) => [
        key,
        toPortable(file),
        at,
        table.pack(usage),
        getOrCreate(shared, list, () => shared.size),
        isIncomplete,
        typeof outcome === "string" ? outcome : passOf(outcome),
      ]),
      shared: [...shared.keys()].map((list) => table.packInputs(list)),
      scripts: [...scripts.keys()].map((script) => ({ ...script, url: toPortable(script.url) })),
      rows: renamedRows(table.takeRows(), toPortable),
    };
  }

  /** Catches up with what other runs have stored. A damaged file holds nothing. */
  read(): void {
    const stamp = this.#file && stampOf(this.#file);
    if (stamp === this.#stamp) return;
    [this.#stamp, this.#entries] = [stamp, new Map()];
    try {
      const bytes = fs.readFileSync(this.#file!);
      const start = bytes.indexOf("\n") + 1;
      if (bytes.toString("utf8", 0, start) === headerFor(bytes.subarray(start)))
        this.#entries = this.#unpack(JSON.parse(bytes.toString("utf8", start)));
    } catch {
      // Everything runs, and the file is written anew.
    }
  }

  of(key: string): Entry | undefined {
    return this.#entries.get(key)?.();
  }

  set(key: string, entry: Entry): void {
    this.#changed.set(key, entry);
  }

  /** Never fails. A run that ends in the same instant may overwrite these entries, which only costs their reuse. */
  save(isForced: boolean): void {
    if (this.#file === undefined || (this.#changed.size === 0 && !isForced)) return;
    this.read();
    for (const [key, entry] of this.#changed) this.#entries.set(key, () => entry);
    this.#changed.clear();
    let entries = [...this.#entries]
      .map(([key, entry]): [string, Entry] => [key, entry()])
      .filter(([, { file }]) => isFile(file));
    try {
      let body = JSON.stringify(this.#pack(entries));
      while (body.length > MAX_BYTES) {
        entries = entries.toSorted(([, a], [, b]) => b.at - a.at).slice(0, entries.length >> 1);
        body = JSON.stringify(this.#pack(entries));
      }
      writeAtomically(this.#file, [headerFor(body), body]);
      this.#stamp = stampOf(this.#file);
      removeUnusedIn(path.dirname(this.#file));
    } catch {
      this.#stamp = undefined;
    }
  }
}
