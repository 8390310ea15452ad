// Preloaded into a child process or a thread of a test, whose script Inquest's loader then runs.
import NodeModule from "node:module";
import path from "node:path";
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import { inheritedOptions } from "../loader/inherited.ts";
import { Loader } from "../loader/loader.ts";
import { defaultLoaderOptions } from "../loader/options.ts";
import { wrapMethod } from "../system/internals.ts";
import { lazy } from "../system/values.ts";
import { passLoaderOn } from "../worker/children.ts";
import { ownModules } from "./own-modules.ts";

/** As in Node, for a top-level await that nothing can settle. */
const UNSETTLED_STATUS = 13;

export function prepareChild(): void {
  const options = inheritedOptions() ?? defaultLoaderOptions(process.cwd());
  const start = lazy(() => {
    installRewriteRuntime();
    const loader = new Loader(
      { ...options, entryIsMain: true, leavesRequireAlone: false, isDebugging: false, soft: false },
      { served: ownModules, onBuiltin: (name, exports) => passLoaderOn(name, exports, options) },
    );
    loader.hooks.takeOver();
    loader.hooks.registerEarlyHooks();
    return loader;
  });
  wrapMethod(NodeModule, "runMain", () => (main: string = process.argv[1]!): void => {
    const loader = start();
    const file = loader.resolveOrThrow(path.resolve(main), path.resolve("package.json"));
    loader.compiler.entry = file;
    const loading = loader.importFile(file);
    if (!(loading instanceof Promise)) return;
    const markUnsettled = (status: number): void => void (process.exitCode ??= status || UNSETTLED_STATUS);
    process.once("beforeExit", markUnsettled);
    void loading.finally(() => process.off("beforeExit", markUnsettled));
  });
}
