// Replaces a file in one step, so that no reader or crash can see half of it.
import fs from "node:fs";
import path from "node:path";
import { statOf } from "./files.ts";
import { type Pieces, inBatches } from "./pieces.ts";
import { peek } from "./values.ts";

/** A virus scanner or an indexer soon lets go of a file. */
const WAITS_MS = process.platform === "win32" ? [10, 40, 150] : [];
/** What a rename meets on Windows where a program has the file open, and elsewhere on a file that is mounted. */
const HELD = process.platform === "win32" ? ["EPERM", "EACCES", "EBUSY"] : ["EBUSY"];
const COPY_BYTES = 2 ** 20;

function write(file: string, parts: Iterable<string | Uint8Array>, mode?: number): void {
  const descriptor = fs.openSync(file, "w", mode);
  try {
    for (const part of parts) fs.writeFileSync(descriptor, part);
  } finally {
    fs.closeSync(descriptor);
  }
}

function* bytesOf(file: string): Generator<Uint8Array> {
  const [descriptor, buffer] = [fs.openSync(file, "r"), Buffer.allocUnsafe(COPY_BYTES)];
  try {
    for (let count; (count = fs.readSync(descriptor, buffer)) > 0;) yield buffer.subarray(0, count);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** A file that cannot be replaced may still be written to, which is the next best thing. */
function replace(target: string, temporary: string): void {
  for (const waitMs of [0, ...WAITS_MS]) {
    if (waitMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
    try {
      return fs.renameSync(temporary, target);
    } catch (error) {
      if (!HELD.includes(peek(error, "code") as string)) throw error;
    }
  }
  write(target, bytesOf(temporary));
  fs.rmSync(temporary, { force: true });
}

export function writeAtomically(file: string, content: Pieces | Uint8Array): void {
  const parts = content instanceof Uint8Array ? [content] : inBatches(content);
  const existing = statOf(file);
  // A rename would replace a device or a pipe, such as /dev/stdout, instead of writing to it.
  if (existing && !existing.isFile()) return write(file, parts);
  const target = existing ? fs.realpathSync(file) : file;
  const temporary = `${target}.${process.pid}-${Math.random().toString(36).slice(2)}.tmp`;
  if (!existing) fs.mkdirSync(path.dirname(target), { recursive: true });
  try {
    write(temporary, parts, existing?.mode);
    replace(target, temporary);
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}
