// What the page shows, kept in the address so that every view has a link.
import { STATES, type State } from "../model.ts";

export interface Route {
  query?: string;
  state?: State;
  project?: string;
  file?: string;
  /** The id of an entry: only those that failed in the same way are listed. */
  like?: string;
  /** The id of the entry that is open. */
  test?: string;
  view?: "overview";
}

const FILTERS = ["query", "state", "project", "file", "like"] as const;
/** Browsers ignore a page that changes its address too often, as a held key would. */
const ADDRESS_DELAY_MS = 100;

export function linkTo(route: Route): string {
  const pairs = Object.entries(route).filter((pair): pair is [string, string] => Boolean(pair[1]));
  return `#${new URLSearchParams(pairs)}`;
}

export const filtersOf = (route: Route): Route => Object.fromEntries(FILTERS.map((key) => [key, route[key]]));

export const isFiltered = (route: Route): boolean => FILTERS.some((key) => route[key]);

function readAddress(): Route {
  const parameters = new URLSearchParams(location.hash.slice(1));
  const read = (key: keyof Route): string | undefined => parameters.get(key) || undefined;
  return {
    query: read("query"),
    state: STATES.find((state) => state === read("state")),
    project: read("project"),
    file: read("file"),
    like: read("like"),
    test: read("test"),
    view: read("view") === "overview" ? "overview" : undefined,
  };
}

/** What a reader does many times in a row. Each row is one step in the browser's history. */
type Gesture = "typing" | "stepping";

export class Router {
  route: Route = readAddress();
  #timer: number | undefined;
  #gesture: Gesture | undefined;

  constructor(private readonly onChange: () => void) {
    addEventListener("click", () => this.#flush(), { capture: true });
    addEventListener("hashchange", () => {
      clearTimeout(this.#timer);
      [this.route, this.#timer, this.#gesture] = [readAddress(), undefined, undefined];
      onChange();
    });
  }

  #flush(): void {
    if (this.#timer !== undefined) history.replaceState(null, "", linkTo(this.route));
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  go(route: Route, gesture?: Gesture): void {
    if (gesture !== undefined && gesture === this.#gesture) {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.#flush(), ADDRESS_DELAY_MS);
    } else if (linkTo(route) !== linkTo(this.route)) {
      this.#flush();
      history.pushState(null, "", linkTo(route));
      this.#gesture = gesture;
    }
    this.route = route;
    this.onChange();
  }

  /** A new filter closes what is open, which it may not match. */
  filter(change: Route, gesture?: Gesture): void {
    this.go({ ...filtersOf(this.route), ...change }, gesture);
  }
}
