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

export class Router {
  route: Route = readAddress();
  #timer: number | undefined;

  constructor(private readonly onChange: () => void) {
    addEventListener("hashchange", () => {
      clearTimeout(this.#timer);
      this.route = readAddress();
      onChange();
    });
  }

  /** Unlike following a link, this adds nothing to the browser's history. */
  replace(route: Route): void {
    this.route = route;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => history.replaceState(null, "", linkTo(route)), ADDRESS_DELAY_MS);
    this.onChange();
  }

  /** A new filter closes what is open, which it may not match. */
  filter(change: Route): void {
    this.replace({ ...filtersOf(this.route), ...change });
  }
}
