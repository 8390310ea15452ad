// Mocha's settings and flags, which have the same names.
import type { FlagRules } from "../../project/arguments.ts";
import { type SettingsTable, words } from "../../project/table.ts";

export const LISTS = words("extension file global ignore import loader nodeOption reporterOption require spec");

export const FLAGS: FlagRules = {
  aliases: {
    A: "asyncOnly",
    C: "color",
    G: "growl",
    O: "reporterOption",
    R: "reporter",
    S: "sort",
    b: "bail",
    c: "color",
    f: "fgrep",
    g: "grep",
    i: "invert",
    j: "jobs",
    n: "nodeOption",
    p: "parallel",
    r: "require",
    s: "slow",
    t: "timeout",
    u: "ui",
    w: "watch",
    colors: "color",
    exclude: "ignore",
    experimentalLoader: "loader",
    globals: "global",
    reporterOptions: "reporterOption",
    timeouts: "timeout",
  },
  takesValue: [
    ...LISTS,
    ...words(
      "compilers config fgrep grep jobs opts package project reporter retries slow timeout ui watchFiles watchIgnore",
    ),
  ],
  lists: LISTS,
};

export const TABLE: SettingsTable = {
  honoured: words(`asyncOnly bail checkLeaks config delay extension fgrep file forbidOnly forbidPending global grep
    ignore import invert loader nodeOption opts parallel recursive require retries sort spec timeout`),
  harmless: words(`$schema allowUncaught color compilers diff enableSourceMaps exit failHookAffectedTests failZero
    fullTrace growl inlineDiffs jobs package passOnFailingTestSuite paths posixExitCodes project reporter reporterOption
    slow typeCheck warnings watch watchExtensions watchFiles watchIgnore`),
  refused: {
    ui: (name) => !/^(?:bdd|tdd|qunit|exports)$/.test(name) && "names an interface that is not one of Mocha's own",
    dryRun: (isOn) => isOn && "runs no test, for which Inquest has the list command",
  },
  handedOver: ["ui"],
};
