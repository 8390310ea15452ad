// The host's side of the conversation with the parent.
import { describeThrown } from "../../../explain/thrown.ts";
import { refuseExit, requestedStatusOf } from "../../../system/exit-request.ts";
import { type AnyFunction, defer, noop } from "../../../system/values.ts";
import type { Call, Return } from "./protocol.ts";
import { unobserved } from "../../../inputs/observe-variables.ts";
import type { ToolInputs } from "./tool-inputs.ts";

const CLOSE_MS = 2000;

export const variablesNow = (): NodeJS.ProcessEnv => ({ ...unobserved(process.env) });

export const changesSince = (before: NodeJS.ProcessEnv): Record<string, string> =>
  Object.fromEntries(
    Object.entries(unobserved(process.env)).filter(([name, value]) => before[name] !== value),
  ) as Record<string, string>;

let waiting = 0;

/** With nothing else to wait for, work that never settles would go unnoticed. */
export function unlessStalled<T>(work: Promise<T>, message: string): Promise<T> {
  const stalled = defer<never>();
  const fail = (): void => stalled.reject(new Error(message));
  process.once("beforeExit", fail);
  if (waiting++ === 0) process.channel!.unref();
  return Promise.race([work, stalled.promise]).finally(() => {
    process.off("beforeExit", fail);
    if (--waiting === 0) process.channel?.ref();
  });
}

export interface HostHooks {
  explain(method: string, error: unknown): { cause: unknown; message: string };
  inputs: ToolInputs;
  close?(): unknown;
}

export function serveCalls(methods: object, { explain, inputs, close }: HostHooks): void {
  const served = { ...methods, inputs: () => inputs.shared };
  inputs.install();
  const [send, exit] = [process.send!.bind(process), process.exit.bind(process)];
  process.exit = refuseExit;
  process.on("uncaughtException", (error) => {
    if (requestedStatusOf(error) === 0 || process.listenerCount("uncaughtException") > 1) return;
    console.error(error);
    exit(requestedStatusOf(error) ?? 1);
  });
  // The parent decides when to stop, and the global teardown has yet to run.
  process.on("SIGINT", noop);
  for (const stream of [process.stdout, process.stderr]) stream.on("error", noop);
  process.on("disconnect", () => {
    setTimeout(() => exit(0), CLOSE_MS);
    void Promise.resolve(close?.()).finally(() => exit(0));
  });
  process.on("message", async (call) => {
    const { id, method, args } = call as Call;
    try {
      send({ id, result: await (served as Record<string, AnyFunction>)[method]!(...args) } satisfies Return);
    } catch (error) {
      const { cause, message } = explain(method, error);
      send({ id, failure: describeThrown(cause), message } satisfies Return);
    }
  });
}
