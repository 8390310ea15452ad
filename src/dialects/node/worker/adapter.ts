import { plainFailure } from "../../../explain/failure.ts";
import { relativeTo } from "../../../system/files.ts";
import { noop } from "../../../system/values.ts";
import { addTest } from "../../../worker/run/declare.ts";
import type { FileContext } from "../../../worker/run/file-context.ts";
import { nameTests } from "../../../worker/run/naming.ts";
import { reportUnrun } from "../../../worker/run/run-test.ts";
import { isFiltered } from "../../../worker/run/select.ts";
import type { DialectAdapter } from "../../shared/adapter.ts";
import { GLOBAL_STYLE } from "../../../api/suites/style.ts";
import { DEFAULT_TIMEOUT_MS, createNodeTest } from "./api.ts";

/** Node counts a file that declares no test as one, which passes if the program does. */
function countAsTest(file: FileContext): void {
  const { root, settings } = file;
  if (root.children.length > 0 || file.hasErrors) return;
  if (settings.listsOnly || settings.rules.runsOnlyMarked || isFiltered(file)) return;
  const test = addTest(root, relativeTo(settings.cwd, file.path), {}, noop, {});
  nameTests(file, [test]);
  reportUnrun(test, "passed", {});
}

/** Under `node --test`, each file is a program. */
function prepare(file: FileContext): void {
  const { argv } = process;
  process.argv = [argv[0]!, file.path];
  // Without isolation, what earlier files have opened would keep it from ending.
  if (file.settings.isolate !== "none") file.programTimeout = file.settings.timeout ?? DEFAULT_TIMEOUT_MS;
  file.afterTests.push(() => {
    if (process.listenerCount("beforeExit") > 0) file.whenIdle.push(() => process.emit("beforeExit", 0));
  });
  file.atEnd.push(() => {
    const text = `process.exitCode was set to ${process.exitCode}, which fails the file under node --test.`;
    if (Number(process.exitCode)) file.addError(["at the end of the file"], plainFailure("error", "Failed", text));
    Object.assign(process, { argv, exitCode: undefined });
    countAsTest(file);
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
