import { diffArrays } from "diff";
import { lazy } from "../system/values.ts";
import type { ComparisonSection, DiffLine } from "./failure.ts";
import { type Layout, type Span, indented, layOut, narrowed, paragraph } from "./layout.ts";
import { widthOf } from "./text.ts";

/** In the `auto` format, values up to this wide stay on one line. */
const COMPACT_WIDTH = 40;
const wordPattern = lazy(() => /\\u\{[\da-f]+\}|\\u[\da-f]{4}|\\x[\da-f]{2}|\\.|[\p{L}\p{M}\p{N}_]+|\s+|[^]/giu);
const GUTTERS: Record<DiffLine["side"], Span> = {
  left: { text: "< ", role: "left" },
  right: { text: "> ", role: "right" },
  both: { text: "  ", role: "plain" },
  fold: { text: "  ", role: "plain" },
};

type Side = "left" | "right";

/** Narrows a change within one long word, such as a hash, to the characters that differ. */
function tokenize(text: string): string[] {
  return (text.match(wordPattern()) ?? []).flatMap((word) => (word.length > 24 ? Array.from(word) : word));
}

/** Marks the changed words of two lines, unless so much changed that marks would be noise. */
function highlight(left: string, right: string, withCarets: boolean): Record<Side, Span[]> {
  const changes = (diffArrays(tokenize(left), tokenize(right), { maxEditLength: 60 }) ?? []).map((change) => ({
    ...change,
    text: change.value.join(""),
  }));
  const visible = (text: string): number => text.replace(/[\s'",]/g, "").length;
  const shared = changes.reduce((sum, { added, removed, text }) => sum + (added || removed ? 0 : visible(text)), 0);
  const isWorthIt = shared > 0 && shared >= Math.min(visible(left), visible(right)) * 0.3;
  const spansFor = (side: Side, whole: string): Span[] => {
    if (!isWorthIt) return [{ text: whole, role: side }];
    const own = changes.filter((change) => !(side === "left" ? change.added : change.removed));
    return own.map(({ added, removed, text }) =>
      added || removed ? { text, role: `${side}Change`, marked: withCarets } : { text, role: side },
    );
  };
  return { left: spansFor("left", left), right: spansFor("right", right) };
}

function renderDiff(lines: DiffLine[], layout: Layout): string[] {
  const spans = lines.map(({ side, text }): Span[] => [
    { text, role: side === "both" ? "plain" : side === "fold" ? "muted" : side },
  ]);
  const runLength = (start: number, side: Side): number => {
    const end = lines.findIndex((line, index) => index >= start && line.side !== side);
    return (end < 0 ? lines.length : end) - start;
  };
  for (let start = 0; start < lines.length; start++) {
    const removed = runLength(start, "left");
    if (removed === 0) continue;
    const pairs = removed === runLength(start + removed, "right") ? removed : 0;
    for (let index = start; index < start + pairs; index++) {
      const { left, right } = highlight(lines[index]!.text, lines[index + removed]!.text, !layout.color);
      [spans[index], spans[index + removed]] = [left, right];
    }
    start += removed - 1;
  }
  return lines.flatMap(({ side }, index) => layOut(spans[index]!, layout, GUTTERS[side]));
}

function renderExpansion({ left, operator, right, diff }: ComparisonSection, layout: Layout): string[] {
  const plain: Record<Side, Span[]> = { left: [{ text: left, role: "left" }], right: [{ text: right, role: "right" }] };
  const sides = diff ? highlight(left, right, !layout.color) : plain;
  const fits = widthOf(`${left} ${operator} ${right}`) <= layout.width;
  if (fits) return layOut([...sides.left, { text: ` ${operator} `, role: "strong" }, ...sides.right], layout);
  // The compact format promises one line to a value, so it leaves wrapping to the terminal.
  const unbounded = { ...layout, width: Infinity };
  const row = (side: Side): string[] =>
    layOut(widthOf(side === "left" ? left : right) > layout.width ? plain[side] : sides[side], unbounded);
  return [...row("left"), layout.style.strong(operator), ...row("right")];
}

export function renderComparison(section: ComparisonSection, layout: Layout): string[] {
  const { left, right, diff, names, paths = [], notes } = section;
  const { style, format } = layout;
  const inner = narrowed(layout, 2);
  const isShort = [left, right].every((side) => widthOf(side) <= COMPACT_WIDTH && !/(?<!\\)\\n/.test(side));
  const showsDiff = diff !== undefined && (format === "pretty" || (format === "auto" && !isShort));
  const legend = (marks: [string, string]): string =>
    names ? ` (${style.left(marks[0] + names[0])}, ${style.right(marks[1] + names[1])})` : "";
  const block = (label: string, text: string): string[] => [
    style.muted(`${label}:`),
    ...indented(paragraph(text, inner)),
  ];
  return [
    showsDiff
      ? style.muted("with diff") + legend(["< ", "> "]) + style.muted(":")
      : style.muted("with expansion") + legend(["", ""]) + style.muted(":"),
    ...indented(showsDiff ? renderDiff(diff, inner) : renderExpansion(section, inner)),
    ...(paths.length > 0 ? block("differs at", paths.join(", ")) : []),
    ...(notes.length > 0 ? block("note", notes.join("\n")) : []),
  ];
}
