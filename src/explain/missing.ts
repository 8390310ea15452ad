// Explains a text that lacks a phrase, and a list that lacks an element.
import { types } from "node:util";
import { counted, grouped } from "../system/words.ts";
import { showAgainstPattern, showDifference } from "./compare.ts";
import { type ComparisonSection, type Section, textSection } from "./failure.ts";
import { nearestOf } from "./nearest.ts";
import { type Anchor, nearestStretch } from "./nearest-text.ts";
import { printBlock } from "./print.ts";
import { atCharacter, boundText, quote, revealLines } from "./text.ts";

const MAX_TEXT_LINES = 12;
const MAX_LINE_LENGTH = 400;
/** A text of up to this length is shown whole wherever it is mentioned. */
const SHORT_TEXT = 36;
const AROUND_FOUND = 24;

/** A text as a block, with nothing invisible. */
export function showText(text: string): Section {
  const shown = text.includes("\n") ? revealLines(text.replaceAll("\r", "\\r")) : quote(text);
  return textSection(boundText(shown, MAX_TEXT_LINES, MAX_LINE_LENGTH), "with text");
}

function showNearestStretch(text: string, phrase: string, anchor: Anchor): ComparisonSection[] {
  const [start, end] = nearestStretch(text, phrase, anchor) ?? [];
  if (start === undefined) return [];
  const stretch = text.slice(start, end);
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

/** For a text that should have lacked a phrase or a pattern, and is too long for that to be seen at once. */
export function showFoundText(text: unknown, unwanted: unknown): Section[] {
  if (typeof text !== "string" || text.length <= SHORT_TEXT) return [];
  const match = types.isRegExp(unwanted) ? new RegExp(unwanted).exec(text) : undefined;
  const [index, found] = match ? [match.index, match[0]] : [text.indexOf(String(unwanted)), String(unwanted)];
  if (index < 0) return [];
  const start = atCharacter(text, Math.max(0, index - AROUND_FOUND));
  const end = atCharacter(text, index + Math.min(found.length, MAX_LINE_LENGTH) + AROUND_FOUND);
  const shown = (start > 0 ? "…" : "") + quote(text.slice(start, end)) + (end < text.length ? "…" : "");
  return [textSection(shown, `found at index ${grouped(index)}`)];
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
