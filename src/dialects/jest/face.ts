import { isObject } from "../../system/values.ts";
import { getExpect } from "../shared/expect/index.ts";
import { type DialectFace, withGetters } from "../shared/face.ts";
import { type Declarations, createDeclarations } from "../shared/suites/declarations.ts";
import type { Style } from "../shared/suites/style.ts";
import { type TitleSpelling, fillTitle, pretty } from "../shared/suites/tables.ts";
import { jest, prepareJest } from "./api.ts";
import { adaptToJest } from "./expect-differences.ts";

const SPELLING: TitleSpelling = {
  field: (value) => (isObject(value) ? pretty(value) : String(value)),
  hasPositions: false,
};

const style: Style = {
  done: "any",
  passesContext: false,
  sharesThis: true,
  stacksHooks: false,
  refusesEmptyTables: true,
  titleFor: (template, row, index, areLists) =>
    fillTitle(template, areLists ? (row as unknown[]) : [row], index, SPELLING),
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

export const face: DialectFace = {
  modules: { "@jest/globals": createModule },
  style,
  globals,
  prepare: prepareJest,
  install() {
    // Code under test looks for this to tell that it is being tested.
    process.env.JEST_WORKER_ID = process.env.INQUEST_WORKER_ID;
    return {
      nameSeparator: " ",
      snapshotFormat: "jest",
      toleratesRealTimers: true,
      domUrl: "http://localhost/",
      adaptExpect: adaptToJest,
    };
  },
};
