// Two versions of a file as lines, in an encoding that gives back the very same bytes.
import { isUtf8 } from "node:buffer";
import { encodingOf } from "../system/files.ts";

export type TextEncoding = "utf8" | "latin1" | "utf-16le" | "utf-16be";

export interface FileTexts {
  before: string[];
  after: string[];
  encoding: TextEncoding;
}

export const MAX_TEXT_BYTES = 2 ** 20;
const BINARY = /[\0-\x08\x0e-\x1a]/;

function encodingOfAll(versions: Buffer[]): TextEncoding | undefined {
  const [wide = "utf-8", another] = new Set(versions.filter(({ length }) => length > 0).map(encodingOf));
  if (another) return undefined;
  if (wide !== "utf-8") return versions.every(({ length }) => length % 2 === 0) ? wide : undefined;
  return versions.every((bytes) => isUtf8(bytes)) ? "utf8" : "latin1";
}

function decode(bytes: Buffer, encoding: TextEncoding): string {
  return encoding === "utf-16be" ? Buffer.from(bytes).swap16().toString("utf-16le") : bytes.toString(encoding);
}

export function encode(lines: string[], encoding: TextEncoding): Buffer {
  const text = lines.join("");
  return encoding === "utf-16be" ? Buffer.from(text, "utf-16le").swap16() : Buffer.from(text, encoding);
}

/** Gives nothing for a file that is binary or very long. */
export function textsOf(old: Buffer = Buffer.alloc(0), current: Buffer = Buffer.alloc(0)): FileTexts | undefined {
  const encoding = Math.max(old.length, current.length) <= MAX_TEXT_BYTES ? encodingOfAll([old, current]) : undefined;
  const texts = encoding ? [decode(old, encoding), decode(current, encoding)] : [];
  const isBinary = (text: string): boolean => (encoding === "utf8" ? text.includes("\0") : BINARY.test(text));
  if (!encoding || texts.some(isBinary)) return undefined;
  const [before, after] = texts.map((text): string[] => text.match(/[^\n]*\n|[^\n]+/g) ?? []);
  return { before: before!, after: after!, encoding };
}
