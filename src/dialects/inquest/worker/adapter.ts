import type { DialectAdapter } from "../../shared/adapter.ts";
import { GLOBAL_STYLE } from "../../../api/suites/style.ts";

/** A file that names no runner may be written for any, so it gets the globals of all. */
export const ownAdapter = (others: DialectAdapter[]): DialectAdapter => ({
  modules: {},
  style: GLOBAL_STYLE,
  globals(api): object {
    const properties = others.flatMap((other) => Object.entries(Object.getOwnPropertyDescriptors(other.globals(api))));
    // Getters give a runner's own assertion library, such as a global `assert`, which would hide a forgotten import.
    return Object.fromEntries(properties.filter(([, { get }]) => !get).map(([name, { value }]) => [name, value]));
  },
});
