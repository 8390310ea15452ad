// The host's side of the conversation with the parent.
import { describeThrown } from "../../../explain/thrown.ts";
import { refuseExit } from "../../../system/exit-request.ts";
import { type AnyFunction, defer, noop } from "../../../system/values.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { exitOnStrayError } from "./late-errors.ts";
import { watchPendingWork } from "./pending-work.ts";
import type { Call, Return } from "./protocol.ts";
import { limitSteps } from "./steps.ts";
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
  /** The tool ends its process on an unhandled rejection, whoever listens for one. */
  isRejectionFatal?: boolean;
}

export function serveCalls(methods: object, { explain, inputs, close, isRejectionFatal = false }: HostHooks): void {
  inputs.install();
  const [send, realExit] = [process.send!.bind(process), process.exit.bind(process)];
  // A listener for the exit may call it again.
  const exit = (status: number): never => (process.exit = realExit)(status);
  process.exit = refuseExit;
  exitOnStrayError(exit, isRejectionFatal);
  limitSteps(Number(process.argv.pop()));
  const served: Record<string, AnyFunction> = {
    ...methods,
    inputs: (known: string[]) => inputs.shared(new Set(known)),
    settle: watchPendingWork(),
  };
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
      send({ id, result: await served[method]!(...args) } satisfies Return);
    } catch (error) {
      if (error instanceof UsageError) return void send({ id, usage: error.message } satisfies Return);
      const { cause, message } = explain(method, error);
      send({ id, failure: describeThrown(cause), message } satisfies Return);
    }
  });
}
