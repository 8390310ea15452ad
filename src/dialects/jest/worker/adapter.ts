import type { WorkerSettings } from "../../../runner/settings.ts";
import { ask } from "../../../worker/ask.ts";
import { getExpect } from "../../../api/expect/index.ts";
import { type DialectAdapter, withGetters } from "../../shared/adapter.ts";
import { createDeclarations } from "../../../api/suites/declarations.ts";
import type { Declarations } from "../../../api/suites/types.ts";
import { compilersOf } from "../../shared/host/compilers-toolchain.ts";
import type { Style } from "../../../api/suites/style.ts";
import { jest, prepareJest } from "./built-in/api.ts";
import { adaptToJest } from "./built-in/expect-differences.ts";
import { titleOfRow } from "./built-in/titles.ts";
import type { JestSettings } from "../host/protocol.ts";
import { loadFile } from "./load-file.ts";
import { JestToolchain } from "../toolchain.ts";

/** Unset where the project has no Jest of its own. */
const installedJestOf = ({ compat }: WorkerSettings): JestSettings | undefined =>
  (compat as { jest?: JestSettings }).jest;

const style: Style = {
  done: "any",
  passesContext: false,
  sharesThis: true,
  stacksHooks: false,
  refusesEmptyTables: true,
  runsHooksFor: "todo",
  focusRule: "nearest-mark",
  titleFor: titleOfRow,
};

const globals = ({ test, describe }: Declarations): object => ({
  jest,
  xit: test.skip,
  xtest: test.skip,
  fit: test.only,
  xdescribe: describe.skip,
  fdescribe: describe.only,
});

function createModule(): object {
  const api = createDeclarations(style);
  return withGetters({ ...api, ...globals(api) }, { expect: getExpect });
}

export const adapter: DialectAdapter = {
  modules: { "@jest/globals": createModule },
  style,
  globals,
  prepare: prepareJest,
  hidesGlobals: (settings) => installedJestOf(settings) !== undefined,
  createToolchain(settings) {
    const own = installedJestOf(settings);
    return own ? new JestToolchain(ask, own) : compilersOf(settings.compat, ask);
  },
  loaderFor(settings) {
    const own = installedJestOf(settings);
    return own && ((file, adopt) => loadFile(file, own, adopt));
  },
  install() {
    // Code under test looks for this to tell that it is being tested.
    process.env.JEST_WORKER_ID = process.env.INQUEST_WORKER_ID;
  },
  conventionsFor() {
    return {
      nameSeparator: " ",
      snapshotFormat: "jest",
      toleratesRealTimers: true,
      domUrl: "http://localhost/",
      adaptExpect: adaptToJest,
    };
  },
};
