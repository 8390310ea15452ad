// Reports to Inquest from inside the project's own Mocha.
import { describeThrown } from "../../../explain/thrown.ts";
import type { Failure } from "../../../explain/failure.ts";
import type { Foreign } from "../../../project/definition.ts";
import type { TestStatus } from "../../../runner/events.ts";
import { Log } from "../../../runner/log.ts";
import { wrapMethod } from "../../../system/internals.ts";
import { getOrCreate } from "../../../system/values.ts";
import { send } from "../../shared/host/own-report.ts";
import type { OwnLog } from "../../shared/own-report.ts";

const fileOf = (runnable: Foreign | undefined): string => runnable?.file ?? (runnable ? fileOf(runnable.parent) : "");

const namesOf = (runnable: Foreign): string[] => runnable.titlePath?.() ?? [runnable.fullTitle()];

export function MochaReporter(runner: Foreign): void {
  // A test that has passed can still fail, as by calling `done` again.
  const known = new Map<object, { key: number; failures: Failure[] }>();
  let [log, retries] = [new Log(), [] as Failure[][]];
  for (const stream of ["stdout", "stderr"] as const)
    wrapMethod(process[stream], "write", (write) => (chunk: string | Uint8Array, ...rest: unknown[]) => {
      log.add(stream, typeof chunk === "string" ? chunk : Buffer.from(chunk).toString());
      return write.call(process[stream], chunk, ...rest);
    });
  const takeLogs = (): OwnLog[] => {
    const { chunks } = log.toOutput();
    log = new Log();
    return chunks;
  };

  const note = (status: TestStatus) => (test: Foreign, error?: unknown) => {
    const [file, names] = [fileOf(test), namesOf(test)];
    if (test.type !== "test" && status === "failed") {
      send({ type: "log", file, logs: takeLogs() });
      return send({ type: "error", file, names, failure: describeThrown(error) });
    }
    const { key, failures } = getOrCreate(known, test, () => ({ key: known.size, failures: [] }));
    if (status === "failed") failures.push(describeThrown(error));
    const outcome = { status: failures.length > 0 ? "failed" : status, failures, retries } as const;
    send({ type: "test", file, key, test: { names, durationMs: test.duration ?? 0, logs: takeLogs(), ...outcome } });
    retries = [];
  };
  runner.on("pass", note("passed")).on("fail", note("failed")).on("pending", note("skipped"));
  runner.on("retry", (_: unknown, error: unknown) => retries.push([describeThrown(error)]));
  runner.on("end", () => send({ type: "end" }));
}
