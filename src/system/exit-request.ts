// Keeps the user's configuration, global set-up and reporters from ending a run that has no verdict yet.
import { defer, peek } from "./values.ts";

const MARK = Symbol.for("inquest.exitStatus");

/** The status that was asked for, if this is what `process.exit` threw. */
export const requestedStatusOf = (thrown: unknown): number | undefined => peek(thrown, MARK) as number | undefined;

export function refuseExit(code?: string | number | null): never {
  const status = Number(code ?? process.exitCode ?? 0);
  const message = `process.exit(${code ?? ""}) was called before the run had a verdict. Return, or throw an error, instead.`;
  const request = Object.assign(new Error(message), { [MARK]: status });
  Error.captureStackTrace(request, refuseExit);
  (process as NodeJS.EventEmitter).emit(MARK, request);
  throw request;
}

/** Some teardowns end with `process.exit(0)`, to get rid of open handles. That only ends the teardown. */
export async function untilExit(tearDown: () => unknown): Promise<void> {
  const [emitter, exited] = [process as NodeJS.EventEmitter, defer()];
  emitter.on(MARK, exited.reject);
  try {
    await Promise.race([exited.promise, (async () => tearDown())()]);
  } catch (error) {
    if (requestedStatusOf(error) !== 0) throw error;
  } finally {
    emitter.off(MARK, exited.reject);
  }
}
