import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { crc32 } from "node:zlib";
import { statOf } from "./files.ts";

const CHECKSUM_BYTES = 4;

const WRITABLE_BY_OTHERS = 0o022;

/** The cache holds code, so it is only read from a folder that no other user can write to. */
function isPrivate(folder: string, stat: typeof fs.lstatSync = fs.lstatSync): boolean {
  try {
    const found =
      stat(folder, { throwIfNoEntry: false }) ?? (fs.mkdirSync(folder, { mode: 0o700, recursive: true }), stat(folder));
    const user = process.getuid?.();
    return (
      found.isDirectory() && (user === undefined || (found.uid === user && (found.mode & WRITABLE_BY_OTHERS) === 0))
    );
  } catch {
    return false;
  }
}

/** For a folder that holds nothing but the cache. One of this user's that was left open starts again, empty. */
function claim(folder: string): boolean {
  if (isPrivate(folder)) return true;
  try {
    if (fs.lstatSync(folder).uid !== process.getuid?.()) return false;
    fs.rmSync(folder, { recursive: true, force: true });
    return isPrivate(folder);
  } catch {
    return false;
  }
}

function chooseFolder(): string | null {
  const ownName = `inquest-cache-${process.getuid?.() ?? "user"}`;
  const given = process.env.INQUEST_CACHE_DIR && path.resolve(process.env.INQUEST_CACHE_DIR);
  if (given) return isPrivate(given, fs.statSync) ? given : ([path.join(given, ownName)].find(claim) ?? null);
  const inProject = statOf("node_modules")?.isDirectory() ? [path.resolve("node_modules/.cache/inquest")] : [];
  return [...inProject, path.join(os.tmpdir(), ownName)].find(claim) ?? null;
}

let chosenFolder: string | null | undefined;

export function cacheFolder(): string | null {
  if (chosenFolder === undefined) chosenFolder = chooseFolder();
  return chosenFolder;
}

/** Each key has one entry, so the cache grows with the project and not with its edits. */
export function entryPath(folder: string, key: string): string {
  return path.join(
    folder,
    `${path
      .basename(key)
      .slice(-40)
      .replace(/[^\w.-]/g, "_")}-${crc32(key).toString(36)}`,
  );
}

/**
 * Returns what was stored under `key` for exactly this `input`. The entry holds the input itself,
 * so that no hash collision can serve stale code, and a checksum, so that a damaged entry is a miss.
 */
export function readCache(key: string, input: string): Buffer | undefined {
  const folder = cacheFolder();
  if (folder === null) return undefined;
  const file = entryPath(folder, key);
  try {
    if (!fs.existsSync(file)) return undefined;
    const entry = fs.readFileSync(file);
    const body = entry.subarray(CHECKSUM_BYTES);
    const prefix = prefixFor(key, input);
    const isValid = prefix.equals(body.subarray(0, prefix.length)) && entry.readUInt32LE(0) === crc32(body);
    return isValid ? body.subarray(prefix.length) : undefined;
  } catch {
    return undefined;
  }
}

const prefixFor = (key: string, input: string): Buffer =>
  Buffer.from(`${INQUEST_BUILD}\0${key}\0${input.length}\0${input}`);

let folderExists = false;

/** Never fails. The checksum makes a torn or interleaved write harmless, so none needs to be atomic. */
export function writeCache(key: string, input: string, value: string | Buffer): void {
  const folder = cacheFolder();
  if (folder === null) return;
  const content = typeof value === "string" ? Buffer.from(value) : value;
  const entry = Buffer.concat([Buffer.alloc(CHECKSUM_BYTES), prefixFor(key, input), content]);
  entry.writeUInt32LE(crc32(entry.subarray(CHECKSUM_BYTES)));
  try {
    if (!folderExists) fs.mkdirSync(folder, { mode: 0o700, recursive: true });
    folderExists = true;
    fs.writeFileSync(entryPath(folder, key), entry, { mode: 0o644 });
  } catch {
    folderExists = false;
  }
}
