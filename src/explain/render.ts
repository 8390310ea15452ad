// The one renderer of failures, for the terminal, for report files and for error messages.
import path from "node:path";
import { isDependency, relativeTo } from "../system/files.ts";
import { counted } from "../system/words.ts";
import type { CodeFrameSection, Failure, Frame, Location, Section, SourceSection } from "./failure.ts";
import { type Layout, type Span, displayable, indented, layOut, narrowed, paragraph } from "./layout.ts";
import { renderComparison } from "./render-comparison.ts";
import { graphemeWidth, graphemes, oneLine, widthOf } from "./text.ts";

const SHORT_STACK = 8;
const DEPENDENCY_FRAMES = 3;
const ASSERTION_LIBRARY = /[\\/]node_modules[\\/](?:expect|chai)[\\/]/;

export function formatLocation({ file, line, column }: Location, root: string): string {
  const isBelowRoot = file.startsWith(root + path.sep);
  return oneLine(`${isBelowRoot ? relativeTo(root, file) : file}:${line}:${column}`);
}

function renderSource({ parts }: SourceSection, layout: Layout): string[] {
  const lines: Span[][] = [[]];
  for (const { text, role } of parts) {
    for (const [index, piece] of text.split("\n").entries()) {
      const margin = index > 0 ? /^\s*/.exec(piece)![0] : "";
      if (index > 0) lines.push([{ text: margin, role: "plain" }]);
      lines.at(-1)!.push({
        text: piece.slice(margin.length),
        role: role === "passed" ? "muted" : role,
        marked: role === "failed",
      });
    }
  }
  return lines.flatMap((spans) => layOut(spans, layout));
}

/** Breaks a line into rows of `room` cells. Past `limit` rows, it ends in an ellipsis. */
function rowsOf(text: string, room: number, limit = Infinity): string[] {
  const rows = [""];
  let used = 0;
  for (const grapheme of graphemes(text)) {
    if ((used += graphemeWidth(grapheme)) > room) {
      if (rows.length === limit) return rows.with(-1, `${graphemes(rows.at(-1)!).slice(0, -1).join("")}…`);
      rows.push("");
      used = graphemeWidth(grapheme);
    }
    rows[rows.length - 1] += grapheme;
  }
  return rows;
}

function renderCodeFrame({ firstLine, lines, line, column }: CodeFrameSection, layout: Layout): string[] {
  const { style } = layout;
  const digits = String(firstLine + lines.length - 1).length;
  const room = layout.width - digits - 5;
  const before = displayable(lines[line - firstLine]!.slice(0, column - 1));
  return lines.flatMap((source, index) => {
    const gutter = `${String(firstLine + index).padStart(digits)} |`;
    if (firstLine + index !== line)
      return [style.muted(`  ${gutter} ${rowsOf(displayable(source), room, 1)[0]}`.trimEnd())];
    // The line at fault is wrapped, not cut: both of its ends may matter.
    const blank = `  ${style.muted(`${" ".repeat(digits)} |`)} `;
    const rows = rowsOf(displayable(source), room);
    const lead = rowsOf(`${before}^`, room);
    const shown = rows.map((row, at) => (at === 0 ? `${style.failed(">")} ${style.muted(gutter)} ` : blank) + row);
    return shown.toSpliced(lead.length, 0, blank + " ".repeat(widthOf(lead.at(-1)!) - 1) + style.failed("^"));
  });
}

function renderSection(section: Section, layout: Layout): string[] {
  const inner = narrowed(layout, 2);
  switch (section.type) {
    case "source":
      return indented(renderSource(section, inner));
    case "code-frame":
      return indented(renderCodeFrame(section, inner));
    case "comparison":
      return renderComparison(section, layout);
    case "text":
      return [
        ...(section.label ? [layout.style.muted(`${oneLine(section.label)}:`)] : []),
        ...indented(paragraph(section.text, inner)),
      ];
  }
}

function renderStack({ stack, location }: Failure, layout: Layout): string[] {
  if (layout.backtrace === "off") return [];
  const isFull = layout.backtrace === "full";
  const visible = isFull ? stack : stack.filter((frame) => !frame.internal);
  // Of a dependency, the first frames tell where the throw was; the rest are plumbing.
  const lastOwn = isFull ? -1 : visible.findLastIndex((frame) => !isDependency(frame.file));
  const isPlumbing = (frame: Frame): boolean => !isFull && ASSERTION_LIBRARY.test(frame.file);
  const frames = (lastOwn < 0 ? visible : visible.slice(0, lastOwn + 1)).filter((frame) => !isPlumbing(frame));
  const repeatsHeading = (frame: Frame): boolean => frame.file === location?.file && frame.line === location.line;
  if (!isFull && frames.every(repeatsHeading)) return [];
  const shown = isFull
    ? frames
    : frames.filter((frame, index) => index < DEPENDENCY_FRAMES || !isDependency(frame.file)).slice(0, SHORT_STACK);
  const lines = shown.map(
    (frame) =>
      `at ${frame.name ? `${oneLine(frame.name)} (${formatLocation(frame, layout.root)})` : formatLocation(frame, layout.root)}`,
  );
  if (shown.length < frames.length)
    lines.push(`… ${counted(frames.length - shown.length, "more frame")} (--backtrace full)`);
  return lines.length > 0 ? ["stack:", ...indented(lines)].map((line) => layout.style.muted(line)) : [];
}

export function renderSections(sections: Section[], layout: Layout): string[] {
  return sections.flatMap((section) => renderSection(section, layout));
}

export function renderFailure(failure: Failure, layout: Layout): string[] {
  const { style } = layout;
  const { title, location, context, sections, causes = [] } = failure;
  return [
    style.failed(oneLine(title)) + (location ? ` at ${style.strong(formatLocation(location, layout.root))}` : ""),
    ...(context ? paragraph(`(${context})`, layout).map((line) => style.warning(line)) : []),
    ...renderSections(sections, layout),
    ...renderStack(failure, layout),
    ...causes.flatMap(({ label, failure: cause }) => [
      style.muted(`${oneLine(label)}:`),
      ...indented(renderFailure(cause, narrowed(layout, 2))),
    ]),
  ];
}
