// The record of each file's last whole run, kept between commands.
import type { InputRecord } from "../inputs/record.ts";
import { InputTable, type Packed, type Row } from "../inputs/table.ts";
import { readCache, writeCache } from "../system/cache.ts";
import { getOrCreate, lazy } from "../system/values.ts";

export interface FileRecord {
  own: InputRecord;
  /** As it was in that run. Files of one run have the same. */
  shared: InputRecord;
}

export interface StoredRuns {
  last: FileRecord;
  /** Set if the last run failed. The change that broke it counts until it passes again. */
  lastPassed?: FileRecord;
  hasFailed: boolean;
}

type PackedRecord = [own: Packed, shared: number];

interface Stored {
  rows: Row[];
  shared: Packed[];
  files: [key: string, hasFailed: boolean, last: PackedRecord, lastPassed?: PackedRecord][];
}

export class RecordStore {
  readonly #key: string;

  /** A run replaces most entries without looking at them. */
  readonly #files = lazy((): Map<string, () => StoredRuns> => {
    const text = readCache(this.#key, "")?.toString();
    const stored: Stored = text ? JSON.parse(text) : { rows: [], shared: [], files: [] };
    const table = new InputTable();
    table.addRows(stored.rows);
    const shared = stored.shared.map((each) => table.unpack(each));
    const unpack = ([own, index]: PackedRecord): FileRecord => ({ own: table.unpack(own), shared: shared[index]! });
    return new Map(
      stored.files.map(([key, hasFailed, last, passed]) => [
        key,
        lazy(() => ({ hasFailed, last: unpack(last), lastPassed: passed ? unpack(passed) : undefined })),
      ]),
    );
  });

  constructor(root: string) {
    this.#key = `${root}/inputs`;
  }

  of(key: string): StoredRuns | undefined {
    return this.#files().get(key)?.();
  }

  set(key: string, last: FileRecord, hasFailed: boolean): void {
    const before = hasFailed ? this.of(key) : undefined;
    const lastPassed = before?.hasFailed === false ? before.last : before?.lastPassed;
    this.#files().set(key, () => ({ last, lastPassed, hasFailed }));
  }

  /** `isKept` tells the keys of files that are still there. */
  save(isKept: (key: string) => boolean): void {
    const [table, indexes, shared] = [new InputTable(), new Map<InputRecord, number>(), [] as Packed[]];
    const pack = (record: FileRecord): PackedRecord => [
      table.pack(record.own),
      getOrCreate(indexes, record.shared, () => shared.push(table.pack(record.shared)) - 1),
    ];
    const files: Stored["files"] = [];
    for (const key of this.#files().keys()) {
      const runs = isKept(key) ? this.of(key) : undefined;
      if (runs) files.push([key, runs.hasFailed, pack(runs.last), runs.lastPassed && pack(runs.lastPassed)]);
      else this.#files().delete(key);
    }
    writeCache(this.#key, "", JSON.stringify({ rows: table.takeRows(), shared, files } satisfies Stored));
  }
}
