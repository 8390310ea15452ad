// `t.assert.snapshot` and `t.assert.fileSnapshot`, in the format of node:test. As there, only an update writes.
import type * as Assert from "node:assert";
import path from "node:path";
import { readSnapshotFile, saveSnapshotFile, whileLocked } from "../../../api/expect/snapshot-files.ts";
import { type Entries, entriesOf } from "../../../project/snapshot-formats.ts";
import { boot } from "../../../system/bundles.ts";
import { note } from "../../../worker/journal.ts";
import type { Attempt } from "../../../worker/run/attempt.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";

type Serializer = (value: unknown) => unknown;

interface Options {
  serializers?: Serializer[];
}

const inTemplate = (text: string): string => text.replace(/[`\\]|\$\{/g, "\\$&");
const inKey = (key: string): string =>
  JSON.stringify(key)
    .slice(1, -1)
    .replace(/`|\$\{/g, "\\$&");

const textOf = (entries: Entries): string =>
  Object.keys(entries)
    .map((key) => [inKey(key), entries[key]!] as const)
    .toSorted(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, value]) => `exports[\`${key}\`] = \`${inTemplate(value)}\`;\n`)
    .join("\n");

function checked(serializers: unknown): Serializer[] {
  if (Array.isArray(serializers) && serializers.every((each) => typeof each === "function")) return [...serializers];
  throw new TypeError("The serializers of a snapshot are an array of functions.");
}

class Snapshots {
  serializers: Serializer[] = [(value) => JSON.stringify(value, null, 2)];
  resolvePath = (file: string): unknown => `${file}.snapshot`;
  /** By the full name of their tests, which may share one. */
  readonly #taken = new Map<string, { attempt: Attempt; text: string }[]>();
  readonly #counts = { written: 0, updated: 0, removed: 0, obsolete: 0 };
  #store: { path: string; entries: Entries } | undefined;

  constructor(private readonly file: FileContext) {
    if (this.#updates) file.atEnd.push(() => this.#save());
  }

  get #updates(): boolean {
    return this.file.settings.updateSnapshots === "all";
  }

  #print(value: unknown, { serializers = this.serializers }: Options): string {
    return String(checked(serializers).reduce((each, serialize) => serialize(each), value));
  }

  #open(): { path: string; entries: Entries } {
    if (this.#store) return this.#store;
    const given = this.resolvePath(this.file.path);
    if (typeof given !== "string")
      throw new TypeError("The function given to setResolveSnapshotPath must return a path.");
    const file = path.resolve(given);
    return (this.#store = { path: file, entries: entriesOf(file, readSnapshotFile(file)) });
  }

  #compare(text: string, stored: string | null | undefined, what: string): void {
    if (typeof stored === "string") return boot.requireOwn<typeof Assert>("node:assert").strictEqual(text, stored);
    throw Object.assign(new Error(`${what} is missing. To write it, run inquest -u.`), { code: "ERR_INVALID_STATE" });
  }

  match(attempt: Attempt, value: unknown, options: Options): void {
    const name = (attempt.test ?? attempt.suite).names.join(" > ");
    const [store, text] = [this.#open(), `\n${this.#print(value, options)}\n`];
    // A retry starts its count anew.
    const earlier = (this.#taken.get(name) ?? []).filter(
      (each) => each.attempt === attempt || !attempt.test || each.attempt.test !== attempt.test,
    );
    this.#taken.set(name, [...earlier, { attempt, text }]);
    const key = `${name} ${earlier.length + 1}`;
    if (!this.#updates) this.#compare(text, store.entries[key], `The snapshot "${key}" in ${store.path}`);
  }

  matchFile(value: unknown, name: string, options: Options): void {
    const [file, text] = [path.resolve(name), this.#print(value, options)];
    const stored = readSnapshotFile(file);
    if (!this.#updates) return this.#compare(text, stored, `The snapshot ${file}`);
    if (stored === text) return;
    saveSnapshotFile(file, text);
    this.#counts[stored === null ? "written" : "updated"]++;
  }

  /** Only a file that passed whole, with nothing skipped, shows that an entry is of no use. */
  #hasRunWhole(): boolean {
    const { root, passed, hasErrors, task } = this.file;
    const isUnopened = root.descendants.some((node) => node.inherited("mode"));
    return (
      !hasErrors &&
      !task.tests &&
      !isUnopened &&
      !this.file.hasLeftOutSubtests &&
      root.tests.every(({ id }) => passed.has(id))
    );
  }

  #merge(file: string): void {
    const entries = entriesOf(file, readSnapshotFile(file));
    const unused = new Set(Object.keys(entries));
    const before = textOf(entries);
    for (const [name, taken] of this.#taken) {
      for (const [index, { text }] of taken.entries()) {
        const key = `${name} ${index + 1}`;
        if (entries[key] !== text) this.#counts[key in entries ? "updated" : "written"]++;
        entries[key] = text;
        unused.delete(key);
      }
    }
    for (const key of this.#hasRunWhole() ? unused : []) {
      delete entries[key];
      this.#counts.removed++;
    }
    if (textOf(entries) !== before) saveSnapshotFile(file, textOf(entries));
  }

  async #save(): Promise<void> {
    const file = this.#store?.path;
    if (file !== undefined) await whileLocked(file, () => this.#merge(file));
    if (Object.values(this.#counts).some(Boolean)) note({ type: "snapshots", counts: this.#counts });
  }
}

const createSnapshots = (file: FileContext): Snapshots => new Snapshots(file);

export const snapshotSettings = {
  setResolveSnapshotPath(resolve: (file: string) => unknown): void {
    if (typeof resolve !== "function") throw new TypeError("setResolveSnapshotPath() needs a function.");
    currentFile().state(createSnapshots).resolvePath = resolve;
  },
  setDefaultSnapshotSerializers(serializers: unknown): void {
    currentFile().state(createSnapshots).serializers = checked(serializers);
  },
};

export const snapshotAssertions = (attempt: Attempt): object => ({
  snapshot: (value: unknown, options: Options = {}) =>
    attempt.file.state(createSnapshots).match(attempt, value, options),
  fileSnapshot: (value: unknown, name: string, options: Options = {}) =>
    attempt.file.state(createSnapshots).matchFile(value, name, options),
});
