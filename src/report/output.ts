// What a test wrote, as people and as other programs read it.
import { type Layout, displayable } from "../explain/layout.ts";
import { stripColor } from "../explain/text.ts";
import type { Output } from "../runner/events.ts";
import { counted } from "../system/words.ts";

type Stream = Output["chunks"][number]["stream"];

/** A line of output, or with no text a number of characters that were not kept. */
type Row = { stream: Stream; text: string } | { gap: number };

const MAX_LINES = 200;
/** Of the lines that are shown, this share is from the start, and as many may be standard error from the middle. */
const HEAD_SHARE = 1 / 5;

const gapNotice = (count: number): string => `… output truncated: ${counted(count, "more character")} not kept`;

const cleaned = (text: string): string => stripColor(text).replaceAll("\r\n", "\n");

/** An older report, and one that has dropped a passing test's output, only says how much is missing. */
const finalGapOf = ({ chunks, dropped }: Output): number => dropped - chunks.reduce((sum, { gap = 0 }) => sum + gap, 0);

/** For formats that keep the streams apart. */
export function outputText(output: Output, stream: Stream): string {
  const { chunks, dropped } = output;
  let [text, missing] = ["", 0];
  const noteGap = (): string =>
    missing > 0 ? `${text === "" || text.endsWith("\n") ? "" : "\n"}${gapNotice(missing)}\n` : "";
  for (const chunk of chunks) {
    missing += chunk.gap ?? 0;
    if (chunk.stream === stream) [text, missing] = [text + noteGap() + chunk.text, 0];
  }
  missing += finalGapOf({ chunks, dropped });
  return cleaned(stream === "stdout" ? text + noteGap() : text);
}

function rowsOf({ chunks, dropped }: Output): Row[] {
  const finalGap = finalGapOf({ chunks, dropped });
  const rows = chunks.flatMap(({ stream, text, gap }): Row[] => [
    ...(gap ? [{ gap }] : []),
    ...displayable(cleaned(text))
      .replace(/\n$/, "")
      .split("\n")
      .map((line) => ({ stream, text: line })),
  ]);
  return finalGap > 0 ? [...rows, { gap: finalGap }] : rows;
}

/** The start, the end, and the last of standard error in between. */
function shownAmong(rows: Row[], maxLines: number): Set<Row> {
  const lines = rows.filter((row) => "text" in row);
  if (lines.length <= maxLines) return new Set(lines);
  const head = Math.floor(maxLines * HEAD_SHARE);
  const errors = lines
    .slice(head, 2 * head - maxLines)
    .filter(({ stream }) => stream === "stderr")
    .slice(-head);
  return new Set([...lines.slice(0, head), ...errors, ...lines.slice(head + errors.length - maxLines)]);
}

export function renderOutput(output: Output, { style }: Layout, qualifier = "", maxLines = MAX_LINES): string[] {
  const rows = rowsOf(output);
  const shown = shownAmong(rows, maxLines);
  const lines: string[] = [];
  let [current, hiddenLines, hiddenCharacters, dropped] = [undefined as Stream | undefined, 0, 0, 0];
  const endOmission = (): void => {
    if (dropped > 0) lines.push(style.muted(`  ${gapNotice(dropped + hiddenCharacters)}`));
    else if (hiddenLines > 0) lines.push(style.muted(`  … ${counted(hiddenLines, "more line")}`));
    hiddenLines = hiddenCharacters = dropped = 0;
  };
  for (const row of rows) {
    if ("gap" in row) dropped += row.gap;
    else if (!shown.has(row))
      [hiddenLines, hiddenCharacters] = [hiddenLines + 1, hiddenCharacters + row.text.length + 1];
    else {
      endOmission();
      if (row.stream !== current) lines.push(style.muted(`${(current = row.stream)}${qualifier}:`));
      lines.push(`  ${style.muted("│")} ${row.text}`.trimEnd());
    }
  }
  endOmission();
  return lines;
}
