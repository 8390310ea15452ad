import type { DialectRules } from "../../project/dialect-rules.ts";
import { named } from "../../project/file-names.ts";
import type * as Helpers from "./parent/config-helpers.ts";

const EXTENSIONS = "ts mts cts js mjs cjs";
const HOISTING = { methods: ["mock", "unmock", "hoisted"], movesToFileTop: true, takesConstants: false };
/** Plugins whose work Inquest does itself where Vitest is not installed. */
const IMITATED_PLUGINS = ["react", "react-swc", "react-oxc"].map((name) => `@vitejs/plugin-${name}`);

export const CONFIG_FILES = named("vitest.config", EXTENSIONS);
export const VITE_FILES = named("vite.config", EXTENSIONS);
export const WORKSPACE_FILES = ["workspace", "projects"].flatMap((kind) =>
  named(`vitest.${kind}`, `${EXTENSIONS} json`),
);

const helpers = (): object => (require("./parent/config-helpers.ts") as typeof Helpers).createHelpers();

export const rules: DialectRules = {
  title: "Vitest",
  configFiles: [...CONFIG_FILES, ...WORKSPACE_FILES],
  sharedConfigFiles: VITE_FILES,
  configFileName: /^vite(?:st)?\./,
  package: "vitest",
  argumentsOf: (program, args) =>
    program === "vitest" && !["bench", "list", "init"].includes(args[0] ?? "") ? args : undefined,
  mention: /(?<![\w-])vitest(?![\w.-])/,
  variables: { VITEST: "true", TEST: "true" },
  modules: ["vitest", "vitest/suite"],
  shims: {
    vite: helpers,
    "vitest/config": helpers,
    ...Object.fromEntries([...IMITATED_PLUGINS, "vite-tsconfig-paths"].map((name) => [name, () => () => undefined])),
  },
  syntax: { mockingModules: ["vitest"], assertingModules: ["vitest"], hoisting: { vi: HOISTING, vitest: HOISTING } },
  engine: { failsEmptyFiles: true, failsEmptySuites: true },
  loadsLikeBundler: true,
  hookTimeout: 10_000,
};
