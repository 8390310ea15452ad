import type { DialectRules } from "../rules.ts";
import { named } from "../shared/file-names.ts";

export const rules: DialectRules = {
  title: "Jest",
  configFiles: named("jest.config", "js ts mjs mts cjs cts json"),
  configFileName: /^jest[.-]/,
  package: "jest",
  argumentsOf: (program, args) => (program === "jest" ? args : undefined),
  mention: /(?<![\w-])jest(?![\w-])|react-scripts test/,
  modules: ["@jest/globals"],
  syntax: {
    mockingModules: ["@jest/globals"],
    hoisting: {
      jest: {
        methods: ["mock", "unmock", "deepUnmock", "enableAutomock", "disableAutomock"],
        movesToFileTop: false,
        takesConstants: true,
      },
    },
  },
  engine: { failsEmptyFiles: true },
  loadsLikeBundler: true,
};
