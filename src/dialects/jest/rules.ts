import type { DialectRules } from "../../project/dialect-rules.ts";
import { named } from "../../project/file-names.ts";

/** Commands whose `test` makes a configuration and starts Jest with it: the package of each, and where its script may be. */
export const WRAPPERS: Record<string, { name: string; scripts: string[] }> = {
  "react-scripts": { name: "react-scripts", scripts: ["scripts/test.js"] },
  "react-app-rewired": { name: "react-app-rewired", scripts: ["scripts/test.js"] },
  craco: { name: "@craco/craco", scripts: ["dist/scripts/test.js", "scripts/test.js"] },
  "kcd-scripts": { name: "kcd-scripts", scripts: ["dist/scripts/test.js"] },
};

export const rules: DialectRules = {
  title: "Jest",
  configFiles: named("jest.config", "js ts mjs mts cjs cts json"),
  configFileName: /^jest[.-]/,
  package: "jest",
  argumentsOf: (program, args) =>
    program === "jest" ? args : Object.hasOwn(WRAPPERS, program) && args[0] === "test" ? args.slice(1) : undefined,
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
  engine: { failsEmptyFiles: true, filtersIgnoreCase: true, blockingTimeout: 30_000 },
  loadsLikeBundler: true,
  staysOutOfLinks: true,
};
