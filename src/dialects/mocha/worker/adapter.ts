import { readTextIfPresent } from "../../../system/files.ts";
import { defer, peek } from "../../../system/values.ts";
import { ask } from "../../../worker/ask.ts";
import { type FileContext, currentFile } from "../../../worker/run/file-context.ts";
import type { DialectAdapter } from "../../shared/adapter.ts";
import { createDeclarations } from "../../../api/suites/declarations.ts";
import { addChecks } from "./checks.ts";
import { useClasses } from "./classes.ts";
import { withInstalledParts } from "./installed.ts";
import { bddAndTdd, declareExported, qunit } from "./interfaces.ts";
import { addRootHooks, joinSharedRun } from "./root-hooks.ts";
import { settingsOf } from "../settings.ts";
import { style } from "./style.ts";
import { compilersOf } from "../../shared/host/compilers-toolchain.ts";

function createModule(): object {
  const api = createDeclarations(style);
  const run = (): void => currentFile().state(createStart).resolve();
  return withInstalledParts({ ...api, ...bddAndTdd(api), ...useClasses(), run });
}

/** Tests that want an uncaught exception for themselves take Mocha's listener away, and so must find one. */
function runnersListener(): void {}

/** Under `--delay`, a file says by `run()` when it has declared its tests. */
const createStart = (): ReturnType<typeof defer<void>> => defer();

async function declare(file: FileContext): Promise<void> {
  const settings = settingsOf(file.settings);
  const load = async (path: string): Promise<void> => {
    const exports = await file.loader.importFile(path, file.settings.isolate === "none");
    if (settings.ui === "exports") declareExported((peek(exports, "default") as object | undefined) ?? exports);
  };
  await (settings.shared ? joinSharedRun(file, settings.shared, load) : load(file.path));
  const callsRun = (path: string): boolean => /(?<![\w.$])run *[(,)]/.test(readTextIfPresent(path) ?? "");
  if (settings.delay && [file.path, ...file.settings.setup].some(callsRun)) await file.state(createStart).promise;
  addChecks(file, settings);
}

export const adapter: DialectAdapter = {
  modules: { mocha: createModule },
  style,
  globals: bddAndTdd,
  onSetup: addRootHooks,
  declare,
  install(settings) {
    useClasses();
    if (settingsOf(settings).ui === "qunit") Object.assign(globalThis, qunit());
  },
  prepare(file) {
    process.off("uncaughtException", runnersListener).on("uncaughtException", runnersListener);
    if (settingsOf(file.settings).delay) Object.assign(globalThis, { run: file.state(createStart).resolve });
  },
  createToolchain: ({ compat }) => compilersOf(compat, ask),
};
