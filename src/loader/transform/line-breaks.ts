// V8 also ends a line at a lone CR, U+2028 and U+2029, where most editors do not.
import MagicString from "magic-string";
import { type Node, walk } from "./syntax.ts";

const SEPARATOR = /[\u2028\u2029]/g;

/** Keeps every offset, and the meaning too: JavaScript reads the two alike, even in a template. */
export const withoutLoneReturns = (code: string): string => code.replace(/\r(?!\n)/g, "\n");

export const hasSeparators = (code: string): boolean => code.search(SEPARATOR) >= 0;

/** Spells the separators as escapes in comments, and in the strings where that means the same. */
export function escapeSeparators(code: string, program: Node, comments: { start: number; end: number }[]): MagicString {
  const spans = [...comments];
  walk(program, ({ node, parent }) => {
    const isString = node.type === "Literal" && parent?.node.type !== "JSXAttribute";
    const isTemplate = node.type === "TemplateElement" && parent?.key !== "quasi";
    if (isString || isTemplate) spans.push(node);
  });
  // The stand-ins keep the map from counting a line at each separator.
  const edits = new MagicString(code.replace(SEPARATOR, " "));
  for (const { 0: separator, index } of code.matchAll(SEPARATOR)) {
    const canEscape = code[index - 1] !== "\\" && spans.some(({ start, end }) => start <= index && index < end);
    edits.update(index, index + 1, canEscape ? `\\u${separator.charCodeAt(0).toString(16)}` : separator);
  }
  return edits;
}
