import type { DialectRules } from "../rules.ts";
import { named } from "../shared/file-names.ts";

export const rules: DialectRules = {
  title: "Inquest",
  configFiles: named("inquest.config", "ts mts js mjs json cts cjs"),
  modules: [],
};
