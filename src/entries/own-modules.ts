// An import of `inquest` resolves to these, the running copy, whatever the project has installed.
import type * as Patterns from "../assert/matchers/pattern.ts";
import { lazy } from "../system/values.ts";

function loadMatchers(): object {
  const matchers: object = { ...require("./matchers.ts") };
  const { matcherFactories } = require("../assert/matchers/pattern.ts") as typeof Patterns;
  for (const [name, factory] of Object.entries(matchers)) matcherFactories.set(factory, name);
  return matchers;
}

// `require` keeps each part unevaluated until it is imported. The copies make plain properties of the bundler's getters.
export const ownModules = {
  inquest: lazy((): object => ({ ...require("./index.ts") })),
  "inquest/matchers": lazy(loadMatchers),
  "inquest/panic": lazy((): object => ({ ...require("./panic.ts") })),
  "inquest/globals": lazy((): object => ({})),
};
