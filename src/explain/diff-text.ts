import { counted } from "../system/words.ts";
import { align } from "./align.ts";
import type { DiffLines } from "./diff-lines.ts";
import { hexBytes } from "./shape.ts";
import { atCharacter, commonPrefixLength, commonSuffixLength, quote, reveal, shorten } from "./text.ts";

const MAX_WHOLE = 100;
const AROUND_CHANGE = 24;
const MAX_CHANGE = 80;
const BYTES_PER_ROW = 16;

/** Cuts two long lines down to the place where they differ. */
function trimAroundChange(left: string, right: string, show: (text: string) => string): [string, string] {
  if (left.length <= MAX_WHOLE && right.length <= MAX_WHOLE) return [show(left), show(right)];
  const prefix = commonPrefixLength(left, right);
  const suffix = commonSuffixLength(left, right, prefix);
  const trim = (text: string): string => {
    const start = atCharacter(text, Math.max(0, prefix - AROUND_CHANGE));
    const end = atCharacter(text, Math.min(text.length, text.length - suffix + AROUND_CHANGE, prefix + MAX_CHANGE));
    return (start > 0 ? "…" : "") + show(text.slice(start, end)) + (end < text.length ? "…" : "");
  };
  return [trim(left), trim(right)];
}

export const trimStrings = (left: string, right: string): [string, string] => trimAroundChange(left, right, quote);

const showChanged = (line: string): string => reveal(line).replace(/ +$/, (spaces) => "·".repeat(spaces.length));

export function diffMultiline(out: DiffLines, left: string, right: string, indent: string): void {
  const [leftLines, rightLines] = [left.split("\n"), right.split("\n")];
  if (left.endsWith("\n") && right.endsWith("\n")) for (const lines of [leftLines, rightLines]) lines.pop();
  const runs = align(leftLines.length, rightLines.length, (a, b) => leftLines[a] === rightLines[b]);
  const unchanged = (index: number): string => reveal(shorten(leftLines[index]!, MAX_WHOLE).replaceAll("\t", "  "));
  out.addRuns(runs, indent, "line", unchanged, (run) => {
    const longer = Math.max(run.leftCount, run.rightCount);
    const shown = Math.min(longer, Math.ceil(run.leftCount && run.rightCount ? out.room / 2 : out.room));
    const removed = leftLines.slice(run.leftStart, run.leftStart + Math.min(shown, run.leftCount));
    const added = rightLines.slice(run.rightStart, run.rightStart + Math.min(shown, run.rightCount));
    const pairAt = (index: number): [string, string] =>
      trimAroundChange(removed[index] ?? "", added[index] ?? "", showChanged);
    out.add("left", indent, ...removed.map((_, index) => pairAt(index)[0]));
    out.add("right", indent, ...added.map((_, index) => pairAt(index)[1]));
    return longer - shown;
  });
}

export function diffBytes(out: DiffLines, left: Uint8Array, right: Uint8Array, indent: string): void {
  const rowOf = (bytes: Uint8Array, row: number): Uint8Array =>
    bytes.subarray(row * BYTES_PER_ROW, (row + 1) * BYTES_PER_ROW);
  const show = (bytes: Uint8Array, row: number): string =>
    `${(row * BYTES_PER_ROW).toString(16).padStart(8, "0")}  ${hexBytes(rowOf(bytes, row))}`;
  const length = Math.max(left.length, right.length);
  let nextRow = 0;
  let omitted = 0;
  const foldUpTo = (offset: number): void => {
    const count = offset - nextRow * BYTES_PER_ROW;
    if (count > 0) out.add("fold", indent, `… ${counted(count, "unchanged byte")}`);
  };
  for (let offset = 0; offset < length; offset++) {
    if (left[offset] === right[offset]) continue;
    if (omitted > 0 || out.room <= 16) {
      omitted++;
      continue;
    }
    const row = Math.floor(offset / BYTES_PER_ROW);
    foldUpTo(row * BYTES_PER_ROW);
    if (rowOf(left, row).length > 0) out.add("left", indent, show(left, row));
    if (rowOf(right, row).length > 0) out.add("right", indent, show(right, row));
    nextRow = row + 1;
    offset = nextRow * BYTES_PER_ROW - 1;
  }
  if (omitted > 0) out.add("fold", indent, `… ${counted(omitted, "more differing byte")} not shown`);
  else foldUpTo(length);
}
