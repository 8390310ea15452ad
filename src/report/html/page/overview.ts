// The run as a whole: what went wrong, what deserves attention, and where the time went.
import { counted, duration, grouped } from "../../../system/words.ts";
import type { Entry, Notice, ReportFile } from "../model.ts";
import { type Catalog, nameOf } from "./catalog.ts";
import { type Child, element, span, styled } from "./dom.ts";
import { card, entryLink, linkToFile, projectBadge, stateMark } from "./parts.ts";
import { linkTo } from "./route.ts";
import { textView } from "./text-view.ts";
import { timelineView } from "./timeline.ts";

const MAX_RANKED = 8;

const slowestOf = <T extends { durationMs: number }>(items: T[]): T[] =>
  items
    .filter(({ durationMs }) => durationMs >= 1)
    .toSorted((a, b) => b.durationMs - a.durationMs)
    .slice(0, MAX_RANKED);

const meter = (ms: number, mostMs: number): Child => [
  span("meter", styled(span(""), { width: `${(ms / mostMs) * 100}%` })),
  span("time", duration(ms)),
];

function causesCard(catalog: Catalog): Child {
  const { causes, entries } = catalog.report;
  const commonest = causes.toSorted((a, b) => b.length - a.length).slice(0, MAX_RANKED);
  const causeLink = (group: number[]): HTMLElement => {
    const first = entries[group[0]!]!;
    return element(
      "a",
      { class: "item", href: linkTo({ like: group.length > 1 ? first.id : undefined, test: first.id }) },
      stateMark(first.state),
      span("label", first.summary, " ", span("quiet", nameOf(first))),
      group.length > 1 && span("badge", `× ${grouped(group.length)}`),
    );
  };
  const rest = causes.length - commonest.length;
  return (
    causes.length > 0 &&
    card(
      counted(causes.length, "distinct failure"),
      rest > 0 && span("quiet", `the ${commonest.length} most common`),
      commonest.map(causeLink),
    )
  );
}

const noticeView = ({ title, lines, isWarning }: Notice): HTMLElement =>
  element(
    "details",
    { class: isWarning ? "card notice warns" : "card notice", open: lines.length <= MAX_RANKED ? "" : undefined },
    element("summary", {}, title, " ", span("badge", grouped(lines.length))),
    element(
      "ul",
      {},
      lines.map((line) => element("li", {}, line)),
    ),
  );

const fileLink = (file: ReportFile, index: number, [slowest]: ReportFile[]): HTMLElement =>
  element(
    "a",
    { class: "item", href: linkToFile(file) },
    span("mark rank", String(index + 1)),
    span("label", file.name),
    projectBadge(file),
    meter(file.durationMs, slowest!.durationMs),
  );

export function overviewView(catalog: Catalog): HTMLElement {
  const { facts, notices, files, entries, profile } = catalog.report;
  const [slowFiles, slowTests] = [slowestOf(files), slowestOf(entries)];
  const testLink = (entry: Entry): HTMLElement =>
    entryLink(entry, catalog.fileOf(entry), meter(entry.durationMs, slowTests[0]!.durationMs));
  return element(
    "article",
    {},
    element("h2", {}, "Overview"),
    element(
      "dl",
      { class: "facts" },
      facts.map(({ label, value }) => element("div", {}, element("dt", {}, label), element("dd", {}, value))),
    ),
    causesCard(catalog),
    notices.map(noticeView),
    slowFiles.length > 0 && [
      card("Timeline", undefined, timelineView(files, slowFiles)),
      card("Slowest files", undefined, slowFiles.map(fileLink)),
    ],
    slowTests.length > 0 && card("Slowest tests", undefined, slowTests.map(testLink)),
    profile !== undefined && card("Profile", undefined, textView(catalog.textOf(profile).trimEnd())),
  );
}
