// Colours for one line of source. It has no more context than that, so it keeps to what a line can tell.
import { type Child, span } from "./dom.ts";

const KEYWORDS =
  "async await break case catch class const continue default delete do else export extends finally for from function " +
  "if import in instanceof interface let new of return switch throw try type typeof var void while yield";

const PATTERNS = {
  comment: /(?<!\S)\/\/.*|\/\*.*?\*\//,
  string: /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`/,
  keyword: new RegExp(`(?<![\\w$.])(?:${KEYWORDS.replaceAll(" ", "|")})(?![\\w$:])`),
  literal: /(?<![\w$.])(?:\d[\w.]*|true|false|null|undefined)(?![\w$])/,
};

const TOKEN = new RegExp(
  Object.entries(PATTERNS)
    .map(([kind, { source }]) => `(?<${kind}>${source})`)
    .join("|"),
  "g",
);

export function highlighted(source: string): Child[] {
  const parts: Child[] = [];
  let end = 0;
  for (const { 0: text, index, groups } of source.matchAll(TOKEN)) {
    const kind = Object.keys(PATTERNS).find((each) => groups![each]);
    parts.push(source.slice(end, index), span(`syntax-${kind}`, text));
    end = index + text.length;
  }
  return [...parts, source.slice(end)];
}
