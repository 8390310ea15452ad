// Keeps what the configuration and the global set-up print out of a report that programs read.
import childProcess from "node:child_process";
import { ExitCode } from "../runner/verdict.ts";
import { wrapMethod } from "../system/internals.ts";
import type { Pieces } from "../system/pieces.ts";
import { type AnyFunction, isObject, peek } from "../system/values.ts";
import { unwrittenReport } from "./report-file.ts";
import { ReportStream } from "./report-stream.ts";

const READER_HAS_GONE = ["EPIPE", "ECONNRESET", "EOF"];

const { stdout, stderr } = process;
const { write } = stdout;
let isReserved = false;

const reports = new ReportStream(stdout);

export const writeReport = (text: Pieces): void => reports.write(text);

export const flushReports = (): Promise<void> => reports.flush();

/** The status of a command whose reports may not have arrived. */
export async function statusOnceWritten(status: number): Promise<number> {
  await reports.flush();
  if (!reports.fault) return status;
  // Whoever pipes text for people into `head` has asked for no more, and needs no message.
  if (!isReserved && READER_HAS_GONE.includes(peek(reports.fault, "code") as string))
    return status || ExitCode.interrupted;
  throw unwrittenReport("to standard output", reports.fault);
}

function awayFromStdout(options: unknown): unknown {
  if (!isObject(options) || !options.stdio) return options;
  const stdio: unknown[] = Array.isArray(options.stdio) ? [...options.stdio] : [0, 1, 2].map(() => options.stdio);
  if (!["inherit", 1, stdout].includes(stdio[1] as string)) return options;
  return { ...options, stdio: stdio.with(1, 2) };
}

/** From now on only `writeReport` reaches standard output. The rest, child processes too, goes to standard error. */
export function reserveStandardOutput(): void {
  if (isReserved) return;
  isReserved = true;
  stdout.write = (...args: unknown[]): boolean => (stderr.write as AnyFunction)(...args);
  const divert = (start: AnyFunction): AnyFunction =>
    function (this: unknown, ...args: unknown[]) {
      return start.apply(this, args.map(awayFromStdout));
    };
  wrapMethod(childProcess.ChildProcess.prototype, "spawn", divert);
  for (const name of ["spawnSync", "execSync", "execFileSync"]) wrapMethod(childProcess, name, divert);
}

/** Holds back what is printed until the configuration has said which reporters there are. Returns what lets it go. */
export function holdStandardOutput(): () => void {
  const held: unknown[][] = [];
  const hold = (...args: unknown[]): boolean => {
    const callback = args.find((each) => typeof each === "function");
    if (callback) process.nextTick(callback);
    return held.push(args.filter((each) => each !== callback)) > 0;
  };
  if (!isReserved && !stdout.isTTY) stdout.write = hold;
  return () => {
    if (stdout.write === hold) stdout.write = write;
    for (const args of held.splice(0)) (stdout.write as AnyFunction)(...args);
  };
}
