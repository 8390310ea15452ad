// Calls the `exit` listeners of a file, as the end of a process of its own would.
import { plainFailure } from "../../explain/failure.ts";
import { locationOf } from "../../explain/stack.ts";
import { captureTrace } from "../../system/call-site.ts";
import type { AnyFunction } from "../../system/values.ts";
import { type FileContext, abandon } from "./file-context.ts";

const TRACE_DEPTH = 20;

/** Here `process.exit` cuts no test short. Libraries such as tape give their verdict with it. */
export function exitSteps(file: FileContext, listeners: AnyFunction[]): (() => void)[] {
  let hasExited = false;
  function exit(code: unknown = process.exitCode): never {
    hasExited = true;
    process.exitCode = undefined;
    if (Number(code)) {
      const text = `A listener for "exit" ended the process with status ${Number(code)}. The file's output may say why.`;
      const failure = plainFailure("error", "Failed", text, locationOf(captureTrace(TRACE_DEPTH)));
      file.addError(["at the end of the file"], failure);
    }
    abandon("process.exit() was called");
  }
  return listeners.map((listener) => () => {
    if (hasExited) return;
    const guarded = process.exit;
    process.exit = exit;
    try {
      listener.call(process, Number(process.exitCode ?? 0));
    } finally {
      process.exit = guarded;
    }
  });
}
