import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";

export function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function lstatOf(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export const isFile = (file: string): boolean => statOf(file)?.isFile() ?? false;

export const stampFrom = ({ mtimeMs, ctimeMs, size }: fs.Stats): string => `${mtimeMs}:${ctimeMs}:${size}`;

/** Changes whenever the file does; empty when it is missing. */
export function stampOf(file: string): string {
  const stat = statOf(file);
  return stat ? stampFrom(stat) : "";
}

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

export function encodingOf(bytes: Uint8Array): Encoding {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return "utf-8";
}

/** Reads UTF-8 or UTF-16 and drops the byte-order mark. */
export function readText(file: string): string {
  let text = fs.readFileSync(file, "utf8");
  if (/^(?:\ufffd\ufffd|[^]?\0)/.test(text)) {
    const bytes = fs.readFileSync(file);
    text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  }
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** A warning, if `text` has lost characters because the file is in some other encoding. */
export function encodingWarning(file: string, text: string, root: string): string | undefined {
  const index = text.indexOf("\ufffd");
  if (index < 0) return undefined;
  const bytes = fs.readFileSync(file);
  if (encodingOf(bytes) !== "utf-8" || isUtf8(bytes)) return undefined;
  const place = `${relativeTo(root, file)}:${text.slice(0, index).split("\n").length}`;
  return `${place} has bytes that are not UTF-8, and they are read as U+FFFD. Save the file as UTF-8.`;
}

/** Inquest reads such a file, but Node and other tools do not. */
export const isUtf16 = (file: string): boolean => isFile(file) && encodingOf(fs.readFileSync(file)) !== "utf-8";

export function readTextIfPresent(file: string): string | undefined {
  try {
    return readText(file);
  } catch {
    return undefined;
  }
}

export const toPosix = (file: string): string => (path.sep === "/" ? file : file.replaceAll(path.sep, "/"));

/** The portable spelling that reports use. */
export const relativeTo = (root: string, file: string): string =>
  file.startsWith(root + path.sep) ? toPosix(file.slice(root.length + 1)) : toPosix(path.relative(root, file));

export const isScript = (file: string): boolean => /\.[cm]?[jt]sx?$/.test(file) && !/\.d\.[cm]?ts$/.test(file);

export const isInside = (folder: string, file: string): boolean => file.startsWith(path.join(folder, path.sep));

export const isDependency = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

export function* foldersUpFrom(folder: string): Generator<string> {
  for (let current = folder; ; current = path.dirname(current)) {
    yield current;
    if (path.dirname(current) === current) return;
  }
}
