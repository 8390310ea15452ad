// An import of `inquest` resolves to these, the running copy, whatever the project has installed.
import { lazy } from "../system/values.ts";

// `require` keeps each part unevaluated until it is imported. The copies make plain properties of the bundler's getters.
export const ownModules = {
  inquest: lazy((): object => ({ ...require("./index.ts") })),
  "inquest/matchers": lazy((): object => ({ ...require("./matchers.ts") })),
  "inquest/panic": lazy((): object => ({ ...require("./panic.ts") })),
  "inquest/globals": lazy((): object => ({})),
};
