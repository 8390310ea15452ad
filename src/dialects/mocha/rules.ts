import type { DialectRules } from "../../project/dialect-rules.ts";
import { named } from "../../project/file-names.ts";

export const rules: DialectRules = {
  title: "Mocha",
  configFiles: named(".mocharc", "cjs js mjs yaml yml jsonc json"),
  configFileName: /^\.?mocharc/,
  package: "mocha",
  argumentsOf: (program, args) => (/^(?:_|ts-)?mocha$/.test(program) ? args : undefined),
  mention: /(?<![\w.])_?mocha(?![\w.-])/,
  modules: ["mocha"],
  engine: { runsTestsBeforeSuites: true, warnsOfLoneRootHooks: true },
  runsWholeFolders: true,
};
