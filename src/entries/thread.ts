// The other side of `spawnThread`.
import { parentPort, workerData } from "node:worker_threads";
import { installRewriteRuntime } from "../assert/rewrite-runtime.ts";
import { Loader } from "../loader/loader.ts";
import { type LoaderOptions, defaultLoaderOptions } from "../loader/options.ts";
import { packPanic } from "../panic/crossing.ts";
import { Scope, setRootScope } from "../panic/scope.ts";
import { catchStrayErrors } from "../panic/stray-errors.ts";
import { type ThreadJob, type ThreadResult, threadHost } from "../panic/thread.ts";
import { peek } from "../system/values.ts";
import { ownModules } from "./own-modules.ts";

const { exit } = process;

function finish(result: ThreadResult): never {
  try {
    parentPort!.postMessage({ inquestResult: result });
  } catch (error) {
    parentPort!.postMessage({ inquestResult: { panic: packPanic(error) } });
  }
  return exit.call(process, 0);
}

export async function runThread(): Promise<void> {
  const { specifier, importer, args, loaderOptions } = workerData as ThreadJob;
  const fail = (thrown: unknown): never => finish({ panic: packPanic(thrown) });
  setRootScope(Object.assign(new Scope(), { claim: fail }));
  catchStrayErrors();
  installRewriteRuntime();
  threadHost.loaderOptions = loaderOptions;
  try {
    const loader = new Loader((loaderOptions as LoaderOptions | undefined) ?? defaultLoaderOptions(process.cwd()), {
      served: ownModules,
    });
    const main = peek(await loader.importActual(specifier, importer), "default");
    finish({ value: typeof main === "function" ? await main(...args) : main });
  } catch (thrown) {
    fail(thrown);
  }
}
