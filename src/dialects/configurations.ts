// A run evaluates only the dialects that it meets.
import type { ConfigRequest, Configured } from "../project/definition.ts";
import type { Dialect } from "../project/dialects.ts";
import type * as Inquest from "./inquest/parent/configuration.ts";
import type * as Vitest from "./vitest/parent/configuration.ts";
import type * as Jest from "./jest/parent/configuration.ts";
import type * as Mocha from "./mocha/parent/configuration.ts";
import type * as Node from "./node/parent/configuration.ts";

export const CONFIGURERS: Record<Dialect, (request: ConfigRequest) => Promise<Configured>> = {
  inquest: (request) => (require("./inquest/parent/configuration.ts") as typeof Inquest).configure(request),
  vitest: (request) => (require("./vitest/parent/configuration.ts") as typeof Vitest).configure(request),
  jest: (request) => (require("./jest/parent/configuration.ts") as typeof Jest).configure(request),
  mocha: (request) => (require("./mocha/parent/configuration.ts") as typeof Mocha).configure(request),
  node: (request) => (require("./node/parent/configuration.ts") as typeof Node).configure(request),
};
