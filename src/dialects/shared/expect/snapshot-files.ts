import fs from "node:fs";
import { fileAccess } from "../../../worker/file-access.ts";
import { encodingOf, isFile, readText, writeAtomically } from "../../../system/files.ts";
import { messageOf } from "../../../system/values.ts";

export function readSnapshotFile(file: string): string | null {
  fileAccess.reads.add(file);
  return isFile(file) ? readText(file) : null;
}

/** Snapshot libraries take a damaged file for an empty one, and would then overwrite it. */
export function readIntactSnapshots(file: string): string | null {
  const content = readSnapshotFile(file);
  try {
    new Function("exports", content ?? "")({});
  } catch (error) {
    throw new Error(
      `${file} cannot be read: ${messageOf(error)}. Repair it, perhaps after a merge conflict, or delete it.`,
    );
  }
  return content;
}

/** Keeps the encoding, the byte-order mark and the line ends of the file that it replaces. */
export function saveSnapshotFile(file: string, text: string): void {
  fileAccess.writes.add(file);
  if (!isFile(file)) return writeAtomically(file, text);
  const before = fs.readFileSync(file);
  const encoding = encodingOf(before);
  const decoded = new TextDecoder(encoding, { ignoreBOM: true }).decode(before);
  if (encoding === "utf-8" && !Buffer.from(decoded).equals(before))
    throw new Error(`${file} is not valid UTF-8, so a snapshot cannot be written to it safely. Save it as UTF-8.`);
  const usesCrlf = decoded.includes("\r\n") && !/(?<!\r)\n/.test(decoded);
  const content = (decoded.startsWith("\ufeff") ? "\ufeff" : "") + (usesCrlf ? text.replace(/\r?\n/g, "\r\n") : text);
  const bytes = Buffer.from(content, encoding === "utf-8" ? "utf8" : "utf16le");
  writeAtomically(file, encoding === "utf-16be" ? bytes.swap16() : bytes);
}

export function removeSnapshotFile(file: string): void {
  fileAccess.writes.add(file);
  fs.rmSync(file, { force: true });
}
