// The controls that narrow the list.
import { grouped } from "../../../system/words.ts";
import { STATES, type State } from "../model.ts";
import type { Catalog, Matches } from "./catalog.ts";
import { button, element, fill, span } from "./dom.ts";
import { STATE_LABELS, stateMark } from "./parts.ts";
import type { Router } from "./route.ts";

interface Chip {
  state: State | undefined;
  view: HTMLElement;
  count: HTMLElement;
}

export class Filters {
  readonly search = element("input", {
    type: "search",
    placeholder: "Search names, errors, logs, @tags",
    "aria-label": "Search",
    spellcheck: false,
  });
  readonly view: HTMLElement;
  readonly #project = element("select", { "aria-label": "Project" });
  readonly #scopes = element("div", { class: "chips" });
  readonly #chips: Chip[];

  constructor(
    private readonly catalog: Catalog,
    private readonly router: Router,
  ) {
    const { projects, report } = catalog;
    const present = STATES.filter((state) => report.entries.some((entry) => entry.state === state));
    this.#chips = [undefined, ...present].map((state) => this.#createChip(state));
    fill(
      this.#project,
      ["", ...projects].map((value) => element("option", { value }, value || "All projects")),
    );
    this.search.addEventListener("input", () => router.filter({ query: this.search.value }, "typing"));
    this.#project.addEventListener("change", () => router.filter({ project: this.#project.value }));
    this.view = element(
      "div",
      { class: "filters", role: "search" },
      element("div", { class: "fields" }, this.search, projects.length > 0 && this.#project),
      element(
        "div",
        { class: "chips", role: "group", "aria-label": "State" },
        this.#chips.map(({ view }) => view),
      ),
      this.#scopes,
    );
  }

  #createChip(state: State | undefined): Chip {
    const { router } = this;
    const count = span("count");
    const toggle = (): void => router.filter({ state: router.route.state === state ? undefined : state });
    const label = state ? [stateMark(state), STATE_LABELS[state]] : "All";
    return { state, count, view: button({ class: "chip" }, toggle, label, " ", count) };
  }

  pressChip(index: number): void {
    this.#chips[index]?.view.click();
  }

  update({ counts }: Matches): void {
    const { query = "", project = "", state, file, like } = this.router.route;
    if (this.search.value !== query) this.search.value = query;
    this.#project.value = project;
    const total = Object.values(counts).reduce((sum, count) => sum + count, 0);
    for (const chip of this.#chips) {
      chip.view.setAttribute("aria-pressed", String(chip.state === state));
      chip.count.textContent = grouped(chip.state ? counts[chip.state] : total);
    }
    const scope = (key: "file" | "like", label: string): HTMLElement =>
      button(
        { class: "chip scope", title: "Remove this filter" },
        () => this.router.filter({ [key]: undefined }),
        span("label", label),
        "✕",
      );
    const example = this.catalog.find(like);
    fill(this.#scopes, file && scope("file", file), example?.summary && scope("like", example.summary));
  }
}
