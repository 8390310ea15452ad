// Rendered text with its roles kept. The page turns it into elements, so it is never read as markup.
export const ROLES = [
  "plain",
  "muted",
  "strong",
  "failed",
  "passed",
  "warning",
  "left",
  "right",
  "leftChange",
  "rightChange",
] as const;

export type TextRole = (typeof ROLES)[number];

/** Lines, in which `MARK` and a letter open a role, and `CLOSE` returns to the one before. */
export type StyledText = string;

export interface StyledSpan {
  role: TextRole;
  text: string;
}

/** The renderers spell out every control character in users' text, so this one is free. */
const MARK = "\b";
const CLOSE = `${MARK}.`;
const TOKEN = /\x08(.)|[^\x08]+/gs;
const FIRST_LETTER = "a".charCodeAt(0);

export const STYLES = Object.fromEntries(
  ROLES.map((role, index) => [
    role,
    (text: string): string =>
      role === "plain" || text === "" ? text : MARK + String.fromCharCode(FIRST_LETTER + index) + text + CLOSE,
  ]),
) as Record<TextRole, (text: string) => string>;

export function spansOf(line: string): StyledSpan[] {
  const open: TextRole[] = [];
  const spans: StyledSpan[] = [];
  for (const [text, letter] of line.matchAll(TOKEN)) {
    if (text === CLOSE) open.pop();
    else if (letter) open.push(ROLES[letter.charCodeAt(0) - FIRST_LETTER] ?? "plain");
    else spans.push({ role: open.at(-1) ?? "plain", text });
  }
  return spans;
}

export const withoutStyles = (text: StyledText): string => text.replace(/\x08./g, "");
