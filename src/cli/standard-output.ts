// Keeps what the configuration and the global set-up print out of a report that programs read.
import childProcess from "node:child_process";
import { wrapMethod } from "../system/internals.ts";
import { type AnyFunction, isObject } from "../system/values.ts";

const { stdout, stderr } = process;
const { write } = stdout;
let isReserved = false;

export const writeReport = (text: string): void => void write.call(stdout, text);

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
