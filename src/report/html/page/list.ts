// The list of tests. Only the rows in sight exist, so its cost does not grow with the run.
import type { Entry } from "../model.ts";
import { type Catalog, nameOf, rankOf } from "./catalog.ts";
import { element, fill, span, styled } from "./dom.ts";
import { fileLabel, linkToFile, projectBadge, stateMark, timeOf } from "./parts.ts";
import { type Route, linkTo } from "./route.ts";

const HEIGHTS = { heading: 34, test: 30, withSummary: 48 };
const MARGIN = 400;

interface Row {
  entry: Entry;
  /** The heading of the entry's file, rather than the entry. */
  isHeading: boolean;
  position: number;
  top: number;
  height: number;
}

function rowsOf(entries: Entry[]): Row[] {
  const rows: Row[] = [];
  let top = 0;
  for (const [position, entry] of entries.entries()) {
    const add = (isHeading: boolean, height: number): void => {
      rows.push({ entry, isHeading, position, top, height });
      top += height;
    };
    const previous = entries[position - 1];
    if (previous?.file !== entry.file || rankOf(previous) !== rankOf(entry)) add(true, HEIGHTS.heading);
    add(false, entry.summary ? HEIGHTS.withSummary : HEIGHTS.test);
  }
  return rows;
}

export class TestList {
  readonly #canvas = element("div", { class: "canvas" });
  readonly view = element("div", { class: "list", role: "listbox", tabindex: 0, "aria-label": "Tests" }, this.#canvas);
  #views = new Map<Row, HTMLElement>();
  #rows: Row[] = [];
  #filters: Route = {};
  #selected: Entry | undefined;

  constructor(private readonly catalog: Catalog) {
    this.view.addEventListener("scroll", () => this.#draw());
    new ResizeObserver(() => this.#draw()).observe(this.view);
  }

  show(entries: Entry[], filters: Route): void {
    this.#rows = rowsOf(entries);
    this.#filters = filters;
    const last = this.#rows.at(-1);
    styled(this.#canvas, { height: `${last ? last.top + last.height : 0}px` });
    this.view.scrollTop = 0;
    this.#draw();
  }

  select(entry: Entry | undefined): void {
    this.#selected = entry;
    const row = this.#rows.find((each) => each.entry === entry && !each.isHeading);
    const { view } = this;
    if (row) {
      this.#reveal(row);
      view.setAttribute("aria-activedescendant", `row-${row.entry.id}`);
    } else view.removeAttribute("aria-activedescendant");
    this.#draw();
  }

  /** A step moves the list as little as it can, and a jump centres the row. */
  #reveal({ top, height }: Row): void {
    const { scrollTop, clientHeight } = this.view;
    const nearest = Math.min(Math.max(scrollTop, top + height - clientHeight), top - HEIGHTS.heading);
    const isJump = Math.abs(nearest - scrollTop) > HEIGHTS.heading + 2 * HEIGHTS.withSummary;
    this.view.scrollTop = isJump ? top - (clientHeight - height) / 2 : nearest;
  }

  #headingView({ entry }: Row): HTMLElement {
    const file = this.catalog.fileOf(entry);
    return element(
      "a",
      { class: "row heading", role: "presentation", tabindex: -1, href: linkToFile(file), title: file.name },
      projectBadge(file),
      span("path", element("bdi", {}, fileLabel(file))),
    );
  }

  #testView({ entry, position }: Row): HTMLElement {
    const attributes = {
      class: "row test",
      id: `row-${entry.id}`,
      role: "option",
      tabindex: -1,
      href: linkTo({ ...this.#filters, test: entry.id }),
      title: nameOf(entry),
      "aria-posinset": position + 1,
      "aria-setsize": this.#rows.at(-1)!.position + 1,
    };
    return element(
      "a",
      attributes,
      stateMark(entry.state),
      span("name", nameOf(entry)),
      span("time", entry.diagnosis !== undefined && span("badge accent", "diagnosed"), timeOf(entry)),
      entry.summary && span("summary", entry.summary),
    );
  }

  #createView(row: Row): HTMLElement {
    const view = row.isHeading ? this.#headingView(row) : this.#testView(row);
    return styled(view, { top: `${row.top}px`, height: `${row.height}px` });
  }

  #draw(): void {
    const { scrollTop, clientHeight } = this.view;
    const inSight = this.#rows.filter(({ top }) => top > scrollTop - MARGIN && top < scrollTop + clientHeight + MARGIN);
    // Replacing a row between the press and the release of a button would lose the click.
    if (inSight.length !== this.#views.size || inSight.some((row) => !this.#views.has(row))) {
      if (this.#canvas.contains(document.activeElement)) this.view.focus({ preventScroll: true });
      this.#views = new Map(inSight.map((row) => [row, this.#views.get(row) ?? this.#createView(row)]));
      fill(this.#canvas, [...this.#views.values()]);
    }
    for (const [{ entry, isHeading }, view] of this.#views)
      if (!isHeading) view.setAttribute("aria-selected", String(entry === this.#selected));
  }
}
