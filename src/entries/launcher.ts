// The life of the process: the first workers, signals, and the exit. A small bundle, so that they start early.
import type * as Commands from "../cli/commands.ts";
import { Pool } from "../runner/pool.ts";
import { ExitCode } from "../runner/verdict.ts";
import { boot } from "../system/bundles.ts";
import { refuseExit, requestedStatusOf } from "../system/exit-request.ts";
import { defer, noop } from "../system/values.ts";
import { realPath } from "../system/real-path.ts";

/** After an interruption, a teardown or a reporter that hangs gets this long. */
const WIND_DOWN_MS = 5000;
const NEEDS_NO_WORKER = new Set(["merge", "-h", "--help", "-v", "--version"]);

const { exit } = process;

/** No listener of the user's can change the status. */
function end(status: number): never {
  const { reallyExit } = process as unknown as { reallyExit(status: number): never };
  process.exit = () => reallyExit.call(process, status);
  process.on("exit", () => void (process.exitCode = status));
  return exit.call(process, status);
}

function listenForInterruption(pool: Pool): AbortSignal {
  const controller = new AbortController();
  const giveUp = (): never => (pool.close(), end(ExitCode.interrupted));
  const interrupt = (): void => {
    if (!controller.signal.aborted) setTimeout(giveUp, WIND_DOWN_MS);
    controller.abort();
  };
  // A second signal is no reason to give up: npx passes on the one that the terminal has sent already.
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, interrupt);
  process.stdout.on("error", interrupt);
  process.stderr.on("error", noop);
  return controller.signal;
}

/** The stream's own `write` may have been diverted to the other stream. */
function flushed(stream: NodeJS.WriteStream): Promise<unknown> {
  const { write } = Object.getPrototypeOf(stream);
  return new Promise((resolve) => (stream.writableLength > 0 ? write.call(stream, "", resolve) : resolve(undefined)));
}

export async function start(): Promise<void> {
  // Only there does a process keep the spelling in which it was given its folder, such as z:\ for Z:\.
  if (process.platform === "win32") process.chdir(realPath("."));
  const argv = process.argv.slice(2);
  const variables = { ...process.env };
  const pool = new Pool(variables);
  try {
    // They boot while the rest of the command loads and finds the files.
    if (!argv.some((word) => NEEDS_NO_WORKER.has(word))) pool.warmUpByGuess();
  } catch {
    // The run meets the same fault, and can report it.
  }
  const strayError = defer<never>();
  const interruption = listenForInterruption(pool);
  const onStray = (error: unknown): void => {
    // A callback that wanted to exit with 0, or to exit on a signal, has been stopped, and the run goes on.
    const status = requestedStatusOf(error);
    if (status === undefined || (status !== 0 && !interruption.aborted)) strayError.reject(error);
  };
  process.on("uncaughtException", onStray).on("unhandledRejection", onStray);
  process.exit = refuseExit;
  // Without this, a configuration that never settles would end the process with status 0.
  process.on("beforeExit", () =>
    strayError.reject(
      new Error("The configuration, a global set-up or a reporter waits for a promise that never settles."),
    ),
  );
  const { runCommand } = boot.load<typeof Commands>("cli");
  const status = await runCommand(argv, { pool, variables, interruption }, strayError.promise);
  pool.close();
  boot.saveCompiledCode();
  await Promise.all([flushed(process.stdout), flushed(process.stderr)]);
  // The user's global set-up may have left something running.
  end(status);
}
