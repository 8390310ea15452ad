// Explains a text that lacks a phrase, and a list that lacks an element.
import { counted, grouped } from "../system/words.ts";
import { showAgainstPattern, showDifference } from "./compare.ts";
import { type ComparisonSection, type Section, textSection } from "./failure.ts";
import { nearestOf } from "./nearest.ts";
import { printBlock } from "./print.ts";
import { atCharacter, boundText, quote, revealLines } from "./text.ts";

const MAX_TEXT_LINES = 12;
const MAX_LINE_LENGTH = 400;
/** A text of up to this length is shown whole wherever it is mentioned. */
const SHORT_TEXT = 36;
const MIN_OVERLAP = 3;
const FOLLOWING = 12;

export type Anchor = "start" | "end" | "anywhere";

/** A text as a block, with nothing invisible. */
export function showText(text: string): Section {
  const shown = text.includes("\n") ? revealLines(text.replaceAll("\r", "\\r")) : quote(text);
  return textSection(boundText(shown, MAX_TEXT_LINES, MAX_LINE_LENGTH), "with text");
}

/** The greatest length up to `limit` that passes a test which all shorter ones pass. */
function longest(limit: number, passes: (length: number) => boolean): number {
  let [low, high] = [0, limit];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (passes(middle)) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Keeps the length, so that an index into the result is one into the text. */
const blurred = (text: string): string => text.replace(/\s/g, " ").replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Where the stretch starts that is most like the phrase. */
function nearestStart(original: string, wanted: string): number | undefined {
  const [text, phrase] = [blurred(original), blurred(wanted)];
  const head = longest(phrase.length, (length) => text.includes(phrase.slice(0, length)));
  const tail = longest(phrase.length, (length) => text.includes(phrase.slice(-length)));
  if (head + tail < phrase.length / 2 || Math.max(head, tail) < Math.min(MIN_OVERLAP, phrase.length - 1))
    return undefined;
  if (head >= tail) return text.indexOf(phrase.slice(0, head));
  const start = Math.max(0, text.indexOf(phrase.slice(-tail)) + tail - phrase.length);
  // The stretch may be longer than the phrase, and then starts a little earlier.
  const earlier = head > 0 ? text.lastIndexOf(phrase.slice(0, head), start) : -1;
  return earlier >= 0 && start - earlier <= FOLLOWING ? earlier : start;
}

function showNearestStretch(text: string, phrase: string, anchor: Anchor): ComparisonSection[] {
  const starts = { start: 0, end: Math.max(0, text.length - phrase.length) };
  const start = anchor === "anywhere" ? nearestStart(text, phrase) : starts[anchor];
  if (start === undefined) return [];
  // The stretch takes in the rest of its last word.
  const rest = /^[\p{L}\p{N}.]*/u.exec(text.slice(start + phrase.length, start + phrase.length + FOLLOWING))![0];
  const stretch = text.slice(atCharacter(text, start), atCharacter(text, start + phrase.length + rest.length));
  if (stretch.includes(phrase) && anchor === "anywhere") return [];
  const name = anchor === "anywhere" ? `nearest text, at index ${grouped(start)}` : `its ${anchor}`;
  return [{ ...showDifference(stretch, "equals", phrase), names: [name, "wanted"] }];
}

export function explainMissingText(text: string, phrase: unknown, anchor: Anchor = "anywhere"): Section[] {
  const isPlainToSee = text.length <= SHORT_TEXT && /^[\x20-\x7e]*$/.test(text + String(phrase));
  if (isPlainToSee) return [];
  const nearest = typeof phrase === "string" ? showNearestStretch(text, phrase, anchor) : [];
  return [...nearest, ...(text.length <= SHORT_TEXT && nearest.length > 0 ? [] : [showText(text)])];
}

/** `operator` is how the elements were compared. */
export function showNearestElement(elements: readonly unknown[], wanted: unknown, operator = "equals"): Section[] {
  const index = nearestOf(elements, wanted);
  if (index === undefined) return [];
  const name = `nearest element, [${index}] of ${grouped(elements.length)}`;
  return [{ ...showAgainstPattern(elements[index], operator, wanted), names: [name, "wanted"] }];
}

export const showItems = (value: unknown, count: number): Section =>
  typeof value === "string" ? showText(value) : textSection(printBlock(value, 10), `with ${counted(count, "item")}`);
