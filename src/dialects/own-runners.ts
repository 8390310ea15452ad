import type { Dialect } from "../project/dialects.ts";
import { ownRunner as jest } from "./jest/parent/own-runner.ts";
import { ownRunner as mocha } from "./mocha/parent/own-runner.ts";
import { ownRunner as node } from "./node/parent/own-runner.ts";
import { ownRunner as vitest } from "./vitest/parent/own-runner.ts";
import type { OwnRunner } from "./shared/own-runner.ts";

export type ForeignDialect = Exclude<Dialect, "inquest">;

export const OWN_RUNNERS: Record<ForeignDialect, OwnRunner> = { vitest, jest, mocha, node };
