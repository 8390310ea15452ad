import { eastAsianWidth } from "get-east-asian-width";
import { lazy } from "../system/values.ts";
import { counted } from "../system/words.ts";

const NAMED_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t", "\\": "\\\\" };
const PLAIN_ASCII = /^[\x20-\x7e]*$/;
// Making a pattern of Unicode properties takes milliseconds, which most runs need not pay.
const controlPattern = lazy(
  () => /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff\p{Cs}]/gu,
);
const invisiblePattern = lazy(
  () => /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Co}\p{Z}\p{Default_Ignorable_Code_Point}\u2800\ufffe\uffff]/gu,
);
const COLOR_SEQUENCE = /\x1b\[[\d;]*m/g;

function escapeCharacter(character: string): string {
  const code = character.codePointAt(0)!;
  const hex = code.toString(16);
  if (code < 0xa0) return NAMED_ESCAPES[character] ?? `\\x${hex.padStart(2, "0")}`;
  return code > 0xffff ? `\\u{${hex}}` : `\\u${hex.padStart(4, "0")}`;
}

/** Spells out everything that a reader could not see. */
export const reveal = (text: string): string =>
  PLAIN_ASCII.test(text) ? text : text.replace(invisiblePattern(), escapeCharacter);

/** Like `reveal`, for running text: line breaks, tabs and the joiners within emoji stay. */
export const revealLines = (text: string): string =>
  text.replace(/\p{Extended_Pictographic}(?:\u200d|\ufe0f)+|[\n\t]|([^\x20-\x7e])/gu, (whole, other) =>
    other ? reveal(other) : whole,
  );

/** Spells out what a terminal would act on and XML forbids; keeps line breaks and tabs. */
export const neutralize = (text: string): string =>
  PLAIN_ASCII.test(text) ? text : text.replace(controlPattern(), escapeCharacter);

export const oneLine = (text: string): string => neutralize(text).replace(/[\n\t]/g, escapeCharacter);

export const stripColor = (text: string): string => text.replace(COLOR_SEQUENCE, "");

export function quote(text: string): string {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  return mark + reveal(text.replaceAll("\\", "\\\\")).replaceAll(mark, `\\${mark}`) + mark;
}

/** Moves an index back so that it does not split a surrogate pair. */
export const atCharacter = (text: string, index: number): number =>
  index > 0 && text.codePointAt(index - 1)! > 0xffff ? index - 1 : index;

export function shorten(text: string, limit: number): string {
  return text.length <= limit ? text : `${text.slice(0, atCharacter(text, limit - 1))}…`;
}

/** Bounds free text, such as an error's message, and says what was left out. */
export function boundText(text: string, maxLines = 40, maxLineLength = 600): string {
  const lines = text.split(/\r?\n/);
  const shown = lines.slice(0, maxLines).map((line) => {
    const excess = line.length - maxLineLength;
    return excess > 0 ? `${shorten(line, maxLineLength)} ${counted(excess + 1, "more character")}` : line;
  });
  if (lines.length > maxLines) shown.push(`… ${counted(lines.length - maxLines, "more line")}`);
  return shown.join("\n");
}

const segmenter = lazy(() => new Intl.Segmenter());

export function graphemes(text: string): string[] {
  return /^[\x20-\x7e…›]*$/.test(text)
    ? text.split("")
    : Array.from(segmenter().segment(text), ({ segment }) => segment);
}

export function graphemeWidth(grapheme: string): number {
  if (grapheme.length === 1 && grapheme < "\x7f") return 1;
  if (/^[\p{M}\p{Cf}]+$/u.test(grapheme)) return 0;
  return /\p{Emoji_Presentation}|\ufe0f/u.test(grapheme) ? 2 : eastAsianWidth(grapheme.codePointAt(0)!);
}

/** The number of terminal cells that a line of text fills. */
export function widthOf(text: string): number {
  return PLAIN_ASCII.test(text) ? text.length : graphemes(text).reduce((sum, part) => sum + graphemeWidth(part), 0);
}

export function commonPrefixLength(a: ArrayLike<unknown>, b: ArrayLike<unknown>): number {
  const limit = Math.min(a.length, b.length);
  let length = 0;
  while (length < limit && a[length] === b[length]) length++;
  return length;
}

export function commonSuffixLength(a: ArrayLike<unknown>, b: ArrayLike<unknown>, prefix: number): number {
  const limit = Math.min(a.length, b.length) - prefix;
  let length = 0;
  while (length < limit && a[a.length - 1 - length] === b[b.length - 1 - length]) length++;
  return length;
}

/** The offset at which each line starts. */
export const lineStartsOf = (text: string): number[] => [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
