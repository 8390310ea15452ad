import { DIALECTS } from "../list.ts";
import type { DialectFace } from "../shared/face.ts";
import { GLOBAL_STYLE } from "../shared/suites/style.ts";

/** A file that names no runner may be written for any, so it gets the globals of all. */
export const face: DialectFace = {
  modules: {},
  style: GLOBAL_STYLE,
  globals(api): object {
    const others = DIALECTS.slice(1).map((name): DialectFace => require(`../${name}/face.ts`).face);
    const properties = others.flatMap((other) => Object.entries(Object.getOwnPropertyDescriptors(other.globals(api))));
    // Getters give a runner's own assertion library, such as a global `assert`, which would hide a forgotten import.
    return Object.fromEntries(properties.filter(([, { get }]) => !get).map(([name, { value }]) => [name, value]));
  },
};
