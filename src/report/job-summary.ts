// The summary on a job's page at GitHub, as Markdown.
import type { Layout } from "../explain/layout.ts";
import { neutralize, oneLine, shorten } from "../explain/text.ts";
import type { RunFinished } from "../runner/events.ts";
import { isFlaky } from "../runner/verdict.ts";
import { counted, duration, grouped } from "../system/words.ts";
import { type Case, titleOf } from "./cases.ts";
import { type CauseGroup, groupByCause } from "./causes.ts";
import { renderExplanation } from "./failure-report.ts";
import { HEADLINES } from "./html/model.ts";
import { rerunLine } from "./rerun.ts";

/** GitHub drops a summary of over 1 MiB. */
const MAX_LISTED = 20;
const MAX_TEXT = 8000;
const MAX_TITLE = 300;

/** Markdown is not read within a line of HTML. */
const asHtml = (text: string): string =>
  oneLine(shorten(text, MAX_TITLE)).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function fenced(whole: string): string {
  const text = neutralize(shorten(whole, MAX_TEXT));
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}

const folded = (title: string, text: string, isOpen = false): string =>
  `<details${isOpen ? " open" : ""}><summary>${asHtml(title)}</summary>\n\n${fenced(text)}\n\n</details>`;

function failureBlock([first, ...others]: CauseGroup, index: number, layout: Layout): string {
  const title = titleOf(first) + (others.length > 0 ? `, and ${grouped(others.length)} more in the same way` : "");
  const rerun = first.file ? `\n\nrerun: ${rerunLine(first, layout.root)}` : "";
  return folded(title, renderExplanation(first.failures, first, layout) + rerun, index === 0);
}

/** `part` names the shard, if the run is one. */
export function jobSummaryOf(
  part: string,
  event: RunFinished,
  cases: Case[],
  coverage: string | undefined,
  layout: Layout,
): string {
  const { counts, outcome, durationMs } = event;
  const { failed, errors, passed, flaky, skipped, todo, reused = 0 } = counts;
  const figures = Object.entries({ failed, "failed outside tests": errors, passed, flaky, skipped, todo, reused })
    .filter(([, count]) => count > 0)
    .map(([label, count]) => `${grouped(count)} ${label}`);
  const groups = groupByCause(cases);
  const rest = groups.length - MAX_LISTED;
  const blocks = [
    `### Inquest${part}: ${HEADLINES[outcome]}`,
    `${figures.join(", ") || "No tests"}, in ${counted(counts.files, "file")} and ${duration(durationMs)}.`,
    ...groups.slice(0, MAX_LISTED).map((group, index) => failureBlock(group, index, layout)),
    rest > 0 && `… ${counted(rest, "more distinct failure")}, in the job's log.`,
    flaky > 0 && folded(counted(flaky, "flaky test"), cases.filter(isFlaky).map(titleOf).map(oneLine).join("\n")),
    coverage?.trim() && folded("Coverage", coverage.trim()),
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n\n`;
}
