import fs from "node:fs";
import path from "node:path";
import { report } from "../../worker/journal.ts";
import { type FileContext, currentFileIfAny } from "../../worker/run/file-context.ts";
import { wallClock } from "../../system/clock.ts";
import { encodingOf, isFile, readText, statOf } from "../../system/files.ts";
import { peek } from "../../system/values.ts";
import { writeAtomically } from "../../system/atomic-write.ts";

/** A lock this old was left by a worker that died. */
const STALE_LOCK_MS = 3000;
const LOCK_POLL_MS = 5;

const noteWrite = (file: string): void => currentFileIfAny()?.inputs.noteWrite("amends", file);

/** As a module, which keeps this apart from a test that reads the file itself. */
export const noteSnapshotFile = ({ inputs }: FileContext, file: string): void => inputs.noteRead("module", file);

export function readSnapshotFile(file: string): string | null {
  currentFileIfAny()?.inputs.noteRead("content", file);
  return isFile(file) ? readText(file) : null;
}

export const withLineEndsOf = (model: string, text: string): string =>
  model.includes("\r\n") && !/(?<!\r)\n/.test(model) ? text.replaceAll("\n", "\r\n") : text;

/** Keeps the encoding, the byte-order mark and the line ends of the file that it replaces. */
export function saveSnapshotFile(file: string, text: string): void {
  noteWrite(file);
  if (currentFileIfAny()) report({ type: "saving-snapshots" });
  if (!isFile(file)) return writeAtomically(file, text);
  const before = fs.readFileSync(file);
  const encoding = encodingOf(before);
  const decoded = new TextDecoder(encoding, { ignoreBOM: true }).decode(before);
  if (encoding === "utf-8" && !Buffer.from(decoded).equals(before))
    throw new Error(`${file} is not valid UTF-8, so a snapshot cannot be written to it safely. Save it as UTF-8.`);
  const mark = decoded.startsWith("\ufeff") && !text.startsWith("\ufeff") ? "\ufeff" : "";
  const content = mark + (text.includes("\r") ? text : withLineEndsOf(decoded, text));
  const bytes = Buffer.from(content, encoding === "utf-8" ? "utf8" : "utf16le");
  writeAtomically(file, encoding === "utf-16be" ? bytes.swap16() : bytes);
}

export function removeSnapshotFile(file: string): void {
  noteWrite(file);
  fs.rmSync(file, { force: true });
}

function takeLock(lock: string): void {
  for (const started = wallClock(); ;) {
    try {
      return fs.closeSync(fs.openSync(lock, "wx"));
    } catch (error) {
      if (peek(error, "code") !== "EEXIST") throw error;
    }
    const since = Math.min(started, statOf(lock)?.mtimeMs ?? started);
    if (wallClock() - since > STALE_LOCK_MS) fs.rmSync(lock, { force: true });
    else Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, LOCK_POLL_MS);
  }
}

/** Keeps other workers from a file between reading it and writing it. */
export async function whileLocked(file: string, change: () => unknown): Promise<void> {
  const lock = `${file}.inquest-lock`;
  fs.mkdirSync(path.dirname(file), { recursive: true });
  noteWrite(lock);
  takeLock(lock);
  try {
    await change();
  } finally {
    fs.rmSync(lock, { force: true });
  }
}
