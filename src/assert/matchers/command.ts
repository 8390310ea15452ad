import { boot } from "../../system/bundles.ts";
import { lazy } from "../../system/values.ts";
import { type Matcher, inapplicable, matcher, nounFor, under } from "./matcher.ts";
import { behaviourOf } from "./pattern.ts";

export interface CommandOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
  /** Written to standard input. */
  input?: string | Uint8Array;
}

export interface CommandResult {
  stdout: string;
  stderr: string;
  /** Null when a signal ended the program. */
  exitCode: number | null;
}

const MAX_OUTPUT_BYTES = 64 * 1024 * 1024;

function runProgram(
  program: string,
  args: readonly string[],
  { cwd, env, input }: CommandOptions,
): Promise<CommandResult> {
  const { execFile } = boot.requireOwn<typeof import("node:child_process")>("node:child_process");
  return new Promise((resolve, reject) => {
    const child = execFile(program, args, { cwd, env, maxBuffer: MAX_OUTPUT_BYTES }, (error, stdout, stderr) => {
      if (typeof error?.code === "string")
        reject(new Error(`Cannot run ${program}: ${error.message}. Check its name and path; no shell is used.`));
      else resolve({ stdout, stderr, exitCode: child.exitCode });
    });
    // A program may end without reading its input.
    child.stdin?.on("error", () => {}).end(input);
  });
}

/** A program to match with `stdout`, `stderr` and `exitCode`. It runs once, when first needed. */
export class Command {
  readonly #run: () => Promise<CommandResult>;

  constructor(
    readonly program: string,
    readonly args: readonly string[],
    options: CommandOptions,
  ) {
    this.#run = lazy(() => runProgram(program, args, options));
  }

  run(): Promise<CommandResult> {
    return this.#run();
  }
}

/** No shell takes part, so the arguments need no quoting. */
export const command = (program: string, args: readonly string[] = [], options: CommandOptions = {}): Command =>
  new Command(program, args, options);

const outcome =
  <T>(field: keyof CommandResult, verb: string, noun: string) =>
  (pattern: T | Command | Matcher<T, unknown, boolean>): Matcher<Command, unknown, true> => {
    const isOther = pattern instanceof Command;
    const part = behaviourOf(pattern);
    return matcher(
      () => `${verb} ${isOther ? `the same as ${[pattern.program, ...pattern.args].join(" ")}` : nounFor(part, noun)}`,
      async (value) => {
        if (!(value instanceof Command)) return inapplicable(value, "a command");
        const actual = (await value.run())[field];
        const wanted = isOther ? behaviourOf((await pattern.run())[field]) : part;
        return under(`'s ${field}`, wanted.test(actual, undefined));
      },
    );
  };

export const stdout = outcome<string>("stdout", "writes to stdout", "text");
export const stderr = outcome<string>("stderr", "writes to stderr", "text");
export const exitCode = outcome<number>("exitCode", "exits with", "a status");
