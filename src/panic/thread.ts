import path from "node:path";
import { Worker } from "node:worker_threads";
import { callerFile, toFilePath } from "../system/call-site.ts";
import { peek, toArray } from "../system/values.ts";
import { type PackedPanic, unpackPanic } from "./crossing.ts";
import { type Expectation, type PayloadOf, isPanicMatcher } from "./expectation.ts";
import { RunningTask, type SpawnOptions, type Task } from "./task.ts";

export interface ThreadOptions<E extends Expectation = Expectation> extends SpawnOptions<E> {
  /** Cloned and passed to the module's default export. */
  args?: readonly unknown[];
  stackSizeMb?: number;
}

export interface ThreadJob {
  specifier: string;
  importer: string;
  args: readonly unknown[];
  loaderOptions: unknown;
}

export type ThreadResult = { value: unknown } | { panic: PackedPanic };

/** What the runner knows and a thread should too. */
export const threadHost: { loaderOptions?: unknown; findExportedClass?(name: string): unknown } = {};

/** Calls the default export of a module on a worker thread. A relative path starts at the calling file. */
export function spawnThread<T = unknown, const E extends Expectation = never>(
  module: string | URL,
  options: ThreadOptions<E> = {},
): Task<T, PayloadOf<E>> {
  const specifier = toFilePath(String(module));
  const job: ThreadJob = {
    specifier,
    importer: callerFile() ?? path.resolve("index.js"),
    args: options.args ?? [],
    loaderOptions: threadHost.loaderOptions,
  };
  const expectedClasses = toArray<unknown>(options.panics).flatMap((each) =>
    isPanicMatcher(each) ? each.classes : [each],
  );
  const findClass = (name: string): unknown =>
    expectedClasses.find((each) => typeof each === "function" && each.name === name) ??
    threadHost.findExportedClass?.(name);

  const resourceLimits = options.stackSizeMb === undefined ? {} : { stackSizeMb: options.stackSizeMb };
  const run = (signal: AbortSignal): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const worker = new Worker(path.join(__dirname, "thread.cjs"), { workerData: job, resourceLimits, execArgv: [] });
      let result: ThreadResult | undefined;
      signal.addEventListener("abort", () => void worker.terminate());
      worker.on("error", reject);
      worker.on("message", (message) => (result ??= peek(message, "inquestResult") as ThreadResult | undefined));
      worker.on("exit", (status) => {
        if (!result)
          reject(
            signal.reason ??
              new Error(`The thread for ${specifier} exited with status ${status} before it had a result.`),
          );
        else if ("value" in result) resolve(result.value);
        else reject(unpackPanic(result.panic, findClass));
      });
    });
  return new RunningTask(run, { name: path.basename(specifier), ...options });
}
