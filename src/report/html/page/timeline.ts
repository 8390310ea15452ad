// Which worker ran which file, and when.
import { duration } from "../../../system/words.ts";
import type { ReportFile, Slot } from "../model.ts";
import { element, span, styled } from "./dom.ts";
import { linkToFile } from "./parts.ts";

const MAX_TICKS = 6;
/** The shares of the run from which a bar has room for its name, and for its rank. */
const NAMED_SHARE = 0.07;
const RANKED_SHARE = 0.012;

type PlacedFile = ReportFile & { slot: Slot };

function lanesOf(files: PlacedFile[]): Map<string, PlacedFile[]> {
  const lanes = new Map<string, PlacedFile[]>();
  const ordered = files.toSorted(
    ({ slot: a }, { slot: b }) => (a.shard ?? 0) - (b.shard ?? 0) || a.worker - b.worker || a.startMs - b.startMs,
  );
  for (const file of ordered) {
    const { shard, worker } = file.slot;
    const label = shard === undefined ? `Worker ${worker}` : `Shard ${shard}, worker ${worker}`;
    if (!lanes.has(label)) lanes.set(label, []);
    lanes.get(label)!.push(file);
  }
  return lanes;
}

function ticksUpTo(endMs: number): number[] {
  const magnitude = 10 ** Math.floor(Math.log10(endMs / MAX_TICKS));
  const step = Math.max(
    1,
    [1, 2, 5, 10].map((each) => each * magnitude).find((each) => endMs / each <= MAX_TICKS)!,
  );
  return Array.from({ length: Math.ceil((endMs * 0.95) / step) }, (_, index) => index * step);
}

/** `slowest` are numbered by their rank. */
export function timelineView(files: ReportFile[], slowest: ReportFile[]): HTMLElement {
  const placed = files.filter((file): file is PlacedFile => file.slot !== undefined);
  if (placed.length === 0)
    return element("p", { class: "note" }, "This report does not record which worker ran each file.");
  const endMs = placed.reduce((latest, { slot, durationMs }) => Math.max(latest, slot.startMs + durationMs), 1);
  const percent = (ms: number): string => `${(ms / endMs) * 100}%`;

  function barView(file: PlacedFile, index: number, lane: PlacedFile[]): HTMLElement {
    const { name, project, slot, durationMs, hasFailed } = file;
    const rank = slowest.indexOf(file) + 1;
    const isNewProcess = index > 0 && lane[index - 1]!.slot.pid !== slot.pid;
    // Under `--repeat`, the duration is that of all rounds, and the start that of the first.
    const lengthMs = Math.min(durationMs, (lane[index + 1]?.slot.startMs ?? endMs) - slot.startMs);
    const title = `${project ? `[${project}] ` : ""}${name}: ${duration(durationMs)}, from ${duration(slot.startMs)}`;
    const classes = ["bar", hasFailed && "failed", rank > 0 && "slow", isNewProcess && "new-process"];
    const share = lengthMs / endMs;
    const label = span("", rank > 0 && element("b", {}, `${rank} `), share > NAMED_SHARE && name.split("/").at(-1));
    const bar = element(
      "a",
      // The slowest files are links below as well, and thousands of stops would trap the keyboard.
      { class: classes.filter(Boolean).join(" "), href: linkToFile(file), title, "aria-label": title, tabindex: -1 },
      share > RANKED_SHARE && label,
    );
    return styled(bar, { left: percent(slot.startMs), width: percent(lengthMs) });
  }

  return element(
    "div",
    { class: "timeline" },
    [...lanesOf(placed)].map(([label, lane]) => [
      span("quiet", label),
      element("div", { class: "lane" }, lane.map(barView)),
    ]),
    element(
      "div",
      { class: "axis" },
      ticksUpTo(endMs).map((ms) => styled(span("tick", ms === 0 ? "0" : duration(ms)), { left: percent(ms) })),
    ),
    element(
      "p",
      { class: "legend" },
      span("key slow", "among the slowest"),
      span("key failed", "failed"),
      span("key", "other files"),
      span("key new-process", "new process"),
    ),
  );
}
