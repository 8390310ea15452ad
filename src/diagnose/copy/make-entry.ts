// Writes one entry of a copy. No file is ever a hard link, through which a write would reach the original.
import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import { wallClock } from "../../system/clock.ts";
import { isFile } from "../../system/files.ts";
import { peek } from "../../system/values.ts";
import type { Entry } from "./inventory.ts";
import type { PathRewriter } from "./mirror.ts";

const MAX_SEARCHED_BYTES = 8 * 2 ** 20;
const MAX_COPIED_BYTES = 256 * 2 ** 20;
/** The original is gone, or closed to tests as well. */
const UNREADABLE = /^(?:ENOENT|EACCES|EPERM|EBUSY)$/;

type EntryOf<Kind> = Extract<Entry, { kind: Kind }>;

/** A bigger file is only there if the file system can clone it. */
export const isTooBig = ({ size }: EntryOf<"file">): boolean => size > MAX_COPIED_BYTES;

let lastDateMs = 0;

/** Some compilers cache by a file's date, so no two versions get the same. */
const nextDate = (): Date => new Date((lastDateMs = Math.max(lastDateMs + 1, wallClock())));

function rewritten(bytes: Buffer, paths: PathRewriter): Buffer {
  if (bytes.length > MAX_SEARCHED_BYTES || bytes.includes(0)) return bytes;
  const encoding = isUtf8(bytes) ? "utf8" : "latin1";
  const text = bytes.toString(encoding);
  const changed = paths.text(text);
  return changed === text ? bytes : Buffer.from(changed, encoding);
}

async function copyFile(place: string, entry: EntryOf<"file">, paths: PathRewriter): Promise<void> {
  const { source, size, isVerbatim } = entry;
  const { COPYFILE_EXCL, COPYFILE_FICLONE, COPYFILE_FICLONE_FORCE } = fs.constants;
  const mode = COPYFILE_EXCL | (isTooBig(entry) ? COPYFILE_FICLONE_FORCE : COPYFILE_FICLONE);
  if (isVerbatim) return fs.promises.copyFile(source, place, mode);
  const stat = fs.statSync(source);
  const bytes = size > MAX_SEARCHED_BYTES ? undefined : fs.readFileSync(source);
  const changed = bytes && rewritten(bytes, paths);
  if (changed === bytes) await fs.promises.copyFile(source, place, mode);
  else fs.writeFileSync(place, changed!, { mode: stat.mode, flag: "wx" });
  fs.utimesSync(place, stat.atime, stat.mtime);
}

function makeLink(place: string, { target, isFolder }: EntryOf<"link">): void {
  try {
    fs.symlinkSync(target, place, isFolder ? "junction" : "file");
  } catch (error) {
    // On Windows a link to a file takes a privilege.
    if (peek(error, "code") !== "EPERM") throw error;
    const file = path.resolve(path.dirname(place), target);
    if (isFile(file)) fs.copyFileSync(file, place, fs.constants.COPYFILE_EXCL);
  }
}

/** Nothing may be at `place`. */
export async function makeEntry(place: string, entry: Entry, paths: PathRewriter): Promise<void> {
  if (entry.kind === "folder") return void fs.mkdirSync(place);
  if (entry.kind === "link") return makeLink(place, entry);
  if (entry.kind === "version") {
    fs.writeFileSync(place, rewritten(entry.bytes, paths), { mode: entry.isExecutable ? 0o755 : 0o644, flag: "wx" });
    const date = nextDate();
    return fs.utimesSync(place, date, date);
  }
  try {
    await copyFile(place, entry, paths);
  } catch (error) {
    if (!isTooBig(entry) && !UNREADABLE.test(String(peek(error, "code")))) throw error;
  }
}
