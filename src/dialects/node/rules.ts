import type { DialectRules } from "../../project/dialect-rules.ts";

export const rules: DialectRules = {
  title: "node:test",
  configFiles: [],
  argumentsOf: (program, args) =>
    program === "borp" || (/^(?:node|tsx)$/.test(program) && args.includes("--test")) ? args : undefined,
  mention: /\b(?:node|tsx)\b.* --test(?![\w-])|\bborp\b/,
  modules: ["node:test"],
  globalStepNames: { setUp: ["globalSetup"], tearDown: ["globalTeardown"] },
  loader: { likeNode: true, entryIsMain: true },
};
