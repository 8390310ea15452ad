// The cases that share a cause with one whose failure has just been explained.
import { crc32 } from "node:zlib";
import { type Layout, indented, narrowed } from "../explain/layout.ts";
import { formatLocation } from "../explain/render.ts";
import { oneLine, widthOf } from "../explain/text.ts";
import type { Output } from "../runner/events.ts";
import { getOrCreate } from "../system/values.ts";
import { counted } from "../system/words.ts";
import { type Case, titleOf } from "./cases.ts";
import type { CauseGroup } from "./causes.ts";
import { repeatsNote } from "./failure-report.ts";
import { renderOutput } from "./output.ts";

/** Beyond this many, names share their lines. */
const MAX_ONE_PER_LINE = 12;
const MAX_NAMED = 200;
const MAX_ROW_WIDTH = 100;
const MAX_OUTPUTS = 5;
const SEPARATOR = " · ";

function inRows(names: string[], width: number): string[] {
  const rows: string[] = [];
  for (const name of names) {
    const joined = rows.at(-1) + SEPARATOR + name;
    if (rows.length > 0 && widthOf(joined) <= width) rows[rows.length - 1] = joined;
    else rows.push(name);
  }
  return rows;
}

function bySuite(cases: Case[], layout: Layout): string[] {
  const suites = new Map<string, string[]>();
  for (const each of cases) {
    // Outside a test, it is the file that tells one case from the next.
    const suite = each.isTest ? titleOf({ ...each, names: each.names.slice(0, -1) }) : "";
    const name = each.isTest ? each.names.at(-1)! : titleOf(each);
    getOrCreate(suites, suite, () => []).push(oneLine(name) + repeatsNote(each));
  }
  const width = Math.min(layout.width, MAX_ROW_WIDTH) - 2;
  return [...suites].flatMap(([suite, names]) =>
    suite ? [`${oneLine(suite)} ›`, ...indented(inRows(names, width))] : inRows(names, width),
  );
}

function listOf([first, ...others]: CauseGroup, layout: Layout): string[] {
  const { style, root } = layout;
  const placeOf = ({ failures: [failure] }: Case): string =>
    failure!.location ? ` at ${formatLocation(failure!.location, root)}` : "";
  if (others.length <= MAX_ONE_PER_LINE)
    return others.map(
      (each) =>
        oneLine(titleOf(each)) +
        style.muted(repeatsNote(each) + (placeOf(each) === placeOf(first) ? "" : placeOf(each))),
    );
  const rest = others.length - MAX_NAMED;
  return [
    ...bySuite(others.slice(0, MAX_NAMED), layout),
    ...(rest > 0 ? [style.muted(`… ${counted(rest, "more", "more")} (--reporter verbose)`)] : []),
  ];
}

/** All the logs together may not fit in memory. */
function checksumOf({ chunks }: Output): string {
  const text = JSON.stringify(chunks);
  return `${crc32(text)}/${text.length}`;
}

function otherOutputs([first, ...others]: CauseGroup, layout: Layout): string[] {
  const seen = new Set([first.output, { chunks: [], dropped: 0 }].map(checksumOf));
  const distinct = others.filter(({ output }) => seen.size < seen.add(checksumOf(output)).size);
  const rest = distinct.length - MAX_OUTPUTS;
  return [
    ...distinct
      .slice(0, MAX_OUTPUTS)
      .flatMap((each) => renderOutput(each.output, layout, ` of ${oneLine(titleOf(each))}`)),
    ...(rest > 0 ? [layout.style.muted(`… the output of ${counted(rest, "more test")} is in report files only`)] : []),
  ];
}

export function renderSharers(group: CauseGroup, layout: Layout): string[] {
  const count = group.length - 1;
  if (count === 0) return [];
  const subject = group.every(({ isTest }) => isTest) ? counted(count, "more test") : `${count} more`;
  const inner = narrowed(layout, 2);
  return [
    `${layout.style.failed("FAIL")} ${layout.style.strong(`${subject} in the same way:`)}`,
    ...indented([...listOf(group, inner), ...otherOutputs(group, inner)]),
    "",
  ];
}
