import fs from "node:fs";
import type { JournalRecord } from "../runner/protocol.ts";

let descriptor = -1;
let pending = "";

export function openJournal(file: string): void {
  descriptor = fs.openSync(file, "a");
  // Both sides hold it open, so it can go from the disk already, and no crash can leave it behind.
  if (process.platform !== "win32") fs.unlinkSync(file);
}

function serialize(record: JournalRecord): string {
  if (!("toJSON" in Array.prototype)) return JSON.stringify(record);
  // A test has put `toJSON` on a prototype. The replacer gets past it, through the holder.
  return JSON.stringify(record, function (this: Record<string, unknown>, key) {
    return this[key];
  });
}

/** Adds a record that may wait for the next write. */
export function note(record: JournalRecord): void {
  pending += `${serialize(record)}\n`;
}

/** Writes a record now, because the code that runs next could end the process. */
export function report(record: JournalRecord): void {
  note(record);
  flush();
}

export function flush(): void {
  const text = pending;
  pending = "";
  // A write to a file falls short only when the disk is full. The parent then finds a damaged journal.
  fs.writeSync(descriptor, text);
}
