// The host's side of the conversation with the parent.
import { describeThrown } from "../../../explain/thrown.ts";
import { refuseExit } from "../../../system/exit-request.ts";
import { type AnyFunction, defer, noop } from "../../../system/values.ts";
import { UsageError } from "../../../system/usage-error.ts";
import { countPendingWork, exitOnStrayError, settle } from "./late-errors.ts";
import type { Call, Return } from "./protocol.ts";
import { limitSteps } from "./steps.ts";

const CLOSE_MS = 2000;

export const changesSince = (before: NodeJS.ProcessEnv): Record<string, string> =>
  Object.fromEntries(Object.entries(process.env).filter(([name, value]) => before[name] !== value)) as Record<
    string,
    string
  >;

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
  close?(): unknown;
}

export function serveCalls(methods: object, { explain, close }: HostHooks): void {
  const [send, exit] = [process.send!.bind(process), process.exit.bind(process)];
  process.exit = refuseExit;
  exitOnStrayError(exit);
  limitSteps(Number(process.argv.pop()));
  // What the configuration or a global set-up has started may be meant to last.
  let lasting = 0;
  const served: Record<string, AnyFunction> = { ...methods, settle: () => settle(lasting) };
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
      const result: unknown = await served[method]!(...args);
      if (method === "open" || method === "setUp") lasting = countPendingWork();
      send({ id, result } satisfies Return);
    } catch (error) {
      if (error instanceof UsageError) return void send({ id, usage: error.message } satisfies Return);
      const { cause, message } = explain(method, error);
      send({ id, failure: describeThrown(cause), message } satisfies Return);
    }
  });
}
