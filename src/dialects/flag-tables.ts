// Each runner's one table of settings and flags. Only a command with a flag of another runner evaluates them.
import type { FlagRules } from "../project/arguments.ts";
import type { Dialect } from "../project/dialects.ts";
import type { SettingsTable } from "../project/table.ts";
import * as jest from "./jest/table.ts";
import * as mocha from "./mocha/table.ts";
import * as vitest from "./vitest/table.ts";

export interface FlagTable {
  FLAGS: FlagRules;
  TABLE: SettingsTable;
}

export const FLAG_TABLES: Partial<Record<Dialect, FlagTable>> = { jest, mocha, vitest };
