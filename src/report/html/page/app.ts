// Keeps the list and the pane beside it in step with the route.
import type { Entry } from "../model.ts";
import { type Catalog, rankOf } from "./catalog.ts";
import { detailView } from "./detail.ts";
import { type Child, button, element, fill } from "./dom.ts";
import { Filters } from "./filters.ts";
import { TestList } from "./list.ts";
import { masthead } from "./masthead.ts";
import { overviewView } from "./overview.ts";
import { Router, filtersOf, isFiltered, linkTo } from "./route.ts";

export class App {
  readonly router = new Router(() => this.render());
  readonly filters: Filters;
  readonly view: HTMLElement;
  readonly #list: TestList;
  readonly #pane = element("main", { class: "pane", tabindex: -1 });
  readonly #empty = element("p", { class: "note", role: "status" });
  readonly #tabs = {
    tests: element("a", { class: "tab" }, "Tests"),
    overview: element("a", { class: "tab" }, "Overview"),
  };
  #listed: Entry[] = [];
  #listedFor: string | undefined;
  #open: Entry | undefined;

  constructor(
    private readonly catalog: Catalog,
    showHelp: () => void,
  ) {
    this.filters = new Filters(catalog, this.router);
    this.#list = new TestList(catalog);
    this.view = element(
      "div",
      { class: "app" },
      masthead(catalog.report, catalog.match({}), Object.values(this.#tabs), showHelp),
      element("aside", { class: "side" }, this.filters.view, this.#empty, this.#list.view),
      this.#pane,
    );
  }

  #renderList(): void {
    const filters = filtersOf(this.router.route);
    if (this.#listedFor === linkTo(filters)) return;
    this.#listedFor = linkTo(filters);
    const matches = this.catalog.match(filters);
    this.#listed = matches.entries;
    this.filters.update(matches);
    this.#list.show(matches.entries, filters);
    const clear = button({ class: "small" }, () => this.router.go({}), "Clear the filters");
    fill(
      this.#empty,
      matches.entries.length === 0 && (isFiltered(filters) ? ["No test matches. ", clear] : "No tests."),
    );
  }

  /** With no choice made, the first failure is open, and a run without one shows its overview. */
  #entryToOpen(): Entry | undefined {
    const { route } = this.router;
    if (route.view) return undefined;
    if (route.test) return this.catalog.find(route.test);
    const [first] = this.#listed;
    return first && (isFiltered(route) || rankOf(first) < 2) ? first : undefined;
  }

  #paneContent(): Child {
    const { route } = this.router;
    const back = element("a", { class: "back", href: linkTo(filtersOf(route)) }, "‹ Tests");
    if (this.#open) return [back, detailView(this.#open, this.catalog)];
    if (route.test && !route.view)
      return [back, element("p", { class: "note" }, "This report does not hold the test that the link names.")];
    return overviewView(this.catalog);
  }

  render(): void {
    const { route } = this.router;
    const { tests, overview } = this.#tabs;
    this.#renderList();
    // A narrow screen has room for one of the two.
    this.view.dataset.shows = route.test || route.view ? "pane" : "list";
    // Where the list has come back in place of the pane, it keeps the reader's place.
    const isBack = !this.#pane.checkVisibility();
    this.#open = isBack ? this.#listed.find((entry) => entry === this.#open) : this.#entryToOpen();
    this.#list.select(this.#open);
    fill(this.#pane, this.#paneContent());
    this.#pane.scrollTo(0, 0);
    tests.href = linkTo(filtersOf(route));
    overview.href = linkTo({ ...filtersOf(route), view: "overview" });
    tests.setAttribute("aria-current", String(!route.view));
    overview.setAttribute("aria-current", String(Boolean(route.view)));
  }

  /** Opens the entry so many places on in the list, or the one at its end. */
  move(by: number): void {
    const current = this.#open ? this.#listed.indexOf(this.#open) : -1;
    const entry = this.#listed[Math.max(0, Math.min(current + by, this.#listed.length - 1))];
    if (entry) this.router.go({ ...filtersOf(this.router.route), test: entry.id }, by === 0 ? undefined : "stepping");
  }

  focusPane(): void {
    this.move(0);
    this.#pane.focus();
  }

  focusSearch(): void {
    if (!this.filters.search.checkVisibility()) this.router.filter({});
    this.filters.search.focus();
    this.filters.search.select();
  }

  toggleOverview(): void {
    const { route } = this.router;
    this.router.go({ ...route, view: route.view ? undefined : "overview" });
  }

  /** From the pane to the list, and from there to no filters. */
  stepBack(): void {
    if (!this.#list.view.checkVisibility()) this.router.filter({});
    else if (!this.#pane.contains(document.activeElement)) this.router.go({});
    this.#list.view.focus();
  }
}
