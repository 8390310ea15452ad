import { Chalk, type ChalkInstance } from "chalk";
import type { OutputSettings } from "./output-settings.ts";
import { graphemeWidth, graphemes, neutralize, widthOf } from "./text.ts";

export type Role = keyof ReturnType<typeof stylesFor>;

function stylesFor(chalk: ChalkInstance) {
  return {
    plain: (text: string): string => text,
    muted: chalk.dim,
    strong: chalk.bold,
    failed: chalk.red.bold,
    passed: chalk.green,
    warning: chalk.yellow,
    left: chalk.cyan,
    right: chalk.yellow,
    leftChange: chalk.cyan.inverse,
    rightChange: chalk.yellow.inverse,
  };
}

export interface Layout extends OutputSettings {
  /** The columns that are left at the current indentation. */
  width: number;
  /** Paths below this folder are shown relative to it. */
  root: string;
  style: Record<Role, (text: string) => string>;
}

export function createLayout(settings: OutputSettings, root: string, width = Infinity): Layout {
  return { ...settings, root, width, style: stylesFor(new Chalk({ level: settings.color ? 1 : 0 })) };
}

export interface Span {
  text: string;
  role: Role;
  /** Gets carets beneath it. */
  marked?: boolean;
}

const MIN_WIDTH = 20;

export const narrowed = (layout: Layout, by: number): Layout => ({
  ...layout,
  width: Math.max(MIN_WIDTH, layout.width - by),
});

export const indented = (lines: string[], by = 2): string[] =>
  lines.map((line) => (line === "" ? line : " ".repeat(by) + line));

export const displayable = (text: string): string => neutralize(text).replaceAll("\t", "  ");

/** Wraps spans itself, because a terminal's own wrapping would part carets from what they mark. */
function wrap(spans: Span[], width: number): Span[][] {
  const rows: Span[][] = [[]];
  let used = 0;
  for (const span of spans) {
    let text = "";
    for (const grapheme of graphemes(span.text)) {
      const cells = graphemeWidth(grapheme);
      if (used + cells > width) {
        rows.at(-1)!.push({ ...span, text });
        rows.push([]);
        [text, used] = ["", 0];
      }
      text += grapheme;
      used += cells;
    }
    rows.at(-1)!.push({ ...span, text });
  }
  return rows;
}

/** One line of spans as rows of the terminal, each followed by its carets. */
export function layOut(spans: Span[], layout: Layout, gutter: Span = { text: "", role: "plain" }): string[] {
  const margin = " ".repeat(gutter.text.length);
  const safe = spans.map((span) => ({ ...span, text: displayable(span.text) }));
  return wrap(safe, layout.width - margin.length).flatMap((row, index) => {
    const line =
      (index === 0 ? layout.style[gutter.role](gutter.text) : margin) +
      row.map(({ text, role }) => layout.style[role](text)).join("");
    const carets = row
      .map(({ text, marked }) => (marked ? "^" : " ").repeat(widthOf(text)))
      .join("")
      .trimEnd();
    return carets === ""
      ? [line.trimEnd()]
      : [line, margin + carets.replace(/\^.*/, (marks) => layout.style.failed(marks))];
  });
}

/** Free text, broken between words. */
export function paragraph(text: string, layout: Layout): string[] {
  return displayable(text)
    .split("\n")
    .flatMap((line) => {
      if (line.length * 2 <= layout.width || widthOf(line) <= layout.width) return [line];
      const hang = /^ */.exec(line)![0];
      const rows = [hang];
      for (const word of line.slice(hang.length).split(/(?<= )(?! )/)) {
        if (rows.at(-1) !== hang && widthOf(rows.at(-1) + word.trimEnd()) > layout.width) rows.push(hang);
        rows[rows.length - 1] += word;
      }
      return rows.map((row) => row.trimEnd());
    });
}
