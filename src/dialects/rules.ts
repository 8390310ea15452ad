import type { DialectRules } from "../project/dialect-rules.ts";
import type { Dialect } from "../project/dialects.ts";
import { rules as inquest } from "./inquest/rules.ts";
import { rules as vitest } from "./vitest/rules.ts";
import { rules as jest } from "./jest/rules.ts";
import { rules as mocha } from "./mocha/rules.ts";
import { rules as node } from "./node/rules.ts";

const RULES: Record<Dialect, DialectRules> = { inquest, vitest, jest, mocha, node };

export const rulesOf = (dialect: Dialect): DialectRules => RULES[dialect];

export const allRules = (): DialectRules[] => Object.values(RULES);

export const allShims = (): Record<string, () => unknown> => Object.assign({}, ...allRules().map(({ shims }) => shims));
