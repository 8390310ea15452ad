// Small pieces that several views share.
import { duration } from "../../../system/words.ts";
import type { Entry, ReportFile, State } from "../model.ts";
import { nameOf } from "./catalog.ts";
import { type Child, button, element, span } from "./dom.ts";
import { linkTo } from "./route.ts";

const MARKS: Record<State, string> = { error: "!", failed: "✕", flaky: "↻", passed: "✓", skipped: "–", todo: "○" };
const CONFIRMATION_MS = 1500;

export const STATE_LABELS: Record<State, string> = {
  error: "Errors",
  failed: "Failed",
  flaky: "Flaky",
  passed: "Passed",
  skipped: "Skipped",
  todo: "Todo",
};

export const stateMark = (state: State): HTMLElement =>
  element("span", { class: `mark ${state}`, role: "img", "aria-label": state }, MARKS[state]);

export const projectBadge = ({ project }: ReportFile): Child => project && span("badge", project);

export const fileLabel = ({ name }: ReportFile): string => name || "The run";

export const linkToFile = ({ name, project }: ReportFile): string => linkTo({ file: name, project });

export const timeOf = ({ state, durationMs }: Entry): string =>
  state === "error" || state === "skipped" || state === "todo" ? "" : duration(durationMs);

export const entryLink = (entry: Entry, file: ReportFile, ...extra: Child[]): HTMLElement =>
  element(
    "a",
    { class: "item", href: linkTo({ test: entry.id }) },
    stateMark(entry.state),
    span("label", nameOf(entry), " ", span("quiet", file.name)),
    projectBadge(file),
    extra,
  );

export const card = (title: string, actions: Child, ...body: Child[]): HTMLElement =>
  element(
    "section",
    { class: "card", "aria-label": title },
    element("header", {}, element("h3", {}, title), actions),
    body,
  );

export function copyButton(label: string, text: () => string): HTMLElement {
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text());
      created.textContent = "Copied";
    } catch {
      // Pages that are served over plain HTTP have no clipboard.
      prompt("Copy this:", text());
    }
    setTimeout(() => (created.textContent = label), CONFIRMATION_MS);
  };
  const created = button({ class: "small", "aria-live": "polite" }, () => void copy(), label);
  return created;
}
