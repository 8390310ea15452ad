// All that is known about one test.
import { counted, grouped } from "../../../system/words.ts";
import type { Entry, TextId } from "../model.ts";
import { withoutStyles } from "../styled-text.ts";
import { type Catalog, nameOf } from "./catalog.ts";
import { type Child, element, span } from "./dom.ts";
import { card, copyButton, entryLink, fileLabel, linkToFile, projectBadge, stateMark, timeOf } from "./parts.ts";
import { linkTo } from "./route.ts";
import { textView } from "./text-view.ts";

const MAX_SHARERS = 8;

function verdictOf({ state, attempts = [], repeats }: Entry): string {
  const tries = attempts.length + 1;
  const verdicts = {
    error: "Failed outside tests",
    failed: tries > 1 ? `Failed all ${tries} attempts` : "Failed",
    flaky: `Flaky: passed on attempt ${tries}`,
    passed: "Passed",
    skipped: "Skipped",
    todo: "Todo",
  };
  return repeats?.failed ? `Failed ${grouped(repeats.failed)} of ${counted(repeats.runs, "run")}` : verdicts[state];
}

/** For pasting into an issue or a chat. */
function plainTextOf(entry: Entry, catalog: Catalog): string {
  const title = `${fileLabel(catalog.fileOf(entry))} › ${nameOf(entry)}`;
  const texts = [entry.failure ?? entry.attempts?.[0], entry.output, entry.diagnosis].map((id) => catalog.textOf(id));
  return withoutStyles([title, ...texts, entry.rerun && `rerun: ${entry.rerun}`].filter(Boolean).join("\n\n"));
}

function heading(entry: Entry, catalog: Catalog): HTMLElement {
  const file = catalog.fileOf(entry);
  const suites = entry.names.slice(0, -1);
  const address = (): string => new URL(linkTo({ test: entry.id }), location.href).href;
  return element(
    "header",
    { class: "detail-heading" },
    element(
      "p",
      { class: "trail" },
      projectBadge(file),
      element("a", { href: linkToFile(file) }, fileLabel(file), entry.line !== undefined && `:${entry.line}`),
      suites.map((name) => ` › ${name}`),
    ),
    element("h2", {}, entry.names.at(-1) || nameOf(entry)),
    element(
      "div",
      { class: "about" },
      span(`verdict ${entry.state}`, stateMark(entry.state), verdictOf(entry)),
      timeOf(entry) && span("quiet", timeOf(entry)),
      entry.tags?.map((tag) => element("a", { class: "badge", href: linkTo({ query: `"@${tag}"` }) }, `@${tag}`)),
      span(
        "actions",
        entry.rerun && copyButton("Copy as text", () => plainTextOf(entry, catalog)),
        copyButton("Copy link", address),
      ),
    ),
  );
}

function diagnosisCard(entry: Entry, catalog: Catalog): Child {
  // Experiments are made once for each cause.
  const diagnosed = [entry, ...catalog.withCause(entry.cause)].find(({ diagnosis }) => diagnosis !== undefined);
  if (!diagnosed) return undefined;
  const { reproduce } = diagnosed;
  const link = (other: Entry, note: string): Child => entryLink(other, catalog.fileOf(other), span("quiet", note));
  const polluters = (diagnosed.polluters ?? []).flatMap((id) => catalog.find(id) ?? []);
  const view = card(
    diagnosed === entry ? "Diagnosis" : "Diagnosis of a test that failed in the same way",
    reproduce && copyButton("Copy the command", () => reproduce),
    diagnosed !== entry && link(diagnosed, "diagnosed"),
    textView(catalog.textOf(diagnosed.diagnosis)),
    polluters.slice(0, MAX_SHARERS).map((polluter) => link(polluter, "polluter")),
  );
  view.classList.add("accent");
  return view;
}

function throughCard(entry: Entry, catalog: Catalog): Child {
  const error = catalog.find(entry.through);
  return (
    error &&
    card(
      "What kept it from running",
      undefined,
      entryLink(error, catalog.fileOf(error)),
      textView(catalog.textOf(error.failure)),
    )
  );
}

function sharersCard(entry: Entry, catalog: Catalog): Child {
  const others = catalog.withCause(entry.cause).filter((other) => other !== entry);
  return (
    others.length > 0 &&
    card(
      `${grouped(others.length)} more failed in the same way`,
      element("a", { href: linkTo({ like: entry.id, test: entry.id }) }, "List them"),
      others.slice(0, MAX_SHARERS).map((other) => entryLink(other, catalog.fileOf(other))),
    )
  );
}

function attemptViews({ attempts = [], failure }: Entry, catalog: Catalog): Child {
  return attempts.map((id, index) => {
    const isRepeated = id === failure || attempts.indexOf(id) < index;
    return element(
      "details",
      { class: "card", open: isRepeated ? undefined : "" },
      element("summary", {}, `Attempt ${index + 1}`, isRepeated && span("quiet", " failed in the same way")),
      textView(catalog.textOf(id)),
    );
  });
}

export function detailView(entry: Entry, catalog: Catalog): HTMLElement {
  const { state, summary, rerun } = entry;
  const textCard = (title: string, id: TextId | undefined): Child =>
    id !== undefined && card(title, undefined, textView(catalog.textOf(id)));
  return element(
    "article",
    {},
    heading(entry, catalog),
    (state === "skipped" || state === "todo") && summary && card("Reason", undefined, textView(summary)),
    state === "passed" && summary && card("Not run", undefined, textView(summary)),
    textCard("Failure", entry.failure),
    throughCard(entry, catalog),
    diagnosisCard(entry, catalog),
    attemptViews(entry, catalog),
    textCard("Output", entry.output),
    textCard("Output of the file, outside tests", catalog.fileOf(entry).output),
    rerun &&
      card(
        "Run it again",
        copyButton("Copy", () => rerun),
        textView(rerun),
      ),
    sharersCard(entry, catalog),
  );
}
