import { plainFailure } from "../../../explain/failure.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import type { DialectAdapter } from "../../shared/adapter.ts";
import { GLOBAL_STYLE } from "../../../api/suites/style.ts";
import { createNodeTest } from "./api.ts";

/** Under `node --test`, each file is a program. */
function prepare(file: FileContext): void {
  const { argv } = process;
  process.argv = [argv[0]!, file.path];
  file.afterTests.push(() => {
    if (process.listenerCount("beforeExit") > 0) file.whenIdle.push(() => process.emit("beforeExit", 0));
  });
  file.atEnd.push(() => {
    const text = `process.exitCode was set to ${process.exitCode}, which fails the file under node --test.`;
    if (Number(process.exitCode)) file.addError(["at the end of the file"], plainFailure("error", "Failed", text));
    Object.assign(process, { argv, exitCode: undefined });
  });
}

export const adapter: DialectAdapter = {
  modules: { "node:test": createNodeTest },
  style: GLOBAL_STYLE,
  globals: () => ({}),
  prepare,
  install() {
    process.env.NODE_TEST_WORKER_ID = process.env.INQUEST_WORKER_ID;
  },
};
