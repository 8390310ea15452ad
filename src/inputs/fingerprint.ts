// What is at a path, as a short text that changes when the contents do.
import fs from "node:fs";
import path from "node:path";
import { crc32 } from "node:zlib";
import { lstatOf, readText, stampOf, statOf } from "../system/files.ts";
import { getOrCreate } from "../system/values.ts";
import { type Input, type PathKind, UNKNOWN, keyOfInput } from "./record.ts";

export const ABSENT = "absent";
export const FOLDER = "folder";
/** Reading more would cost more than most tests. Such a file goes by its times. */
const MAX_HASHED_BYTES = 64 * 2 ** 20;

export const hashOf = (content: string | Buffer): string => `${crc32(content).toString(36)}.${content.length}`;

const typeOf = (stat: fs.Stats | undefined): string =>
  !stat ? ABSENT : stat.isFile() ? "file" : stat.isDirectory() ? FOLDER : "special";

function contentAt(file: string, read: (file: string) => string | Buffer): string {
  const stat = statOf(file);
  if (!stat?.isFile()) return typeOf(stat);
  return stat.size > MAX_HASHED_BYTES ? stampOf(file) : hashOf(read(file));
}

export function realPathOf(file: string): string | undefined {
  try {
    return statOf(file) && fs.realpathSync.native(file);
  } catch {
    return undefined;
  }
}

/** It stays the same when the whole checkout moves. */
function wayToRealPath(file: string): string | undefined {
  const real = realPathOf(file);
  return real === undefined ? undefined : real === file ? "." : path.relative(file, real);
}

function linkAt(file: string): string {
  const isLink = lstatOf(file)?.isSymbolicLink();
  const way = wayToRealPath(file);
  if (!isLink) return way === undefined ? ABSENT : hashOf(way);
  const target = fs.readlinkSync(file);
  return hashOf(`${path.isAbsolute(target) ? `/${path.relative(file, target)}` : target} ${way}`);
}

/** `cart.ts`, `cart.ios.js` and the folder `cart` all answer to `cart`. */
export const stemOf = (name: string): string => /^.[^.]*/s.exec(name)?.[0] ?? name;

const spelled = (entry: fs.Dirent): string => entry.name + (entry.isDirectory() ? "/" : "");

/** The disk at one moment: each path is asked about once. */
export class DiskView {
  readonly #inputs = new Map<string, Input>();
  readonly #folders = new Map<string, { real: string; byStem: Map<string, fs.Dirent[]> }>();

  /**
   * For code that was not watched as it read, `since` is when it began, by the wall clock. A file that has changed
   * since then may have been read before that or after, so it gets no fingerprint.
   */
  constructor(private readonly since = Infinity) {}

  #isRecent(file: string): boolean {
    const stat = this.since < Infinity ? statOf(file) : undefined;
    return stat !== undefined && stat.isFile() && stat.ctimeMs > this.since;
  }

  #namesakesOf(file: string): string {
    const folder = path.dirname(file);
    const { real, byStem } = getOrCreate(this.#folders, folder, () => {
      const found = { real: wayToRealPath(folder) ?? ABSENT, byStem: new Map<string, fs.Dirent[]>() };
      for (const entry of statOf(folder)?.isDirectory() ? fs.readdirSync(folder, { withFileTypes: true }) : [])
        getOrCreate(found.byStem, stemOf(entry.name), () => []).push(entry);
      return found;
    });
    const entries = byStem.get(path.basename(file)) ?? [];
    if (entries.length > 1 && entries.some(({ name }) => this.#isRecent(path.join(folder, name)))) return UNKNOWN;
    const names = entries.map(
      (each) => spelled(each) + (each.isSymbolicLink() ? linkAt(path.join(folder, each.name)) : ""),
    );
    return hashOf([real, ...names.toSorted()].join());
  }

  #fingerprintOf(kind: PathKind, file: string): string {
    switch (kind) {
      case "module":
        return this.#isRecent(file) ? UNKNOWN : contentAt(file, readText);
      case "content":
      case "setting":
        return this.#isRecent(file) ? UNKNOWN : contentAt(file, fs.readFileSync);
      case "presence":
        return typeOf(statOf(file));
      case "size": {
        const stat = statOf(file);
        return stat?.isFile()
          ? `${stat.size} ${stat.mode & fs.constants.S_IXUSR ? "bytes of a program" : "bytes"}`
          : typeOf(stat);
      }
      case "times":
        return String(statOf(file)?.mtimeMs ?? ABSENT);
      case "link":
        return linkAt(file);
      case "listing":
        if (!statOf(file)?.isDirectory()) return typeOf(statOf(file));
        return hashOf(fs.readdirSync(file, { withFileTypes: true }).map(spelled).toSorted().join("\0"));
      case "namesakes":
        return this.#namesakesOf(file);
    }
  }

  inputAt(kind: PathKind, name: string): Input {
    return getOrCreate(this.#inputs, keyOfInput({ kind, name }), () => {
      try {
        return { kind, name, fingerprint: this.#fingerprintOf(kind, name) };
      } catch (error) {
        // Whoever asked was refused in the same way.
        return { kind, name, fingerprint: String((error as NodeJS.ErrnoException).code ?? UNKNOWN) };
      }
    });
  }
}
