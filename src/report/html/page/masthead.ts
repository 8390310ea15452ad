// The verdict, at the top of every view.
import { counted, duration } from "../../../system/words.ts";
import { HEADLINES, type Report, STATES } from "../model.ts";
import type { Matches } from "./catalog.ts";
import { type Child, button, element, span, styled } from "./dom.ts";
import { linkTo } from "./route.ts";
import { toggleTheme } from "./theme.ts";

const CAVEATS: Partial<Record<Report["outcome"], string>> = {
  interrupted: "The run was interrupted, so these results are incomplete.",
  "no-tests": "No tests were found. Check the filters, or use --pass-with-no-tests.",
};

function banner({ outcome, notices }: Report): Child {
  const caveat = CAVEATS[outcome];
  const links = notices
    .filter(({ isWarning }) => isWarning)
    .map(({ title, lines }) => element("a", { href: linkTo({ view: "overview" }) }, `${title}: ${lines.length}`));
  return (caveat || links.length > 0) && element("p", { class: "banner" }, caveat && element("b", {}, caveat), links);
}

export function masthead(report: Report, { counts }: Matches, tabs: Child, showHelp: () => void): HTMLElement {
  const { outcome, title, entries, startedAt, durationMs } = report;
  const start = new Date(startedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const shares = STATES.filter((state) => counts[state] > 0).map((state) =>
    styled(span(state), { "flex-grow": String(counts[state]) }),
  );
  return element(
    "header",
    { class: "masthead" },
    element(
      "div",
      { class: "top" },
      element("h1", {}, span(`outcome ${outcome}`, HEADLINES[outcome]), " ", span("label", title)),
      span("quiet when", `${counted(entries.length - counts.error, "test")} in ${duration(durationMs)} · ${start}`),
      element(
        "nav",
        {},
        tabs,
        button({ class: "icon", title: "Light or dark (t)", "aria-label": "Switch theme" }, toggleTheme, "◐"),
        button(
          { class: "icon help", title: "Keyboard shortcuts (?)", "aria-label": "Keyboard shortcuts" },
          showHelp,
          "?",
        ),
      ),
    ),
    element("div", { class: "shares", "aria-hidden": true }, shares),
    banner(report),
  );
}
