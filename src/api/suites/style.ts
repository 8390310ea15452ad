// How a runner's `test`, `describe` and hooks behave. An import decides the style, and a global follows the project's.
import type { FocusRule } from "../../worker/run/tree.ts";
import type { Table } from "./tables.ts";

export interface Style {
  /** Which parameter is a `done` callback: any extra one, one of that name, or one that is not named like a context. */
  done: "any" | "named" | "guessed";
  passesContext: boolean;
  /** Bodies get Mocha's shared `this`. */
  sharesThis: boolean;
  /** Clean-up hooks run last first, and a set-up hook may return its clean-up. */
  stacksHooks: boolean;
  /** A suite's body runs once the enclosing one has finished, and is given `test`. */
  defersSuites?: boolean;
  /** `test` and `describe` return an object with `timeout()` and its kin. */
  returnsHandles?: boolean;
  skipsBodyless?: boolean;
  /** A test inside a test never runs, instead of being an error. */
  ignoresNestedTests?: boolean;
  ignoresUnknownOptions?: boolean;
  refusesEmptyTables?: boolean;
  /** The tests that do not run, and still have the hooks of their suites run. */
  runsHooksFor?: "todo" | "all";
  focusRule?: FocusRule;
  /** What is marked both `only` and `skip` or `todo` runs. */
  prefersOnly?: boolean;
  /** Spells the title of a row of `.each`. */
  titleFor?(template: string, row: unknown, index: number, table: Table): string;
}

export const IMPORTED_STYLE: Style = { done: "named", passesContext: true, sharesThis: true, stacksHooks: true };

/** For globals in a project that has no other runner's dialect, whose tests may be written for any. */
export const GLOBAL_STYLE: Style = {
  done: "guessed",
  passesContext: true,
  sharesThis: true,
  stacksHooks: false,
  returnsHandles: true,
};
