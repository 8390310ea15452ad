import type { DialectRules } from "../../project/dialect-rules.ts";
import { named } from "../../project/file-names.ts";

export const rules: DialectRules = {
  title: "Inquest",
  configFiles: named("inquest.config", "ts mts js mjs json cts cjs"),
  modules: [],
  syntax: { mixedModules: ["inquest"] },
};
