// `failOnConsole`: a call of the console is a failure of whoever made it.
import { format } from "node:util";
import { type Failure, textSection } from "../../explain/failure.ts";
import { codeFrame, framesOf, locate } from "../../explain/stack.ts";
import { boundText, shorten, stripColor } from "../../explain/text.ts";
import { CONSOLE_LEVELS, type ConsoleLevel } from "../../runner/settings.ts";
import { captureTrace } from "../../system/call-site.ts";
import { wrapMethod } from "../../system/internals.ts";
import { activeAttempt, currentAttempt } from "../run/attempt.ts";
import { type FileContext, currentFileIfAny } from "../run/file-context.ts";

/** A framework's warning can come from far below the user's line. */
const TRACE_DEPTH = 50;
const SUMMARY_LENGTH = 200;

function failFor(file: FileContext, level: ConsoleLevel, args: unknown[]): void {
  const stack = framesOf(captureTrace(TRACE_DEPTH));
  // Node prints its own warnings through the console.
  if (stack.some((frame) => frame.file === "node:internal/process/warning")) return;
  const attempt = currentAttempt()?.test ? currentAttempt() : activeAttempt();
  const describe = (): Failure => {
    const text = boundText(stripColor(format(...args)));
    const location = locate(stack) ?? attempt?.test?.locationIn(file.path);
    return {
      kind: "check",
      title: `console.${level} was called`,
      summary: shorten(`console.${level} was called: ${text.split("\n")[0]}`, SUMMARY_LENGTH),
      context: `failOnConsole forbids it; if it is expected, mock console.${level}`,
      location,
      sections: [textSection(text), ...(location ? codeFrame(location) : [])],
      stack,
    };
  };
  if (attempt?.test) attempt.record(describe);
  else file.addError(attempt?.names ?? ["outside any test"], describe());
}

/** A mock takes the guard's place, so a call that a test has silenced is no failure. */
export function guardConsole<T extends object>(console: T): T {
  for (const level of CONSOLE_LEVELS) {
    wrapMethod(
      console,
      level,
      (write) =>
        function (this: unknown, ...args: unknown[]): unknown {
          const file = currentFileIfAny();
          if (file?.settings.failOnConsole.includes(level)) failFor(file, level, args);
          return write.apply(this, args);
        },
    );
  }
  return console;
}
